/** The job cannot be done as it was asked for: definitions that were named cannot be found or read. */
export class SetupError extends Error {
  override readonly name = 'SetupError';
}
