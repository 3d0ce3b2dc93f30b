import type { CancellationToken } from 'vscode-languageserver';
import { FILL_LEVELS, isMadeUpUrl, listOf, SAMPLE_LOCALES, type Refusal } from '../../engine';
import { samplesOf } from '../../host';
import type { DocumentTask } from '../analysis/task';
import { NEW_SAMPLE_REQUEST, type NewSample, type NewSampleParams } from '../examples-protocol';
import type { Feature } from '../feature';

const sampleTask: DocumentTask<NewSampleParams, Promise<NewSample | Refusal>> = {
  name: 'new sample',
  servesFsh: 'definitions',
  servesUndecided: true,
  async run({ analysis, context }, params) {
    if (!FILL_LEVELS.includes(params.fill)) return { refusal: `"fill" must be ${listOf(FILL_LEVELS)}.` };
    if (!SAMPLE_LOCALES.includes(params.locale ?? 'en'))
      return { refusal: `"locale" must be ${listOf(SAMPLE_LOCALES)}.` };
    const next = await samplesOf(context, params.profile, params);
    if ('refusal' in next) return next;
    const sample = next();
    return { ...sample.write(analysis.document.format, params.indent), errors: sample.errors, notes: sample.notes };
  },
};

export const newSamples: Feature = {
  tasks: [sampleTask],
  register({ connection, documents, answer }) {
    connection.onRequest(NEW_SAMPLE_REQUEST, async (params: NewSampleParams, token: CancellationToken) => {
      const sample = await answer(sampleTask, params, token);
      // Such a sample does not name its profile.
      if (sample && 'url' in sample && !params.bundle && isMadeUpUrl(sample.url)) {
        documents.tell({ kind: 'choice', uri: params.textDocument.uri, canonical: sample.url });
      }
      return sample;
    });
    return {};
  },
};
