import type { Layout } from '../../syntax/layout';

export const FILL_LEVELS = ['required', 'must-support', 'all'] as const;
export type FillLevel = (typeof FILL_LEVELS)[number];

export const SAMPLE_LOCALES = ['en', 'zh-TW'] as const;
export type SampleLocale = (typeof SAMPLE_LOCALES)[number];

/** In any case, with `_` for `-`, and `en-US` for `en`. */
export function parseSampleLocale(given: string): SampleLocale | undefined {
  const tag = given
    .toLowerCase()
    .replace('_', '-')
    .replace(/^en-us$/, 'en');
  return SAMPLE_LOCALES.find((locale) => locale.toLowerCase() === tag);
}

/** What a user asks for. */
export interface SampleRequest {
  readonly fill: FillLevel;
  readonly locale?: SampleLocale;
  /** A random one by default. */
  readonly seed?: string;
  /** Gives a Bundle that also has the resources referred to. */
  readonly bundle?: boolean;
}

/** A made-up person or organization. One resource has one, so that its name, sex and address agree. */
export interface Persona {
  readonly gender: 'female' | 'male';
  readonly family: string;
  readonly given: string;
  readonly fullName: string;
  readonly organization: string;
  readonly line: string;
  readonly city: string;
  readonly state: string;
  readonly postalCode: string;
  readonly country: string;
  readonly fullAddress: string;
  readonly phone: string;
  readonly email: string;
}

/** What the host's libraries make. The same seed gives the same result. */
export interface SampleSource {
  readonly language: string;
  /** A few words for a text of which nothing more is known. */
  readonly text: string;
  /** A hash in hexadecimal. */
  digest(text: string): string;
  persona(seed: number): Persona;
  /** Undefined where the regular expression cannot be read. */
  matching(pattern: string, seed: number): string | undefined;
}

export interface SampleOptions extends Pick<SampleRequest, 'fill' | 'bundle'> {
  readonly source: SampleSource;
  /** For a QuestionnaireResponse, the canonical URL of what it answers. */
  readonly questionnaire?: string;
  /** Its aliases and names are used where a sample is written in FSH. */
  readonly catalogue?: Layout['catalogue'];
}
