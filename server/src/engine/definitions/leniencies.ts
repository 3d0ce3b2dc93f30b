// Where Flint is milder than the specification on purpose. Each check asks here by name, so an entry cannot be removed
// without the compiler finding its uses. Where the specification itself is wrong, see errata.ts.

interface Leniency {
  /** What the specification forbids. */
  readonly fault: string;
  readonly reason: string;
}

const HL7_PASSES = "HL7's validator passes it.";

const LENIENCIES = {
  /** Reported as a warning, and not as an error. */
  warned: {
    'searchset-id': {
      fault: "A search result's id differs from the one in its fullUrl.",
      reason: 'Published guides have such results.',
    },
    'loose-document-reference': {
      fault: 'A document or message writes Patient/a for the entry urn:uuid:a.',
      reason: 'It was long accepted, and published guides write it.',
    },
    'unknown-unit': {
      fault: 'A Quantity under an extensible binding has a code that its system lacks.',
      reason: "HL7's validator passes any unit there, and published examples rely on that.",
    },
    'incomplete-coding': {
      fault: 'A bound Coding lacks its system or its code.',
      reason: "HL7's validator only warns, though not of a CodeableConcept.",
    },
    'maximum-binding': {
      fault: 'A coding is outside the maximum value set of a preferred binding.',
      reason: "HL7's validator passes it.",
    },
    'demanded-value': {
      fault: 'A fixed value or pattern asks for a wrong display or identifier system.',
      reason: "It is the profile's fault, and no instance could mend it.",
    },
    'reference-without-url': {
      fault: 'A Reference with no URL states a type that is not allowed.',
      reason: "HL7's validator does not look at such a Reference.",
    },
    'type-in-url': {
      fault: 'A reference such as Practitioner/1 names a type that is not allowed, and its target is not available.',
      reason: "HL7's validator judges that only when told to trust the type in a URL.",
    },
    'target-in-other-file': {
      fault: 'The target of a reference, in another file, breaks its target profile.',
      reason: "HL7's validator does not follow it, so it must not change the verdict.",
    },
    'link-to-entry': {
      fault: 'A narrative links to a Bundle entry as #Type_id, and nothing has that anchor.',
      reason: "HL7's IG Publisher long wrote such links, and added the anchors only on its pages.",
    },
    'unchecked-value-set': {
      fault: 'A retired ValueSet, or a list of over 1,000 concepts, has an unknown code.',
      reason: "HL7's validator checks neither.",
    },
    'property-as-string': {
      fault: "A concept's code or dateTime property is given as a string.",
      reason: 'Published guides do so, and it reads the same.',
    },
    'weakened-choice-binding': {
      fault: "A profile weakens its base's required binding on a choice.",
      reason: "US Core does so to the components of the specification's vital signs.",
    },
    'nearby-questionnaire': {
      fault: 'A resource breaks a Questionnaire that is only found by its URL in the same document.',
      reason: "HL7's validator does not look there.",
    },
    'answer-range': {
      fault: 'A quantity, or the answer to a coded question, is outside minValue or maxValue.',
      reason: HL7_PASSES,
    },
    'answer-text': {
      fault: 'An answer to a question that is not of the type string breaks a length or a pattern.',
      reason: HL7_PASSES,
    },
    'attachment-size': {
      fault: 'An attachment without data states a size above maxSize.',
      reason: HL7_PASSES,
    },
    'answer-target': {
      fault: 'An answer refers to a type that the question does not allow.',
      reason: "HL7's validator judges that only when told to trust the type in a URL.",
    },
    'group-repetitions': {
      fault: 'A group repeats more often than maxOccurs.',
      reason: HL7_PASSES,
    },
    'exclusive-option': {
      fault: 'An exclusive option that is not a Coding is given beside other answers.',
      reason: HL7_PASSES,
    },
    'uncoded-answer': {
      fault: 'A coded question is answered with something other than a Coding.',
      reason: HL7_PASSES,
    },
    'unlisted-answer': {
      fault: 'The answer to a text, url, reference, boolean or attachment question is not among its options.',
      reason: HL7_PASSES,
    },
    'impossible-answer': {
      fault: 'An initial value or an enableWhen answer is not one that the question could have.',
      reason: HL7_PASSES,
    },
  },
  /** Not reported at all. */
  accepted: {
    'guide-parameter': {
      fault: "A guide's source has a parameter whose code is not in the specification's list.",
      reason: 'The IG Publisher and its templates define their own codes, and SUSHI writes them.',
    },
    'filled-in-by-publisher': {
      fault: "A guide's source lacks a definition's version or the like, or has ig-loader-NAME in place of a file.",
      reason: 'The IG Publisher fills these in before it validates.',
    },
    'schema-in-guide': {
      fault: "A guide's source has xsi:schemaLocation.",
      reason: 'The IG Publisher allows it, and XML editors complete by it.',
    },
    'logical-type': {
      fault: "A logical model's type, or an element's, is a URL, and so is not in the list of FHIR's types.",
      reason: 'The definitions of those elements ask for a URL there.',
    },
    'legacy-full-url': {
      fault: "A fullUrl is the resource's canonical URL under hl7.org/fhir/v2 or v3, and ends in no type and id.",
      reason: 'HL7 published its own so.',
    },
    'definition-outside-document': {
      fault: 'A document or message leaves out a canonical resource that it refers to.',
      reason: 'Definitions are published, and need not travel along.',
    },
    'value-set-url-as-system': {
      fault: "A system is a value set's URL, and that value set draws on a system of the same URL.",
      reason: 'Some value sets were published so.',
    },
    'extension-as-context': {
      fault: "An extension's context is X.extension, where X is meant.",
      reason: 'Some guides write it so.',
    },
    'basic-as-context': {
      fault: "An extension's context is Basic, and is marked as only for another FHIR version.",
      reason: "Where a version lacks a resource, HL7's packages put Basic in its place and keep the mark.",
    },
    'double-quotes': {
      fault: 'FHIRPath has a string or a name in double quotes.',
      reason: "Published invariants do, and HL7's validator reads them.",
    },
    'quoted-date': {
      fault: 'FHIRPath compares a date with a string.',
      reason: "Guides do, and HL7's validator reads the string as a date.",
    },
    'in-with-many': {
      fault: 'The FHIRPath operator `in` has several items on its left.',
      reason: "HL7's validator wants them all found.",
    },
    'member-of-many': {
      fault: 'memberOf() is called on several items.',
      reason: "HL7's validator answers for each, and guides follow that with allTrue() or anyTrue().",
    },
    'system-type-name': {
      fault: 'The FHIRPath operator `is` names Boolean for boolean, and the like.',
      reason: "HL7's validator takes it so.",
    },
  },
} satisfies Record<string, Record<string, Leniency>>;

/** The severity of a fault to which a leniency `applies`. Undefined leaves the rule's usual level. */
export function lenientSeverity(name: keyof typeof LENIENCIES.warned, applies = true): 'warning' | undefined {
  return applies && name in LENIENCIES.warned ? 'warning' : undefined;
}

export function isAccepted(name: keyof typeof LENIENCIES.accepted): boolean {
  return name in LENIENCIES.accepted;
}
