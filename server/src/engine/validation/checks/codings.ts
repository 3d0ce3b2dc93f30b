import { lenientSeverity } from '../../definitions/leniencies';
import type { FhirNode } from '../../model/fhir-node';
import type { CodeSystem, Concept, ValueSet } from '../../terminology/concepts';
import { displaysOf, foldDisplay, hasDisplay } from '../../terminology/designations';
import { quote } from '../../util/text';
import type { CheckContext } from '../context';
import { keyMark, valueMark } from '../marks';
import { adviceOn, noteUndecided, whyNot } from './code-advice';
import { bindingsAround, boundValueSet, packageAround } from './coded-values';
import { isWrongSystem } from './coding-systems';
import { isDemanded, reportDemanded } from './fixed-values';
import { isGivenByProfile } from './given-codes';
import { isCodeReported, isValueReported } from './reported-codes';
import { checkServerWarnings } from './server-warnings';

/** Checks a Coding or a Quantity against its own code system, whatever it is bound to. */
export function checkCoding(node: FhirNode, context: CheckContext): void {
  const systemNode = node.child('system');
  const codeNode = node.child('code');
  const system = systemNode?.value;
  const code = codeNode?.value;
  if (!systemNode || system === undefined) {
    // A quantity has an invariant for this.
    if (!systemNode && code !== undefined && node.type.name === 'Coding' && !isCodeReported(node, context)) {
      const message = `${quote(code)} has no system, and a code means nothing without one.`;
      context.report('incomplete-coding', keyMark(node), message, { node });
    }
    return;
  }
  const { terminology } = context;
  const version = node.text('version');
  const from = packageAround(node);
  const codeSystem = terminology.codeSystem(system, version, from);
  const isSuspect = !codeSystem || codeSystem.supplements || system.includes('|');
  if (isSuspect && isWrongSystem(node, systemNode, codeSystem, context)) return;
  if (!codeNode || code === undefined) return;

  const answer = terminology.hasCode(system, code, version, from);
  if (answer !== false) checkServerWarnings(node, context);
  if (answer === true) {
    const concept = codeSystem?.concept(code);
    if (codeSystem && concept) checkConcept(node, codeNode, codeSystem, concept, context);
    checkDisplay(node, system, code, codeSystem, context);
  } else if (!isCodeReported(node, context)) {
    if (answer === false) reportUnknown(node, codeNode, system, codeSystem, context);
    else if (context.wantsNote(answer.lacking) && !isGivenByProfile(node, terminology)) {
      noteUndecided(systemNode, answer, context);
    }
  }
}

function reportUnknown(
  node: FhirNode,
  written: FhirNode,
  system: string,
  codeSystem: CodeSystem | undefined,
  context: CheckContext,
): void {
  const code = written.value ?? '';
  const why = whyNot(context.terminology, system, code);
  const { text, concepts } = adviceOn(code, codeSystem);
  const message = `${quote(code)} is not a code of ${codeSystem?.name ?? system}${why}.${text}`;
  const isExtensibleUnit =
    node.type.is('Quantity') && node.shape.bindings.some(({ strength }) => strength === 'extensible');
  const severity = lenientSeverity('unknown-unit', isExtensibleUnit);
  context.report('unknown-code', valueMark(written), message, { node, concepts, severity, path: written.path });
}

function checkConcept(
  node: FhirNode,
  written: FhirNode,
  codeSystem: CodeSystem,
  concept: Concept,
  context: CheckContext,
): void {
  const { code } = concept;
  if ((concept.isInactive || concept.isAbstract) && !isCodeReported(node, context)) {
    const state = concept.isOnlyDeprecated
      ? 'is deprecated'
      : concept.isInactive
        ? 'is retired'
        : 'only groups other codes';
    const message = `${quote(code)} ${state} in ${codeSystem.name}.`;
    context.report('inactive-code', valueMark(written), message, { node, path: written.path });
  }
}

/** Whether a display is one of the concept's but for its spaces, which HL7's validator holds against it. */
function differsInSpaces(wording: string, concept: Concept | undefined): boolean {
  if (!concept || concept.display === wording) return false;
  const folded = foldDisplay(wording);
  const spacesOf = (text: string): string => text.replace(/\S+/g, '_');
  const alike = displaysOf(concept).filter((display) => foldDisplay(display) === folded);
  // A stray space at the end of the code system's own display need not be copied.
  return (
    alike.length > 0 && !alike.some((display) => [display, display.trim()].map(spacesOf).includes(spacesOf(wording)))
  );
}

function checkDisplay(
  node: FhirNode,
  system: string,
  code: string,
  codeSystem: CodeSystem | undefined,
  context: CheckContext,
): void {
  const display = node.child('display');
  const wording = display?.value;
  if (!display || wording === undefined) return;
  const isAccepted = codeSystem?.acceptsDisplay(code, wording);
  const isSpacedOtherwise = isAccepted === true && differsInSpaces(wording, codeSystem?.concept(code));
  const isWrongHere = isAccepted === false || isSpacedOtherwise;
  const remote = isWrongHere
    ? undefined
    : context.terminology.remoteDisplay(system, code, node.text('version'), wording, codeSystem);
  if (!isWrongHere && remote === undefined) return;
  const isWordedSo = (valueSet: ValueSet | undefined): boolean => {
    const listed = valueSet?.concept(system, code);
    return listed !== undefined && hasDisplay(listed, wording) && !differsInSpaces(wording, listed);
  };
  if (bindingsAround(node).some((binding) => isWordedSo(boundValueSet(binding, context.terminology)))) return;
  if (isValueReported(display, context) || isCodeReported(node, context)) return;
  const suggestions = remote === undefined ? (codeSystem?.displays(code) ?? []) : [remote];
  const fault = isSpacedOtherwise ? 'has other spaces than the display' : 'is not a display';
  const message = `${quote(wording)} ${fault} of ${quote(code)}. ${codeSystem?.name ?? system} calls it ${quote(suggestions[0] ?? '')}.`;
  if (isDemanded(display)) return reportDemanded('wrong-display', display, message, context);
  context.report('wrong-display', valueMark(display), message, { node, suggestions, path: display.path });
}
