// Node's Windows paths stand in for the system's own.
import { afterEach, describe, expect, it, vi } from 'vitest';
import { SarifReport } from '../../server/src/cli/report/sarif';
import { fileOf } from '../../server/src/lsp/uris';
import { writeAtomically } from '../../server/src/host/packages/atomic-write';
import { isWithin } from '../../server/src/host/packages/files';
import { matcherOf, pathFrom } from '../../server/src/host/workspace/glob';

const { renameSync } = vi.hoisted(() => ({ renameSync: vi.fn() }));
vi.mock('node:path', async (original) => (await original<typeof import('node:path')>()).win32);
vi.mock('node:fs', () => ({ renameSync, mkdirSync: vi.fn(), writeFileSync: vi.fn(), rmSync: vi.fn() }));

afterEach(() => {
  vi.restoreAllMocks();
  renameSync.mockReset();
});

describe('on Windows', () => {
  it("a drive's letter may come in either case", () => {
    expect(fileOf('file:///C:/Ward/a.json')).toBe(fileOf('file:///c%3A/Ward/a.json'));
    expect(isWithin('C:\\Ward', 'c:\\ward\\beds\\a.json')).toBe(true);
    expect(isWithin('C:\\Ward', 'C:\\Wards\\a.json')).toBe(false);
    expect(isWithin('C:\\Ward', 'D:\\Ward\\a.json')).toBe(false);
  });

  it('a pattern matches with either separator', async () => {
    const path = pathFrom('C:\\Ward', 'c:\\Ward\\drafts\\old\\a.json');
    for (const glob of ['drafts/**/*.json', 'drafts\\old']) expect((await matcherOf(glob))(path)).toBe(true);
  });

  it('SARIF has URIs, not paths', () => {
    vi.spyOn(process, 'cwd').mockReturnValue('C:\\Ward');
    let text = '';
    const report = new SarifReport({ write: (piece: string) => (text += piece) } as any);
    const place = { line: 0, character: 0 };
    report.startFile('c:\\Ward\\bed 1\\a#.json');
    const issue = { code: 'syntax', severity: 'error', message: 'Broken.', range: { start: place, end: place } };
    report.add({ issues: [issue], starters: [] } as any);
    report.finish({ unreadable: 0 } as any);
    expect(text).toContain('"uri":"bed%201/a%23.json"');
  });

  it('a file that is held for a moment is replaced all the same, and one that stays held is an error', () => {
    vi.spyOn(process, 'platform', 'get').mockReturnValue('win32');
    const refuse = () => {
      throw Object.assign(new Error('held'), { code: 'EPERM' });
    };
    renameSync.mockImplementationOnce(refuse);
    writeAtomically('C:\\Ward\\a.json', '{}');
    expect(renameSync).toHaveBeenCalledTimes(2);
    renameSync.mockImplementation(refuse);
    expect(() => writeAtomically('C:\\Ward\\a.json', '{}')).toThrow('held');
  });
});
