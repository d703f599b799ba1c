/** User text as part of a Redis key or a file name. Different names stay different. */
export function safeName(name: string): string {
  return name.replace(/[^A-Za-z0-9._-]+/g, (run) => Buffer.from(run).toString('hex').replace(/../g, '%$&'));
}
