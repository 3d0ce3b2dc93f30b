import { splitCanonical } from '../../definitions/canonical';
import type { FhirNode } from '../../model/fhir-node';
import type { CheckContext } from '../context';
import { reportInvalid, sound } from './invalid-definition';

const PACKAGE_ID = /^[a-z][\w-]*(\.[\w-]+)+$/i;

export function checkImplementationGuide(guide: FhirNode, context: CheckContext): void {
  for (const dependency of guide.all('dependsOn')) {
    const [uri, packageId] = [sound(dependency, 'uri', context), sound(dependency, 'packageId', context)];
    if (packageId && !PACKAGE_ID.test(packageId.value)) {
      reportInvalid(packageId, 'A package id has two or more parts between dots, such as "hl7.fhir.us.core".', context);
    }
    if (!uri) continue;
    const [{ version }, stated] = [splitCanonical(uri.value), dependency.text('version')];
    if (version === undefined || version === stated) continue;
    if (stated === undefined) reportInvalid(uri, 'The version of a dependency belongs in "version".', context);
    else reportInvalid(uri, 'The URI names another version than "version" does.', context, { severity: 'warning' });
  }
}
