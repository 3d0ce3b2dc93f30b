/** An expression that cannot be read or evaluated. The message is a sentence without its full stop. */
export class FhirPathError extends Error {
  constructor(
    message: string,
    /** The place in the expression's text, where it is known. */
    public offset?: number,
  ) {
    super(message);
  }
}
