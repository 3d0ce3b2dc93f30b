export interface Pin {
  /** On npm. */
  readonly name: string;
  readonly version: string;
  readonly sha512: string;
  /** The id that the package ships under, where it is not its name. */
  readonly id?: string;
  /** A guide ships with all its canonical resources; the core with those that validation and authoring read. */
  readonly isGuide?: boolean;
}

/** The packages that ship with Flint. `server/src/host/packages/bundled.ts` says which FHIR version uses which. */
export const PINS: readonly Pin[] = [
  {
    name: 'hl7.fhir.r4.examples',
    version: '4.0.1',
    sha512: 'DXBdIZOeQaSKIgCU7w6HOC7sw/6BzylmipLkBW4f//pT+Bc94x+8LImwTdvaNThPJoOzpBzvxAzNqjeu3X/zLw==',
    // The core package of R4 is not on npm; this one holds the same definitions among its examples.
    // Its Bundles only repeat them, or add what the core package lacks too.
    id: 'hl7.fhir.r4.core',
  },
  {
    name: 'hl7.terminology.r4',
    version: '7.0.1',
    sha512: 'UamZUcARk/TEaJb7X0hDyANmC7bCv0Jof0u0uGIOB2O9VQX0uV45Vf4EyONHM6Sejv6q7sXEAzKAQsgw1Cld3A==',
  },
  {
    name: 'hl7.fhir.uv.extensions.r4',
    version: '5.3.0-ballot-tc1',
    sha512: 'mhPmWj0dZvIC7JQLkqxT42/UpoIyYwFtSiIZbhX/ArfX96hR5oTqNvAUvMD+dMH45m4mGMQ19WyCZFpP1OLEbQ==',
  },
  {
    name: 'hl7.fhir.us.mcode',
    version: '4.0.0',
    sha512: 'HJogFi9rQetIUE8gqKFq2tt4I8ukdH3PUCQO5jBiKxYUgh+vrlXvkWkt/XuYOzpNPdfRmsj3LG4UJm5o1g2OlA==',
    isGuide: true,
  },
  {
    name: 'hl7.fhir.r4b.core',
    version: '4.3.0',
    sha512: '2Xa3QB5PQxNchsA8chSq3OLMHJf55iEc44bZCFaRarX6Leo8qjeTXSq4RNSMpvKtfG4u7CkWpEmlQtb0rwLWFw==',
  },
  {
    name: 'hl7.fhir.r5.core',
    version: '5.0.0',
    sha512: '0TvJB1KKtokn/P2mRwcqEY8v8RN8IE/pQjvtlsPaJdYaDfYx4UBhuY4afAGeQjW01p9SNYPphxAFFkEsS6P05A==',
  },
  {
    name: 'hl7.terminology.r5',
    version: '7.0.1',
    sha512: 'fFzOHMFKtMBX1T9O1ap/f4n506Dm6Ze7FWh9n7g6B9zEXzNyaF4HURMT2UzpNHYh3cIJuvIZZdpwizPMg5ryHA==',
  },
  {
    name: 'hl7.fhir.uv.extensions.r5',
    version: '5.3.0-ballot-tc1',
    sha512: 'LjFkDQ542nlYNKV5dWz06XAhsZPapfJ5/XqqOPsGgLEGP4xBznATtFLdApL0O0dlNlvD5diiX7s2o50xKXvPfg==',
  },
];
