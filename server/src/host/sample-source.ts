// Names, addresses and texts that match a pattern. The libraries load only when a sample is asked for.
import { createHash } from 'node:crypto';
import type { Faker } from '@faker-js/faker';
import type { Persona, SampleLocale, SampleSource } from '../engine/features/sample-data/options';

interface Locale extends Pick<SampleSource, 'language' | 'text'> {
  load(): Promise<{ faker: Faker }>;
  /** What is written differently from one country to the next. */
  describe(
    faker: Faker,
    parts: Pick<Persona, 'family' | 'given' | 'line' | 'city'>,
  ): Omit<Persona, keyof typeof parts | 'gender' | 'email'>;
}

const LOCALES: Readonly<Record<SampleLocale, Locale>> = {
  en: {
    language: 'en-US',
    text: 'Sample text',
    load: () => import('@faker-js/faker/locale/en'),
    describe(faker, { family, given, line, city }) {
      const [state, postalCode] = [faker.location.state({ abbreviated: true }), faker.location.zipCode('#####')];
      return {
        fullName: `${given} ${family}`,
        organization: `${city} Clinic`,
        state,
        postalCode,
        country: 'US',
        fullAddress: `${line}, ${city}, ${state} ${postalCode}`,
        // These numbers are kept for fiction.
        phone: `202-555-01${faker.string.numeric(2)}`,
      };
    },
  },
  'zh-TW': {
    language: 'zh-TW',
    text: '範例文字',
    load: () => import('@faker-js/faker/locale/zh_TW'),
    describe: (faker, { family, given, line, city }) => ({
      fullName: family + given,
      organization: `${city}${family}診所`,
      state: city,
      postalCode: String(faker.number.int({ min: 100, max: 983 })),
      country: 'TW',
      fullAddress: city + line,
      phone: `02-0000-${faker.string.numeric(4)}`,
    }),
  },
};

const MOST_REPEATS = 8;

export async function loadSampleSource(name: SampleLocale): Promise<SampleSource> {
  const locale = LOCALES[name];
  const [{ faker }, { default: RandExp }] = await Promise.all([locale.load(), import('randexp')]);
  return {
    language: locale.language,
    text: locale.text,
    digest: (text) => createHash('sha256').update(text).digest('hex'),
    persona(seed) {
      faker.seed(seed);
      const gender = faker.helpers.arrayElement(['female', 'male'] as const);
      const { person, location } = faker;
      const parts = {
        family: person.lastName(),
        given: person.firstName(gender),
        line: location.streetAddress(),
        city: location.city(),
      };
      return {
        gender,
        email: `sample${faker.string.numeric(4)}@example.org`,
        ...parts,
        ...locale.describe(faker, parts),
      };
    },
    matching(pattern, seed) {
      // A count such as {1000000} would take all the memory there is.
      if (/\{\d*,?\d{4}/.test(pattern)) return undefined;
      faker.seed(seed);
      try {
        const generator = new RandExp(pattern);
        generator.max = MOST_REPEATS;
        generator.randInt = (min, max) => faker.number.int({ min, max });
        return generator.gen();
      } catch {
        // The validator then says which value does not match.
        return undefined;
      }
    },
  };
}
