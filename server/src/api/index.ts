// The library's entry point. It checks the arguments, and hands the work to jobs.ts on another thread.
import { resolve } from 'node:path';
import { checkOptions, checkString, textOf } from './arguments';
import { call, callAndWait } from './thread';
import { FlintError, type Flint, type FlintOptions, type NewOptions, type ValidateOptions } from './types';

export * from './types';

let instances = 0;

/** Loads the packages, and rejects with a `FlintError` if an option is wrong or a package cannot be loaded. */
export async function createFlint(options: FlintOptions = {}): Promise<Flint> {
  checkOptions('createFlint', options, {
    packages: 'strings',
    fhirVersion: 'string',
    rules: 'levels',
    assumeRestReferences: 'boolean',
    cwd: 'string',
  });
  const setup = { ...options, packages: [...(options.packages ?? [])], rules: { ...options.rules } };
  const instance = { ...setup, cwd: resolve(options.cwd ?? ''), id: instances++ };
  await call(instance, 'open');
  return {
    validate: (resource, given) => callAndWait(instance, 'validate', textOf(resource), profilesOf('validate', given)),
    fix: (resource, given) => callAndWait(instance, 'fix', textOf(resource), profilesOf('fix', given)),
    format: (resource) => callAndWait(instance, 'format', textOf(resource)),
    convert(resource, given) {
      if (typeof given !== 'object' || given?.to === undefined) {
        throw new FlintError('usage', 'convert needs the format to write, as in convert(resource, { to: "xml" }).');
      }
      checkOptions('convert', given, { to: 'string' });
      return callAndWait(instance, 'convert', textOf(resource), given.to);
    },
    query: (resource, expression) =>
      callAndWait(instance, 'query', textOf(resource), checkString('The expression', expression)),
    new(profile: string, given?: NewOptions) {
      // As the callback of `map`, it gets an index here.
      const own = typeof given === 'number' ? {} : (given ?? {});
      checkOptions('new', own, { format: 'string', fill: 'string', locale: 'string', seed: 'seed', bundle: 'boolean' });
      const { format = 'json', fill, locale, seed, bundle } = own;
      checkString('The profile', profile);
      if (fill) return callAndWait(instance, 'sample', profile, format, { fill, locale, seed, bundle });
      if (locale !== undefined || seed !== undefined || bundle) {
        throw new FlintError('usage', '"locale", "seed" and "bundle" are for sample data. Add "fill".');
      }
      return callAndWait(instance, 'new', profile, format);
    },
  };
}

function profilesOf(method: string, options: ValidateOptions = {}): readonly string[] {
  checkOptions(method, options, { profiles: 'strings' });
  return [...(options.profiles ?? [])];
}
