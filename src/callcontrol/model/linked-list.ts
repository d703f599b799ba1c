export interface Linked<T> {
  previous: T | undefined;
  next: T | undefined;
}

/** A list whose links are in its items, so that adding and removing take constant time and allocate nothing. */
export class LinkedList<T extends Linked<T>> {
  first: T | undefined = undefined;
  last: T | undefined = undefined;

  /** `previous` undefined puts the item first. */
  insertAfter(previous: T | undefined, item: T): void {
    const next = previous ? previous.next : this.first;
    item.previous = previous;
    item.next = next;
    if (previous) previous.next = item;
    else this.first = item;
    if (next) next.previous = item;
    else this.last = item;
  }

  remove(item: T): void {
    const { previous, next } = item;
    if (previous) previous.next = next;
    else this.first = next;
    if (next) next.previous = previous;
    else this.last = previous;
    item.previous = undefined;
    item.next = undefined;
  }
}
