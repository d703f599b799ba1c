import type { ComponentChildren } from 'preact';
import type { Group, Page } from '#schemas';
import type { ApiError } from '../api.js';
import { count, sentence } from '../format.js';

export type Tone = 'good' | 'warn' | 'bad' | 'info' | 'plain';

interface Parent {
  children: ComponentChildren;
}

export function Badge({ tone, children }: Parent & { tone: Tone }) {
  return <span class={`badge ${tone}`}>{children}</span>;
}

export function Panel(props: Parent & { title: string; aside?: ComponentChildren; class?: string }) {
  return (
    <section class={`panel ${props.class ?? ''}`} aria-label={props.title}>
      <header>
        <h2>{props.title}</h2>
        {props.aside && <div class="aside">{props.aside}</div>}
      </header>
      {props.children}
    </section>
  );
}

export function Empty({ children }: Parent) {
  return <p class="empty">{children}</p>;
}

/** A node that is away has the banner at the top. */
export function Failure({ error }: { error: ApiError | undefined }) {
  if (!error?.status) return null;
  return (
    <p class="failure" role="alert">
      {sentence(error.message)}
    </p>
  );
}

/** In the place of what could not be read. */
export function Missing({ error }: { error: ApiError | undefined }) {
  return error?.status === 0 ? <Empty>This is shown once the node answers again.</Empty> : <Failure error={error} />;
}

export function Field({ label, children }: Parent & { label: string }) {
  return (
    // biome-ignore lint/a11y/noLabelWithoutControl: the control is the child
    <label class="field">
      <span>{label}</span>
      {children}
    </label>
  );
}

/** A select that the user alone changes. A pair is a value and its words. */
export function Choice(props: {
  name: string;
  options: readonly (string | readonly [string, string])[];
  initial?: string | undefined;
}) {
  return (
    <select name={props.name}>
      {props.options.map((option) => {
        const [value, words] = typeof option === 'string' ? [option, option] : option;
        return (
          <option key={value} value={value} {...{ defaultSelected: value === props.initial }}>
            {words}
          </option>
        );
      })}
    </select>
  );
}

/** A table's heading: columns of words, then columns of numbers, then perhaps one of buttons. */
export function Head({ words, numbers = [], action }: { words: string[]; numbers?: string[]; action?: boolean }) {
  return (
    <thead>
      <tr>
        {[...words, ...numbers].map((name) => (
          <th key={name} class={numbers.includes(name) ? 'number' : ''}>
            {name}
          </th>
        ))}
        {action && <th aria-label="Action" />}
      </tr>
    </thead>
  );
}

export function Occupancy({ group: { busy, unavailable, circuits } }: { group: Group }) {
  const width = (part: number) => ({ width: `${(100 * part) / Math.max(circuits, 1)}%` });
  return (
    <span class="occupancy" role="img" aria-label={`${busy} busy and ${unavailable} unavailable of ${circuits}`}>
      <i class="busy" style={width(busy)} />
      <i class="unavailable" style={width(unavailable)} />
    </span>
  );
}

export function Pager({ page, go }: { page: Page<unknown>; go(offset: number): void }) {
  const { offset, limit, total } = page;
  if (offset === 0 && total <= limit) return null;
  return (
    <div class="pager">
      <span class="quiet">
        {count(Math.min(offset + 1, total))} to {count(Math.min(offset + limit, total))} of {count(total)}
      </span>
      <button type="button" class="small" disabled={offset === 0} onClick={() => go(Math.max(0, offset - limit))}>
        Previous
      </button>
      <button type="button" class="small" disabled={offset + limit >= total} onClick={() => go(offset + limit)}>
        Next
      </button>
    </div>
  );
}
