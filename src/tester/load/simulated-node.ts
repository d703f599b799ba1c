import { type LinkStatus, SignallingPoint, type SignallingPointOptions } from '../../transport/index.js';
import { SimulatedExchange } from './exchange/simulated-exchange.js';
import type { SimulatedExchangeOptions } from './exchange/types.js';

export type SimulatedNodeOptions = SignallingPointOptions &
  Omit<SimulatedExchangeOptions, 'now' | 'send'> & {
    /** Sees each ISUP message that the exchange sends or gets. */
    readonly observe?: ((direction: 'in' | 'out', message: Uint8Array) => void) | undefined;
  };

/** A simulated exchange on real M3UA links, in real time. Its clock is `performance.now()`. */
export class SimulatedNode {
  readonly exchange: SimulatedExchange;
  readonly signalling: SignallingPoint;
  readonly #waiting = new Set<() => void>();
  #timer: NodeJS.Timeout | undefined;
  #timerDue = Infinity;
  #stopped = false;

  constructor(options: SimulatedNodeOptions) {
    const exchange = new SimulatedExchange({
      ...options,
      now: () => performance.now(),
      send: (pointCode, sls, data) => {
        options.observe?.('out', data);
        this.signalling.transfer(pointCode, sls, data);
        this.#changed();
      },
    });
    this.exchange = exchange;
    this.signalling = new SignallingPoint(options, {
      transfer: (opc, data) => {
        options.observe?.('in', data);
        exchange.transfer(opc, data);
        this.#changed();
      },
      pause: (pointCode) => exchange.pause(pointCode),
      resume: (pointCode) => {
        exchange.resume(pointCode);
        this.#changed();
      },
      status: () => {},
    });
  }

  /** Resolves once it listens; links that connect go on trying. */
  start(): Promise<void> {
    this.#stopped = false;
    return this.signalling.start();
  }

  /** Takes the links down, and leaves the calls as they are. */
  stop(): Promise<void> {
    this.#stopped = true;
    clearTimeout(this.#timer);
    this.#timerDue = Infinity;
    return this.signalling.stop();
  }

  /** A link that listens has the port that it got in `local`. */
  links(): LinkStatus[] {
    return this.signalling.links();
  }

  /** True once the links are up and the circuits reset; false if the signal comes first. */
  whenReady(signal?: AbortSignal): Promise<boolean> {
    return this.until(() => this.exchange.ready, signal);
  }

  /** True once no circuit is busy; false if the signal comes first. */
  whenIdle(signal?: AbortSignal): Promise<boolean> {
    return this.until(() => this.exchange.busy === 0, signal);
  }

  /** The condition is tested after every message. */
  until(condition: () => boolean, signal?: AbortSignal): Promise<boolean> {
    return new Promise((resolve) => {
      const look = () => {
        const met = condition();
        if (!met && !signal?.aborted) return;
        this.#waiting.delete(look);
        signal?.removeEventListener('abort', look);
        resolve(met);
      };
      this.#waiting.add(look);
      signal?.addEventListener('abort', look);
      look();
    });
  }

  /** Every timer of the exchange starts with a message sent or received, so this keeps one real timer on the first. */
  #changed(): void {
    if (this.#waiting.size > 0) for (const look of this.#waiting) look();
    const due = this.exchange.nextDeadline() ?? Infinity;
    if (due >= this.#timerDue || this.#stopped) return;
    clearTimeout(this.#timer);
    this.#timerDue = due;
    this.#timer = setTimeout(this.#tick, Math.min(Math.ceil(due - performance.now()), 60_000));
  }

  readonly #tick = (): void => {
    // While it ticks, what it sends need not set the timer.
    this.#timerDue = -Infinity;
    this.exchange.tick();
    this.#timerDue = Infinity;
    this.#changed();
  };
}
