import { getNodeValue, parseTree, type Node, type ParseError } from 'jsonc-parser';
import { FHIR_VERSIONS, parseFhirVersion, type FhirVersion } from '../../engine/definitions/package';
import type { Span } from '../../engine/syntax/tree';
import { listOf, nearestWords, quote } from '../../engine/util/text';
import { RULE_LEVELS, type RuleLevel } from '../../engine/validation/problem';
import { faultOfGlob, matcherOf } from './glob';
import type { WrittenSettings } from './project';

export interface ConfigMistake extends Span {
  readonly message: string;
  /** The file's JSON schema finds this too. */
  readonly breaksSchema?: boolean;
}

interface PlacedText extends Span {
  readonly text: string;
}

/** The sound parts of a flint.json, and what is wrong with the rest. */
export interface FlintConfig {
  fhirVersion?: FhirVersion;
  packages: PlacedText[];
  profiles: Map<string, string[]>;
  rules: Record<string, RuleLevel>;
  overrides: { glob: string; rules: Record<string, RuleLevel> }[];
  exclude: string[];
  expectedFailures: { glob: string; keys?: string[] }[];
  baseline?: PlacedText;
  /** The keys of `profiles` and `expectedFailures`, and of every `rules`. */
  patterns: (PlacedText & { under: string })[];
  ruleKeys: PlacedText[];
  mistakes: ConfigMistake[];
  isWellFormed: boolean;
}

export const CONFIG_KEYS = [
  'fhirVersion',
  'packages',
  'profiles',
  'rules',
  'overrides',
  'exclude',
  'expectedFailures',
  'baseline',
];

/** A file that comes with someone else's project must not decide where codes are sent or packages come from. */
const USER_SETTING = /^(tx|terminology|registr)/i;

interface Property {
  readonly name: string;
  readonly key: Node;
  readonly value: Node;
}

export function parseFlintConfig(text: string): FlintConfig {
  return new ConfigReader().read(text);
}

export async function writtenSettings<Place>(
  { patterns, ruleKeys }: FlintConfig,
  placeOf: (span: Span) => Place,
): Promise<WrittenSettings<Place>> {
  const placed = ({ text, start, end }: PlacedText): { text: string; place: Place } => ({
    text,
    place: placeOf({ start, end }),
  });
  return {
    patterns: await Promise.all(
      patterns.map(async (one) => ({ ...placed(one), under: one.under, matches: await matcherOf(one.text) })),
    ),
    ruleKeys: ruleKeys.map(placed),
  };
}

const spanOf = ({ offset, length }: Node | ParseError): Span => ({ start: offset, end: offset + length });

function suggestion(word: string, candidates: Iterable<string>): string {
  const [nearest] = nearestWords(word, candidates);
  return nearest === undefined ? '' : ` Did you mean ${quote(nearest)}?`;
}

class ConfigReader {
  private readonly config: FlintConfig = {
    packages: [],
    profiles: new Map(),
    rules: {},
    overrides: [],
    exclude: [],
    expectedFailures: [],
    patterns: [],
    ruleKeys: [],
    mistakes: [],
    isWellFormed: true,
  };

  read(text: string): FlintConfig {
    const errors: ParseError[] = [];
    const root = parseTree(text.replace(/^\uFEFF/, ' '), errors, { allowTrailingComma: true, allowEmptyContent: true });
    this.config.isWellFormed = errors.length === 0;
    if (errors[0]) this.mistake(errors[0], 'This is not valid JSON, so some settings may be lost.');
    if (root) for (const property of this.properties(root, 'The file')) this.setting(property);
    return this.config;
  }

  private setting({ name, key, value }: Property): void {
    const { config } = this;
    switch (name) {
      case '$schema':
        return;
      case 'fhirVersion':
        config.fhirVersion = value.type === 'string' ? parseFhirVersion(String(value.value).trim()) : undefined;
        if (!config.fhirVersion) {
          this.mistake(value, `"fhirVersion" must be ${listOf(FHIR_VERSIONS.map((version) => quote(version)))}.`);
        }
        return;
      case 'packages':
        config.packages.push(...this.texts(value, name));
        return;
      case 'exclude':
        for (const glob of this.texts(value, name)) if (this.isGlob(glob)) config.exclude.push(glob.text);
        return;
      case 'profiles':
        for (const glob of this.properties(value, '"profiles"')) {
          const canonicals = this.texts(glob.value, glob.name).map(({ text }) => text);
          const pattern = { ...spanOf(glob.key), text: glob.name };
          if (!this.isGlob(pattern)) continue;
          config.profiles.set(glob.name, canonicals);
          config.patterns.push({ ...pattern, under: name });
        }
        return;
      case 'rules':
        config.rules = { ...config.rules, ...this.rules(value) };
        return;
      case 'overrides':
        for (const override of this.properties(value, '"overrides"')) this.override(override);
        return;
      case 'expectedFailures':
        for (const failure of this.properties(value, '"expectedFailures"')) this.expectedFailure(failure);
        return;
      case 'baseline': {
        const text = value.type === 'string' ? String(value.value).trim() : '';
        if (text) config.baseline = { ...spanOf(value), text };
        else this.mistake(value, '"baseline" must be the path of a file.');
        return;
      }
      default:
        this.mistake(
          key,
          `There is no setting ${quote(name)}.${USER_SETTING.test(name) ? ' Only your own settings or flags can name a terminology server or a registry.' : suggestion(name, CONFIG_KEYS)}`,
        );
    }
  }

  private override({ name: glob, key, value }: Property): void {
    const isGlob = this.isGlob({ ...spanOf(key), text: glob });
    for (const setting of this.properties(value, quote(glob))) {
      if (setting.name !== 'rules') this.mistake(setting.key, `An override takes "rules", not ${quote(setting.name)}.`);
      else if (isGlob) this.config.overrides.push({ glob, rules: this.rules(setting.value) });
    }
  }

  private expectedFailure({ name: glob, key, value }: Property): void {
    const pattern = { ...spanOf(key), text: glob, under: 'expectedFailures' };
    const written: unknown[] = [getNodeValue(value)].flat();
    const keys = written.flatMap((one) => (typeof one === 'string' && one.trim() ? one.trim() : []));
    // A slip here must not excuse every error.
    if (value.type !== 'boolean' && (keys.length === 0 || keys.length < written.length)) {
      return this.mistake(value, `${quote(glob)} must be true, false, or the invariants or rules that must fail.`);
    }
    if (!this.isGlob(pattern)) return;
    this.config.expectedFailures.push({ glob, keys: value.value === false ? undefined : keys });
    this.config.patterns.push(pattern);
  }

  private isGlob({ text, start, end }: PlacedText): boolean {
    const fault = faultOfGlob(text);
    if (fault) this.config.mistakes.push({ start, end, message: `The pattern ${quote(text)} is not used: ${fault}.` });
    return !fault;
  }

  private rules(node: Node): Record<string, RuleLevel> {
    return Object.fromEntries(this.properties(node, '"rules"').flatMap((rule) => this.rule(rule)));
  }

  private rule({ name, key, value }: Property): [string, RuleLevel][] {
    this.config.ruleKeys.push({ ...spanOf(key), text: name });
    const level = RULE_LEVELS.find((known) => known === String(value.value).trim().toLowerCase());
    if (level) return [[name, level]];
    this.mistake(value, `The level of ${quote(name)} must be ${listOf(RULE_LEVELS.map((known) => quote(known)))}.`);
    return [];
  }

  private properties(node: Node, what: string): Property[] {
    if (node.type !== 'object') {
      this.mistake(node, `${what} must be an object.`);
      return [];
    }
    return (node.children ?? []).flatMap(({ children: [key, value] = [] }) =>
      key && value ? { name: String(key.value), key, value } : [],
    );
  }

  /** A list of strings. One string by itself counts as a list. */
  private texts(node: Node, name: string): PlacedText[] {
    return (node.type === 'array' ? (node.children ?? []) : [node]).flatMap((item) => {
      const text = item.type === 'string' ? String(item.value).trim() : '';
      if (!text) this.mistake(item, `${quote(name)} must be a list of strings that are not empty.`);
      return text ? { ...spanOf(item), text } : [];
    });
  }

  private mistake(place: Node | ParseError, message: string): void {
    this.config.mistakes.push({ ...spanOf(place), message, breaksSchema: true });
  }
}
