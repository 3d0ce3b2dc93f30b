// Instances with sample data, for every door.
import { randomUUID } from 'node:crypto';
import { usableProfile } from '../engine/features/new-instance';
import type { Refusal } from '../engine/features/results';
import { Sampler, type Sample } from '../engine/features/sample-data';
import type { SampleRequest } from '../engine/features/sample-data/options';
import { loadSampleSource } from './sample-source';
import type { DocumentContext } from './workspace/workspace';

/** Each call gives another sample. With a seed, the first is the same however many follow. */
export type NextSample = () => Sample;

export async function samplesOf(
  { service, settings, catalogue }: DocumentContext,
  wanted: string,
  { fill, bundle, locale = 'en', seed = randomUUID() }: SampleRequest,
): Promise<NextSample | Refusal> {
  const questionnaire = service.definitions.locate(wanted, 'Questionnaire').length > 0 ? wanted : undefined;
  const profile = usableProfile(service, questionnaire ? 'QuestionnaireResponse' : wanted);
  if ('refusal' in profile) return profile;
  const source = await loadSampleSource(locale);
  const sampler = new Sampler(
    profile,
    service.terminology,
    { fill, bundle, source, questionnaire, catalogue },
    settings.rules,
  );
  let made = 0;
  return () => sampler.sample(`${seed}/${made++}`);
}
