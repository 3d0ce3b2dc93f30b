import type { FhirVersion } from '../../server/src/engine/definitions/package';
import { parseJson } from '../../server/src/engine/syntax/json/parse';
import { Service } from '../../server/src/engine/service';
import type { ValidationSettings } from '../../server/src/engine/validation/settings';
import { optionsWith, textOf } from './engine';

/** A validator over the core and some definitions of a test's own. */
export function validatorWith(resources: any[] = [], fhirVersion: FhirVersion = '4.0.1') {
  const service = new Service(optionsWith(resources, fhirVersion));
  const analyze = (resource: unknown, settings?: ValidationSettings) =>
    service.analyze(parseJson(textOf(resource)), settings);
  const problems = (resource: unknown, settings?: ValidationSettings) => {
    const analysis = analyze(resource, settings);
    return analysis.problems.map(({ severity, code, path, message, start, end, related }) => ({
      severity,
      code,
      path,
      message,
      marked: analysis.document.text.slice(start, end),
      related: related?.map((span) => span.message),
    }));
  };
  const errors = (resource: unknown, settings?: ValidationSettings) =>
    problems(resource, settings).filter(({ severity }) => severity === 'error');
  /** Each error as `code path marked-text`. */
  const faults = (resource: unknown, settings?: ValidationSettings) =>
    errors(resource, settings).map(({ code, path, marked }) => `${code} ${path} ${marked}`);
  const notes = (resource: unknown, settings?: ValidationSettings) =>
    problems(resource, settings).flatMap(({ code, message }) => (code === 'not-checked' ? message : []));
  return { service, analyze, problems, errors, faults, notes };
}

/** A resource that declares a profile. */
export const instanceOf = (definition: { url: string; type: string }, content: object = {}) => ({
  resourceType: definition.type,
  meta: { profile: [definition.url] },
  ...content,
});
