import type { Call } from '#schemas';

export const NONE = '–';

export const count = (value: number) => value.toLocaleString('en');

export const percent = (share: number | null) => (share === null ? NONE : `${Math.round(share * 100)}%`);

export const rate = (value: number) => (value >= 100 ? count(Math.round(value)) : value.toFixed(1));

export const clock = (time: string | number) => new Date(time).toLocaleTimeString('en-GB');

export const plural = (amount: number, noun: string) => `${count(amount)} ${noun}${amount === 1 ? '' : 's'}`;

export const sentence = (text: string) => text.charAt(0).toUpperCase() + text.slice(1);

export function duration(ms: number): string {
  if (ms < 1000) return `${Number(ms.toFixed(1))} ms`;
  if (ms < 60_000) return `${(ms / 1000).toFixed(ms < 10_000 ? 2 : 1)} s`;
  const minutes = Math.floor(ms / 60_000);
  if (minutes < 60) return `${minutes} min ${Math.floor(ms / 1000) % 60} s`;
  return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function between(from: string | null, to: string | null): string {
  return from && to ? duration(Date.parse(to) - Date.parse(from)) : NONE;
}

export function callingNumber({ calling, presentation }: Call): string {
  if (calling === null) return NONE;
  return `+${calling}${presentation === 'restricted' ? ' (restricted)' : ''}`;
}

/** A form's fields that are filled in. */
export function filled(form: HTMLFormElement): Record<string, string> {
  const values: Record<string, string> = {};
  for (const [name, value] of new FormData(form)) {
    const text = String(value).trim();
    if (text) values[name] = name in values ? `${values[name]},${text}` : text;
  }
  return values;
}

/** An exchange of the API in one word: its point code, outside the default network behind that network's name. */
export function exchangeName({
  pointCode,
  signallingNetwork,
}: {
  pointCode: string;
  signallingNetwork?: string | undefined;
}): string {
  return signallingNetwork === undefined ? pointCode : `${signallingNetwork}:${pointCode}`;
}
