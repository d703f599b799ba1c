/**
 * The timers of Q.764 annex A. All timers of one name last equally long, so each name has a queue that is in order of
 * expiry by itself, and starting or stopping a timer takes constant time.
 */

import { TIMERS, type TimerName, type TimerSettings } from '../settings.js';
import { LinkedList } from './linked-list.js';

const NAMES = Object.keys(TIMERS) as TimerName[];
/** Ours, and not settable: for a predecessor's word on the calls that were restored. */
const HANDOVER = 1000;
type QueueName = TimerName | 'handover';

export interface Timer {
  readonly running: boolean;
  stop(): void;
}

class QueuedTimer<Context> implements Timer {
  previous: QueuedTimer<Context> | undefined = undefined;
  next: QueuedTimer<Context> | undefined = undefined;

  constructor(
    public queue: Queue<Context> | undefined,
    public deadline: number,
    readonly owner: unknown,
    readonly onExpiry: (context: Context, owner: never) => void,
  ) {}

  get running(): boolean {
    return this.queue !== undefined;
  }

  stop(): void {
    this.queue?.timers.remove(this);
    this.queue = undefined;
  }
}

interface Queue<Context> {
  readonly timers: LinkedList<QueuedTimer<Context>>;
  duration: number;
}

export class Timers<Context extends { readonly now: number }> {
  private readonly queues = Object.fromEntries(
    [...NAMES, 'handover'].map((name) => [name, { timers: new LinkedList(), duration: 0 }]),
  ) as Record<QueueName, Queue<Context>>;
  private readonly all = Object.values(this.queues).map(({ timers }) => timers);

  constructor(
    private readonly context: Context,
    durations: TimerSettings,
  ) {
    this.queues.handover.duration = HANDOVER;
    this.configure(durations);
  }

  /** Timers that run keep their deadlines. */
  configure(durations: TimerSettings): void {
    for (const name of NAMES) {
      this.queues[name].duration = durations[name] ?? (name === 't38' ? durations.t6 : TIMERS[name].default);
    }
  }

  /** `since` resumes a timer that began before a restart. */
  start<Owner>(
    name: QueueName,
    owner: Owner,
    onExpiry: (context: Context, owner: Owner) => void,
    since = this.context.now,
  ): Timer {
    const queue = this.queues[name];
    const timer = new QueuedTimer(queue, since + queue.duration, owner, onExpiry);
    let previous = queue.timers.last;
    while (previous && previous.deadline > timer.deadline) previous = previous.previous;
    queue.timers.insertAfter(previous, timer);
    return timer;
  }

  runs(name: TimerName, timer: Timer | undefined): boolean {
    return timer instanceof QueuedTimer && timer.queue === this.queues[name];
  }

  postpone(time: number): void {
    for (const { first } of this.all) for (let timer = first; timer; timer = timer.next) timer.deadline += time;
  }

  earliest(): QueuedTimer<Context> | undefined {
    let earliest: QueuedTimer<Context> | undefined;
    for (const { first } of this.all) {
      if (first && (!earliest || first.deadline < earliest.deadline)) earliest = first;
    }
    return earliest;
  }

  runDue(): void {
    for (let timer = this.earliest(); timer && timer.deadline <= this.context.now; timer = this.earliest()) {
      timer.stop();
      timer.onExpiry(this.context, timer.owner as never);
    }
  }
}
