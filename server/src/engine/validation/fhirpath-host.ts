import type { Environment, Items } from '../fhirpath/compile';
import type { CodedItem, FhirPathHost } from '../fhirpath/host';
import type { FhirNode } from '../model/fhir-node';
import { anyOf } from '../terminology/answers';
import { quote } from '../util/text';
import type { CheckContext } from './context';
import { passesHtmlChecks } from './narrative/markup';
import { bundleLacking, resolveReference } from './references/resolver';
import { membershipOf } from './checks/bindings';
import { codeHoldersOf, packageAround } from './checks/coded-values';
import { conformsTo } from './checks/profiles';

/** Answers an expression's questions from the validation in progress, and keeps the reason for each one it could not. */
export class ValidationHost implements FhirPathHost {
  readonly doubts: string[] = [];
  readonly environment: Environment = { host: this };

  constructor(private readonly context: CheckContext) {}

  resolve(reference: string, origin: FhirNode): FhirNode | undefined {
    const target = resolveReference(reference, origin) ?? this.context.settings.resolveExternal?.(reference);
    if (target || bundleLacking(reference, origin)) return target;
    return this.doubt(`it depends on ${quote(reference)}, which is not available`);
  }

  memberOf(item: CodedItem, canonical: string): boolean | undefined {
    const valueSet = this.context.terminology.valueSet(canonical);
    if (!valueSet) return this.doubt(`the value set ${canonical} is not on this machine`);
    const answer = typeof item === 'string' ? valueSet.contains(undefined, item) : membershipOf(item, valueSet);
    return typeof answer === 'boolean' ? answer : this.doubt(answer.reason);
  }

  conformsTo(node: FhirNode, canonical: string): boolean | undefined {
    const profile = this.context.definitions.profile(canonical);
    if (!profile) return this.doubt(`the profile ${canonical} is not on this machine`);
    if (!node.type.is(profile.type) || !conformsTo(node, profile.root, this.context)) return false;
    // Doubts are read only where the invariant fails, as one that forbids this profile would.
    const doubt = this.context.doubtAbout(node, profile.root);
    if (doubt) this.doubt(doubt);
    return true;
  }

  subsumes(general: FhirNode, specific: FhirNode): boolean | undefined {
    const { terminology } = this.context;
    const answers = codeHoldersOf(general).flatMap((above) =>
      codeHoldersOf(specific).flatMap((below) => {
        const [system, ancestor, code] = [below.text('system'), above.text('code'), below.text('code')];
        if (!system || !ancestor || !code || above.text('system') !== system) return [];
        return terminology.subsumes(system, ancestor, code, below.text('version'), packageAround(below));
      }),
    );
    if (answers.length === 0) return this.doubt('it compares concepts that have no code system in common');
    const answer = anyOf(answers, (one) => one);
    return typeof answer === 'boolean' ? answer : this.doubt(answer.reason);
  }

  htmlChecks(node: FhirNode): boolean {
    return passesHtmlChecks(node);
  }

  /** The result, unless a question had no answer meanwhile. No doubt is kept. */
  ifCertain(evaluate: () => Items): Items | undefined {
    const before = this.doubts.length;
    try {
      const items = evaluate();
      return this.doubts.length === before ? items : undefined;
    } finally {
      this.doubts.length = before;
    }
  }

  private doubt(reason: string): undefined {
    this.doubts.push(reason);
    return undefined;
  }
}

export function hostOf(context: CheckContext): ValidationHost {
  return (context.host ??= new ValidationHost(context));
}
