import { readDocuments, SetupError, type Input, type InputDocument } from '../../host';

/** `advice` is for an input that holds several resources. */
export async function onlyDocument(input: Input, advice: string): Promise<InputDocument> {
  let failure = `${input.name} holds no resource.`;
  let only: InputDocument | undefined;
  for await (const source of readDocuments(input, (message) => ([failure, only] = [message, undefined]))) {
    if (only) throw new SetupError(`${input.name} holds several resources. ${advice}`);
    only = source;
  }
  if (!only) throw new SetupError(failure);
  return only;
}
