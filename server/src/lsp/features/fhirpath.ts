import type { CancellationToken, TextDocumentPositionParams } from 'vscode-languageserver';
import { fhirPathAt, query } from '../../engine';
import { rangeOf, type DocumentTask } from '../analysis/task';
import { EVALUATE_REQUEST, FHIRPATH_AT_REQUEST, type Evaluated, type EvaluateParams } from '../data-protocol';
import type { Feature } from '../feature';

const evaluateTask: DocumentTask<EvaluateParams, Evaluated> = {
  name: 'evaluate FHIRPath',
  run({ analysis, text }, { expression }) {
    const answer = query(analysis, expression);
    if ('error' in answer) return answer;
    const results = answer.results.map(({ span, ...result }) => ({ ...result, range: span && rangeOf(text, span) }));
    return { ...answer, results };
  },
};

const pathTask: DocumentTask<TextDocumentPositionParams, string | undefined> = {
  name: 'FHIRPath at',
  run: ({ analysis, text }, { position }) => fhirPathAt(analysis, text.offsetAt(position)),
};

export const fhirPaths: Feature = {
  tasks: [evaluateTask, pathTask],
  register({ connection, answer }) {
    connection.onRequest(EVALUATE_REQUEST, (params: EvaluateParams, token: CancellationToken) =>
      answer(evaluateTask, params, token),
    );
    connection.onRequest(FHIRPATH_AT_REQUEST, (params: TextDocumentPositionParams, token: CancellationToken) =>
      answer(pathTask, params, token),
    );
    return {};
  },
};
