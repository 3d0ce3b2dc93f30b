import { expect, it } from 'vitest';
import { changedPaths } from '../../server/src/host';
import { write } from '../packages/support';
import { open } from './support';

const many = (folder: string) => Array.from({ length: 150 }, (_, at) => `${folder}/${at}.json`);

it('takes a folder for its many changed files, but for those that hold settings', () => {
  const files = [...many('/p/new'), '/p/new/flint.json', '/p/one.json'];
  expect(changedPaths(files)).toEqual(['/p/new/flint.json', '/p/new', '/p/one.json']);
});

it('finds through the folder a file that appeared and one that was edited', async () => {
  const project = open({ 'flint.json': {}, 'data/a.json': { resourceType: 'Patient', id: 'a' } });
  const found = async () => {
    const { settings } = await project.context('open.json', { resourceType: 'Patient' });
    return ['a', 'edited', 'b'].filter((id) => settings.resolveExternal!(`Patient/${id}`));
  };
  expect(await found()).toEqual(['a']);
  write(project.home, {
    'data/a.json': { resourceType: 'Patient', id: 'edited' },
    'data/b.json': { resourceType: 'Patient', id: 'b' },
  });
  expect(project.workspace.fileChanged('data')).toBe(true);
  expect(await found()).toEqual(['edited', 'b']);
});
