import TinyQueue from 'tinyqueue';

interface Event {
  readonly time: number;
  readonly order: number;
  run: (() => void) | undefined;
}

/** Time that passes only when it is told to. Actions that are due together run in the order in which they were given. */
export class VirtualClock {
  private readonly events = new TinyQueue<Event>([], (a, b) => a.time - b.time || a.order - b.order);
  private order = 0;

  /** Milliseconds. */
  constructor(public time = 0) {}

  readonly now = (): number => this.time;

  /** Returns a function that cancels the action. */
  readonly after = (delay: number, action: () => void): (() => void) => {
    const event = this.at(this.time + delay, action);
    return () => {
      event.run = undefined;
    };
  };

  at(time: number, run: () => void): Event {
    const event = { time, order: this.order++, run };
    this.events.push(event);
    return event;
  }

  /** When the next action is due; undefined where there is none. */
  next(): number | undefined {
    while (this.events.length > 0 && !this.events.peek()?.run) this.events.pop();
    return this.events.peek()?.time;
  }

  /** Lets time pass. With 0, it runs what is due, and all that follows from it at once. */
  run(duration = 0): void {
    this.runUntil(this.time + duration);
  }

  runUntil(end: number): void {
    for (let event = this.events.peek(); event && event.time <= end; event = this.events.peek()) {
      this.events.pop();
      this.time = Math.max(this.time, event.time);
      event.run?.();
    }
    this.time = end;
  }
}
