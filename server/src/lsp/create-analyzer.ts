import { DEFINITIONS_FOLDER } from '../host';
import { Analyzer } from './analysis/analyzer';
import type { EditorInfo } from './analysis/task';
import { FEATURES } from './features';

/** Each thread makes its own, and they must be alike: a document's size may not change its results. */
export function createAnalyzer(editor: EditorInfo): Analyzer {
  const tasks = FEATURES.flatMap((feature) => [...feature.tasks, ...(feature.workspaceTasks ?? [])]);
  return new Analyzer(DEFINITIONS_FOLDER, editor, tasks);
}
