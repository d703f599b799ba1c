/**
 * The timers of Q.764 annex A. All timers of one name last equally long, so each name has a queue that is in order of
 * expiry by itself, and starting or stopping a timer takes constant time.
 */

import { TIMERS, type TimerName, type TimerSettings } from '../settings.js';
import { LinkedList } from './linked-list.js';

export abstract class Timer {
  previous: Timer | undefined = undefined;
  next: Timer | undefined = undefined;
  abstract queue: LinkedList<Timer> | undefined;
  abstract deadline: number;
  abstract expire(): void;

  get running(): boolean {
    return this.queue !== undefined;
  }

  stop(): void {
    this.queue?.remove(this);
    this.queue = undefined;
  }
}

class OwnedTimer<Context, Owner> extends Timer {
  constructor(
    public queue: LinkedList<Timer> | undefined,
    public deadline: number,
    private readonly context: Context,
    private readonly owner: Owner,
    private readonly onExpiry: (context: Context, owner: Owner) => void,
  ) {
    super();
  }

  expire(): void {
    this.stop();
    this.onExpiry(this.context, this.owner);
  }
}

export class Timers<Context extends { readonly now: number }> {
  private readonly queues = Object.fromEntries(Object.keys(TIMERS).map((name) => [name, new LinkedList()])) as Record<
    TimerName,
    LinkedList<Timer>
  >;
  private readonly all = Object.values(this.queues);

  constructor(
    private readonly context: Context,
    public durations: TimerSettings,
  ) {}

  /** `since` resumes a timer that began before a restart. */
  start<Owner>(
    name: TimerName,
    owner: Owner,
    onExpiry: (context: Context, owner: Owner) => void,
    since = this.context.now,
  ): Timer {
    const queue = this.queues[name];
    const timer = new OwnedTimer(
      queue,
      since + (this.durations[name] ?? (name === 't38' ? this.durations.t6 : TIMERS[name].default)),
      this.context,
      owner,
      onExpiry,
    );
    let previous = queue.last;
    while (previous && previous.deadline > timer.deadline) previous = previous.previous;
    queue.insertAfter(previous, timer);
    return timer;
  }

  runs(name: TimerName, timer: Timer | undefined): boolean {
    return timer?.queue === this.queues[name];
  }

  postpone(time: number): void {
    for (const { first } of this.all) for (let timer = first; timer; timer = timer.next) timer.deadline += time;
  }

  earliest(): Timer | undefined {
    let earliest: Timer | undefined;
    for (const { first } of this.all) {
      if (first && (!earliest || first.deadline < earliest.deadline)) earliest = first;
    }
    return earliest;
  }

  runDue(): void {
    for (let timer = this.earliest(); timer && timer.deadline <= this.context.now; timer = this.earliest()) {
      timer.expire();
    }
  }
}
