/** The document cannot be converted without losing or changing something. */
export class ConversionError extends Error {
  override readonly name = 'ConversionError';

  constructor(
    message: string,
    /** Into the document's text. */
    readonly offset: number,
  ) {
    super(message);
  }
}
