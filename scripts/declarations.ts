import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { writeAtomically } from '../server/src/host/packages/atomic-write';

/** The library's entry point, and the one file whose types it exports. */
const PUBLIC_MODULES = ['index', 'types'];

/** Writes the library's published types, from its source. */
export function buildDeclarations(root: string): void {
  for (const name of PUBLIC_MODULES) {
    const fileName = join(root, 'server/src/api', `${name}.ts`);
    const { outputText, diagnostics: [fault] = [] } = ts.transpileDeclaration(readFileSync(fileName, 'utf8'), {
      fileName,
      reportDiagnostics: true,
    });
    if (fault) throw new Error(`${fileName}: ${ts.flattenDiagnosticMessageText(fault.messageText, '\n')}`);
    writeAtomically(join(root, 'dist/types', `${name}.d.ts`), outputText);
  }
}
