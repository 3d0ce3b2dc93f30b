import type { Feature } from '../feature';
import { bundling } from './bundle';
import { chooseProfile } from './choose-profile';
import { codeActions } from './code-actions';
import { completion } from './completion';
import { coverage } from './coverage';
import { conversion } from './convert';
import { definitions } from './definition';
import { diagnostics } from './diagnostics';
import { fhirPaths } from './fhirpath';
import { fileWatching } from './file-watching';
import { fshPreview } from './fsh-preview';
import { generatedFiles } from './generated-files';
import { hovers } from './hover';
import { importTerminologies } from './import-terminology';
import { hints } from './inlay-hints';
import { install } from './install';
import { newInstances } from './new-instance';
import { newSamples } from './new-sample';
import { profileView } from './profile-view';
import { references } from './references';
import { renamedFiles } from './renamed-files';
import { ruleOff } from './rule-off';
import { symbols } from './symbols';
import { tables } from './table';
import { terminologyServer } from './terminology-server';
import { unsavedFiles } from './unsaved-files';
import { validateWorkspace } from './validate-workspace';

export const FEATURES: readonly Feature[] = [
  diagnostics,
  completion,
  hovers,
  codeActions,
  ruleOff,
  hints,
  symbols,
  definitions,
  references,
  newInstances,
  newSamples,
  profileView,
  coverage,
  fshPreview,
  conversion,
  bundling,
  fhirPaths,
  tables,
  fileWatching,
  renamedFiles,
  unsavedFiles,
  generatedFiles,
  install,
  importTerminologies,
  terminologyServer,
  chooseProfile,
  validateWorkspace,
];
