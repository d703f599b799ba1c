export function seconds(ms: number): string {
  return `${Number((ms / 1000).toFixed(2))} s`;
}
