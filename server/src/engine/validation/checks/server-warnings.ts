import type { FhirNode } from '../../model/fhir-node';
import type { CodeQuestion } from '../../terminology/concepts';
import { quote } from '../../util/text';
import type { CheckContext } from '../context';
import { valueMark } from '../marks';
import { bindingsAround, boundValueSet, packageAround } from './coded-values';

/** Reports what a terminology server warned of when it accepted the code of a coding, a quantity or a primitive. */
export function checkServerWarnings(node: FhirNode, context: CheckContext): void {
  const { terminology } = context;
  const { remarksOn } = terminology;
  if (!remarksOn) return;
  const written = node.type.isPrimitive ? node : node.child('code');
  const code = written?.value;
  if (!written || code === undefined) return;
  const [system, version, display] = ['system', 'version', 'display'].map((name) => node.text(name));
  const own: CodeQuestion = { system, code, version };
  const remarks = system === undefined ? [] : [remarksOn(own), remarksOn(own, display)];
  for (const binding of bindingsAround(node)) {
    const valueSet = boundValueSet(binding, terminology);
    if (!valueSet) continue;
    const { resource, imports, systems } = valueSet;
    const named = system ?? (systems.length === 1 ? systems[0] : undefined);
    remarks.push(remarksOn({ ...own, system: named, valueSet: resource, imports }));
  }

  const finding = { node, path: written.path };
  const isKnownHere = system && terminology.codeSystem(system, version, packageAround(node))?.concept(code)?.isInactive;
  if (!isKnownHere && remarks.some(({ isInactive }) => isInactive)) {
    const message = `${quote(code)} is inactive, according to the terminology server.`;
    context.report('inactive-code', valueMark(written), message, finding);
  }
  for (const warning of remarks.flatMap(({ warnings }) => warnings ?? [])) {
    const message = `The terminology server accepts ${quote(code)}, with a warning: ${quote(warning, 300)}.`;
    context.report('server-warning', valueMark(written), message, { ...finding, identity: warning });
  }
}
