// The way into the host, which does all I/O, for cli/, lsp/ and api/. It lists what a door needs and no more.
// Keep to `export { … } from` here: the bundler reads these lines, so that a door loads only what it names.

// Projects: which definitions and settings apply to a document.
export { SetupError } from './packages/setup-error';
export { flintJsonEdits, keepsProfileFor } from './workspace/flint-json-edits';
export { flintJson } from './workspace/markers/flint-json';
export { faultOfRuleKey } from './workspace/rule-keys';
export { Workspace, type ConfigProblem, type DocumentContext, type WorkspaceOptions } from './workspace/workspace';

// Reading files, folders and streams as documents.
export { beginsWithWholeLine, DECIDING_LINES, isReadAsStream } from './workspace/input/documents';
export { readDocuments, readNamedFile, readParts, type InputDocument } from './workspace/input/documents';
export { cannotRead, foundInput, isDataFile, type Input } from './workspace/input/input';
export { inputsAt, STANDARD_INPUT } from './workspace/input/inputs-at';

// Checking.
export { Checker, type CheckResult, type Piece } from './check';
export { analyzeFsh, checkedFsh, type AnalysedEntity, type FshAnalysis } from './check-fsh';
export { emptyFshPart, fshCompleterAt, fshNameAt, fshUsesOf, instanceAt, jsonOfFshAt } from './edit-fsh';
export { fixablePartAt, offsetInFsh, reportOfFsh, safeEditsInFsh, type FshPart, type FshText } from './edit-fsh';
export { isMeantAsFsh } from './workspace/input/documents';
export type { FshProblem } from './fsh/problems';
export type { FshView } from './workspace/fsh-project';
export { measureCoverage } from './coverage';
export { summarizeCheck, type CheckSummary, type ProfileStatus } from './check-summary';
export { checkedDocument, type CheckedDocument, type Issue, type Range } from './issues';

// Baselines: the problems that are known already.
export { BASELINE_FILE } from './workspace/baseline-file';
export { BaselineReader, BaselineWriter, type BaselineRun, type StaleEntry } from './baseline/baseline-run';
export { keepIssues, looseKey, newProblems, type ProblemFilter } from './baseline/known-problems';

// Fixing, formatting and making instances.
export { bundleInstance, bundleResource, type Bundled } from './bundle';
export { contextOfProfile, createInstance } from './new-instance';
export { samplesOf, type NextSample } from './samples';
export { fixDocument, formatDocument, type DocumentToRewrite } from './rewrite';

// Packages: which are missing, and installing them.
export { missingCanonicalOf, missingPackages, replaceableStartersAt, unmetDependenciesAt } from './missing-packages';
export { BundledPackages, DEFINITIONS_FOLDER } from './packages/bundled';
export { GUIDES } from './packages/catalogue';
export { chooseBuildServer } from './packages/install/build-server';
export { installPackages, installTarget } from './packages/install/install';
export type { InstalledPackage, InstallProgress, InstallResult } from './packages/install/install';
export { chooseRegistries, registriesFrom, type RegistrySetting } from './packages/install/registry';
export { describeRequest, parseInstallRequest, type InstallRequest } from './packages/install/request';
export { megabytes } from './packages/limits';
export { labelOf } from './packages/manifest';
export { isBuild, packageCacheFolder } from './packages/package-cache';
export { isRendering, storeRendering } from './renderings';

// Imported terminologies.
export { canonicalOfImport, describeImport, importTerminology } from './terminology-import/import';
export { AmbiguousImport, type ImportOptions, type ImportQuestion } from './terminology-import/request';
export { terminologyFolder, TerminologyStore } from './terminology-import/store/store';

// The network, which is used only when the user asks.
export { parseWebAddress, shownAddress } from './packages/http';
export type { ProxySettings, RelayAddress } from './packages/proxy';
export { startRelay, type Relay } from './packages/relay';
export { answerFilesIn, clearKeptAnswers, keptAnswersFolder } from './packages/tx/kept-answers';
export { TerminologyClient, type ServerSearch, type TerminologySettings } from './packages/tx/terminology-client';

// The user's files.
export { foldersAround, isIgnored, isWithin, listFiles, statOf } from './packages/files';
export { heedInterrupts } from './packages/interrupts';
export { beginUserFile, writeUserFile } from './packages/user-file';
export { readConfigText } from './workspace/markers/config-text';
export { decodeText, encodeText, sniffEncoding } from './text-encoding';
export { textOfFile } from './workspace/resource-file';
export { changedPaths } from './workspace/changed-paths';
