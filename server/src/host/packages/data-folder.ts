import { isAbsolute, join } from 'node:path';

/** Where this system keeps a user's own data. Unlike a cache, no clean-up may empty it. */
export function userDataFolder(home: string, env: NodeJS.ProcessEnv, platform: string = process.platform): string {
  const { XDG_DATA_HOME: xdg, LOCALAPPDATA: localAppData } = env;
  if (xdg && isAbsolute(xdg)) return join(xdg, 'flint');
  if (platform === 'win32') return join(localAppData || join(home, 'AppData', 'Local'), 'flint', 'Data');
  return join(home, platform === 'darwin' ? 'Library/Application Support' : '.local/share', 'flint');
}
