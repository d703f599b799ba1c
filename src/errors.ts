/** A fault in what the user gave us. A command prints its message, without a stack, and exits with status 2. */
export class InputError extends Error {
  override name = 'InputError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
