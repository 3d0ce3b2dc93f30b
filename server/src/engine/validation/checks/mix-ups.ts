// Types that are often written in each other's form. However many keys that puts wrong, it is one slip.
import type { FhirNode } from '../../model/fhir-node';

export interface MixUp {
  /** The other type's keys. */
  readonly keys: readonly string[];
  /** The elements that they were meant as. */
  readonly lacking: readonly string[];
  readonly advice: string;
  readonly adviceInXml?: string;
}

const MIX_UPS: Readonly<Record<string, MixUp>> = {
  CodeableConcept: {
    keys: ['system', 'version', 'code', 'display', '_system', '_code', '_display'],
    lacking: ['coding'],
    advice: 'A code goes one level down, as in "coding": [{"system": …, "code": …}].',
    adviceInXml: 'A code goes one level down, in a <coding>.',
  },
  Coding: {
    keys: ['coding', 'text'],
    lacking: ['system', 'code'],
    advice: 'Write "system", "code" and "display" directly here.',
  },
  CodeableReference: {
    keys: ['coding', 'text'],
    lacking: ['concept'],
    advice: 'A code goes one level down, as in "concept": {"coding": […]}.',
    adviceInXml: 'A code goes one level down, in a <concept>.',
  },
};

/** The mix-up that an unknown key shows, where what it was meant as is not there too. */
export function mixUpOf(key: string, owner: FhirNode): MixUp | undefined {
  const mixUp = MIX_UPS[owner.type.name];
  return mixUp?.keys.includes(key) && !mixUp.lacking.some((name) => owner.child(name)) ? mixUp : undefined;
}
