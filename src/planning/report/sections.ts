/** A table with its heading, which a terminal and a page show alike. */

import { type Content, html, htmlTable } from '../../util/html.js';
import { table } from '../../util/table.js';

export interface Section {
  readonly title: string;
  readonly note?: string;
  readonly head: readonly string[];
  /** How many columns hold words; those after them hold figures. */
  readonly words: number;
  readonly rows: readonly (readonly string[])[];
}

export function sectionText({ title, note, head, words, rows }: Section): string {
  const widths = head.map((heading, column) =>
    rows.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), heading.length),
  );
  const align = (row: readonly string[]) =>
    row.map((cell, column) => (column < words ? cell : cell.padStart(widths[column] ?? 0)));
  return [title, table(rows.map(align), align(head)), note].filter(Boolean).join('\n');
}

export function sectionHtml({ title, note, head, words, rows }: Section, chart?: Content): Content {
  const align = 'l'.repeat(words).padEnd(head.length, 'r');
  return html`<h2>${title}</h2>${note && html`<p class="soft">${note}</p>`}${chart && html`<div style="margin-bottom:1.25rem">${chart}</div>`}<div style="white-space:nowrap">${htmlTable(head, rows, align)}</div>`;
}

export const percent = (share: number, decimals = 2): string => `${(100 * share).toFixed(decimals)}%`;
/** A figure that the user gave, with no more decimals than it has. */
export const givenPercent = (share: number): string => `${Number((100 * share).toPrecision(6))}%`;
export const whole = (amount: number): string => Math.round(amount).toLocaleString('en');
export const clock = (hour: number): string => `${String(hour).padStart(2, '0')}:00`;
export const counted = (count: number, noun: string): string => `${whole(count)} ${noun}${count === 1 ? '' : 's'}`;
