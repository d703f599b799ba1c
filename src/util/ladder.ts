import { printable } from './printable.js';

/** A message from one party to another, or, without `to`, a note beside `from`. */
export interface LadderStep {
  readonly from: string;
  readonly to?: string;
  /** Short: it stands on the arrow. */
  readonly label: string;
  /** Of any length: it stands to the right of the ladder. */
  readonly detail?: string;
  /** Milliseconds; shown relative to the first step that has a time. */
  readonly at?: number;
}

const MIN_GAP = 14;

/** Draws a message ladder as lines of text. Parties that `parties` leaves out follow in order of appearance. */
export function ladder(steps: readonly LadderStep[], parties: readonly string[] = []): string {
  const names = [
    ...new Set([...parties, ...steps.flatMap(({ from, to }) => (to === undefined ? [from] : [from, to]))]),
  ];
  const arrows = steps.filter((step) => step.to !== undefined && step.to !== step.from);
  const gap = Math.max(
    MIN_GAP,
    ...names.map((name) => name.length + 2),
    ...arrows.map((step) => step.label.length + 7),
  );
  const margin = Math.floor((names[0]?.length ?? 0) / 2);
  const columnOf = (name: string) => margin + names.indexOf(name) * gap;
  const rails = ' '.repeat(margin) + names.map(() => '│').join(' '.repeat(gap - 1));

  const start = steps.find((step) => step.at !== undefined)?.at;
  const times = steps.map(({ at }) => (at === undefined || start === undefined ? '' : elapsed(at - start)));
  const timeWidth = Math.max(0, ...times.map((time) => time.length));
  const row = (time: string, text: string) =>
    printable(`${timeWidth > 0 ? `${time.padStart(timeWidth)}  ` : ''}${text}`).trimEnd();

  const heading = names.reduce((line, name) => line.padEnd(columnOf(name) - Math.floor(name.length / 2)) + name, '');
  const lines = steps.map((step, index) => {
    let drawn: string;
    let beside = step.detail ?? '';
    if (step.to === undefined || step.to === step.from) {
      drawn = overlay(rails, columnOf(step.from), '●');
      beside = `${step.label} ${beside}`;
    } else {
      drawn = arrow(rails, columnOf(step.from), columnOf(step.to), step.label, gap);
    }
    return row(times[index] ?? '', `${drawn}  ${beside}`);
  });
  return [row('', heading), ...lines].join('\n');
}

function elapsed(ms: number): string {
  return ms < 1000 ? `${ms.toFixed(1)} ms` : `${(ms / 1000).toFixed(2)} s `;
}

function overlay(line: string, at: number, text: string): string {
  return line.slice(0, at) + text + line.slice(at + text.length);
}

/** The label stands in the span next to the sender, so that a long arrow shows whose message it is. */
function arrow(rails: string, from: number, to: number, label: string, gap: number): string {
  const shaft = '─'.repeat(Math.abs(to - from) - 2);
  const line = from < to ? overlay(rails, from, `├${shaft}>`) : overlay(rails, to + 1, `<${shaft}┤`);
  const span = from < to ? from : from - gap;
  return overlay(line, span + Math.ceil((gap - label.length - 2) / 2), ` ${label} `);
}
