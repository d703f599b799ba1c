/** A request that is refused, with its HTTP status. An `InputError` from below becomes a 400. */
export class Refusal extends Error {
  constructor(
    readonly statusCode: number,
    message: string,
  ) {
    super(message);
  }
}
