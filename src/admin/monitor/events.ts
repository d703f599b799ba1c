export const EVENT_TYPES = ['alarm', 'link', 'destination', 'change', 'sample', 'call'] as const;
export type EventType = (typeof EVENT_TYPES)[number];

type Listener = (type: EventType, data: object) => void;

/** What happens in the node, for those who follow it. Calls come from the trace buffer, by `watch`. */
export class Events {
  readonly #listeners = new Set<Listener>();

  /** Returns a function that ends the listening. */
  listen(listener: Listener): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  publish(type: EventType, data: object): void {
    for (const listener of this.#listeners) listener(type, data);
  }
}
