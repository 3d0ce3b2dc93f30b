import type { FhirNode } from '../../model/fhir-node';
import type { CheckContext } from '../context';
import { checkStandsAlone } from './documents';
import { entriesOf } from './entry';
import { checkFullUrls } from './full-urls';
import { checkLinks } from './links';
import { checkReferences } from './references';
import { checkRequests } from './requests';
import { checkSearchset } from './searchset';

/** The order matters: a reference is not checked where it, or a fullUrl, has an error already. */
export function checkBundle(bundle: FhirNode, context: CheckContext): void {
  const written = bundle.child('type');
  // Every check depends on the type.
  if (written?.value === undefined || context.hasError(written)) return;
  const type = written.value;
  const entries = entriesOf(bundle);
  checkLinks(bundle, type, context);
  checkFullUrls(bundle, entries, type, context);
  if (type === 'document' || type === 'message') checkStandsAlone(bundle, entries, type, context);
  else if (type === 'searchset') checkSearchset(bundle, entries, context);
  else if (type === 'transaction' || type === 'batch') checkRequests(entries, type, context);
  checkReferences(bundle, entries, type, context);
}
