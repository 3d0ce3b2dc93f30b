import type { Profile } from '../definitions/profile';
import type { FhirNode } from '../model/fhir-node';

/** The starter profiles that a checked resource, or one inside it, was held to, by itself or as a profile's base. */
export function startersUsed(resource: FhirNode | undefined, found = new Set<Profile>()): Set<Profile> {
  if (!resource) return found;
  for (const { profile } of resource.shape.rules) {
    const starter = profile.lineage.find(({ source }) => source.origin === 'starter');
    if (starter) found.add(starter);
  }
  for (const contained of resource.all('contained')) startersUsed(contained, found);
  for (const name of ['entry', 'parameter']) {
    for (const holder of resource.all(name)) startersUsed(holder.child('resource'), found);
  }
  return found;
}
