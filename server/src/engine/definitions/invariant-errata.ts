// Published invariants that do not do what their words say. An invariant fails when its result is empty, so many of
// these only add the guard for an optional element. Each has a test in test/fhirpath/errata.test.ts.

interface InvariantErratum {
  /** `*-0` stands for every key with that ending. */
  readonly key: string;
  /** A part of the faulty expression, so that a release or a guide that has it right is left alone. */
  readonly published: string;
  readonly corrected: string;
  readonly reason: string;
}

const PATH_STEP = String.raw`[^\\s.,:;\\\\\'"/|?!@#$%&*()\\[\\]{}]{1,64}`;

export const INVARIANT_ERRATA: readonly InvariantErratum[] = [
  {
    key: '*-0',
    published: "name.matches('[A-Z]([A-Za-z0-9_]){0,254}')",
    corrected: "name.hasValue() implies name.matchesFull('[A-Z][A-Za-z0-9_]{0,254}')",
    reason: 'R4 fails a resource without a name. R4 and R4B pass any name that has a capital somewhere.',
  },
  {
    key: 'app-4',
    published: "Appointment.status='no-show'",
    corrected: "cancelationReason.exists() implies (status = 'noshow' or status = 'cancelled')",
    reason: 'The code is noshow. R5 has it right.',
  },
  {
    key: 'bdl-8',
    published: "fullUrl.contains('/_history/').not()",
    corrected: "fullUrl.hasValue() implies fullUrl.contains('/_history/').not()",
    reason: 'R4 fails an entry without a fullUrl.',
  },
  {
    key: 'bdl-14',
    published: "entry.request.method != 'PATCH'",
    corrected: "type = 'history' implies entry.request.where(method = 'PATCH').empty()",
    reason: 'R5 fails an empty history, and passes any that has several entries.',
  },
  {
    key: 'bdl-16',
    published: "issues.issue.severity = 'information' or",
    corrected: "issues.issue.severity.all($this = 'information' or $this = 'warning')",
    reason: 'R5 fails an outcome with several issues, whatever their severity.',
  },
  {
    key: 'con-3',
    published: "category.select($this='problem-list-item').empty()",
    corrected:
      "clinicalStatus.exists() or verificationStatus.coding.exists(system = 'http://terminology.hl7.org/CodeSystem/condition-ver-status' and code = 'entered-in-error') " +
      "or category.coding.where(code = 'problem-list-item').empty()",
    reason: 'R4 asks for a clinical status in every category, and not only on the problem list.',
  },
  {
    key: 'dom-3',
    published: "('#'+id in (%resource.descendants().reference |",
    corrected:
      "contained.empty() or contained.where(id.exists()).all(('#' + id) in %resource.descendants().select(reference.ofType(string) | where($this is uri)) " +
      "or descendants().exists(reference = '#' or ($this is uri and $this = '#')) " +
      String.raw`or ('#' + id) in %resource.descendants().ofType(xhtml).select(replace('\'', '"').split('"')))`,
    reason:
      'R4 applies as() to many items, which FHIRPath forbids. All releases overlook a narrative that shows or links to a contained resource.',
  },
  {
    key: 'dom-6',
    published: 'text.`div`.exists()',
    corrected: 'text.`div`.exists() or %resource != %rootResource',
    reason: 'A contained resource has no narrative of its own.',
  },
  {
    key: 'eld-11',
    published: 'type.code.contains(":")',
    corrected:
      "binding.empty() or type.code.empty() or type.code.exists(contains(':') or $this in ('code' | 'Coding' | 'CodeableConcept' | 'CodeableReference' | 'Quantity' | 'string' | 'uri' | 'Duration'))",
    reason: 'R5 puts a string in double quotes, and applies contains() to all the types of a choice at once.',
  },
  {
    key: 'eld-19',
    published: "path.matches('[^",
    corrected: String.raw`path.matchesFull('${PATH_STEP}(\\.${PATH_STEP}(\\[x\\])?(:[^\\s.]+)?)*')`,
    reason: 'R4 does not anchor the pattern, so nearly any path passes.',
  },
  {
    key: 'eld-20',
    published: "path.matches('[A-Za-z]",
    corrected: String.raw`path.matchesFull('[A-Za-z][A-Za-z0-9]*(\\.[a-z][A-Za-z0-9]*(\\[x\\])?)*')`,
    reason: 'R4 does not anchor the pattern, so nearly any path passes.',
  },
  {
    key: 'eld-28',
    published: 'mustHaveValue.value implies',
    corrected: 'mustHaveValue.exists($this = true) implies valueAlternatives.empty()',
    reason: 'R5 fails valueAlternatives without mustHaveValue, which is their usual use.',
  },
  {
    key: 'inv-1',
    published: 'substanceExposureRisk.exists() and code.empty()',
    corrected: '%resource.code.empty()',
    reason: 'It stands on the extension, but is written as if the extension were an element of the resource.',
  },
  {
    key: 'inv-2',
    published: 'lowNumerator.empty() or highNumerator.empty() or (lowNumerator <= highNumerator)',
    corrected: 'lowNumerator.value.hasValue() and highNumerator.value.hasValue() implies lowNumerator <= highNumerator',
    reason: 'R4B fails a limit that has no value.',
  },
  {
    key: 'md-1',
    published: "max='*' or (max.toInteger() > 0)",
    corrected: "max.hasValue() implies (max = '*' or max.toInteger() > 0)",
    reason: 'It fails a focus without a max.',
  },
  {
    key: 'opd-3',
    published: "implies (type = 'Reference' or type = 'canonical')",
    corrected:
      "targetProfile.exists() implies (type = 'Reference' or type = 'canonical' or type.memberOf('http://hl7.org/fhir/ValueSet/resource-types'))",
    reason: 'A parameter that is a resource may name a profile too. R5 has it right.',
  },
  {
    key: 'que-7',
    published: 'answer is Boolean',
    corrected: "operator = 'exists' implies (answer is boolean)",
    reason: "R4 names FHIRPath's Boolean, which no element is.",
  },
  {
    key: 'que-12',
    published: 'enableWhen.count() > 2',
    corrected: 'enableWhen.count() > 1 implies enableBehavior.exists()',
    reason: 'Its words say more than one. R4B has it right.',
  },
  {
    key: 'ras-2',
    published: 'probability is decimal implies',
    corrected: 'probability.ofType(decimal).all(hasValue() implies $this <= 100)',
    reason: 'R4 fails a prediction without a probability.',
  },
  {
    key: 'ref-1',
    published:
      "reference.startsWith('#').not() or (reference.substring(1).trace('url') in %rootResource.contained.id.trace('ids')) or",
    corrected:
      "reference.hasValue() and reference.startsWith('#') implies iif(reference = '#', %rootResource != %resource, reference.substring(1) in %rootResource.contained.id)",
    reason: 'R4B fails a Reference without a reference, and R5 one whose reference has only an extension.',
  },
  {
    key: 'ref-1',
    published: "reference.startsWith('#').not() or (reference.substring(1).trace('url') in %",
    corrected:
      "reference.hasValue() and reference.startsWith('#') implies (reference = '#' or reference.substring(1) in %rootResource.contained.id)",
    reason: 'R4 fails a Reference without a reference, and the # by which a contained resource names its container.',
  },
  {
    key: 'rng-2',
    published: 'low.empty() or high.empty() or (low <= high)',
    corrected: 'low.value.hasValue() and high.value.hasValue() implies low <= high',
    reason: 'R4 and R4B fail a limit that has no value.',
  },
  {
    key: 'rng-2',
    published: 'low.value.empty() or high.value.empty() or low.lowBoundary().comparable(',
    corrected:
      'low.value.hasValue() and high.value.hasValue() and low.comparable(high) implies low.lowBoundary() <= high.highBoundary()',
    reason: 'R5 fails a limit whose value has only an extension.',
  },
  {
    key: 'tim-9',
    published: "(when in ('C' | 'CM' | 'CD' | 'CV')).not()",
    corrected: "offset.empty() or (when.exists() and when.where($this in ('C' | 'CM' | 'CD' | 'CV')).empty())",
    reason: 'R4 and R4B apply `in` to several items, which FHIRPath forbids.',
  },
  {
    key: 'txt-2',
    published: 'htmlChecks()',
    // The first pattern has no loop, so it settles the usual case without the guard against runaway patterns.
    corrected: String.raw`hasValue() implies matches('>[^<\\s]') or matches('>\\s+[^<\\s]|^\\s*[^<\\s]|<img|<!\\[CDATA')`,
    reason: 'It repeats the expression of txt-1, though its words ask for some text or an image.',
  },
  {
    key: 'vs-1',
    published: '($this as dateTime).toString().length() >= 8',
    corrected: 'ofType(dateTime).all(hasValue() implies toString().length() >= 8)',
    reason: 'It fails a Period, which the profile allows.',
  },
];

export function erratumFor(key: string, expression: string): InvariantErratum | undefined {
  return INVARIANT_ERRATA.find(
    (entry) =>
      (entry.key === key || (entry.key === '*-0' && key.endsWith('-0'))) && expression.includes(entry.published),
  );
}

/**
 * Core invariants that a check decides in code, each with the reason. Where the check finds that one holds, it calls
 * `noteProven`, and the expression is not evaluated. So the check overrules an expression that would fail.
 */
export const PROVEN_IN_CODE = {
  'bdl-7':
    'A correction. The expression joins fullUrl and versionId with nothing between, so Patient/1 in version 1 equals Patient/11.',
  'csd-1': 'For speed. The check that marks a repeated code has compared them all.',
  'dom-2': 'For speed. It holds where no contained resource has `contained` or `meta`.',
  'dom-3': 'For speed. The expression searches all descendants, and the walk has seen every Reference.',
  'dom-4': 'As dom-2.',
  'dom-5': 'As dom-2.',
  'ref-1': 'For speed, and so that the invariant agrees with how Flint resolves a local reference.',
  'txt-1': 'For speed. The narrative has been scanned already.',
  'txt-2': 'As txt-1. The scanner also knows text from markup, where the corrected expression has only patterns.',
} as const;

export type ProvenKey = keyof typeof PROVEN_IN_CODE;
