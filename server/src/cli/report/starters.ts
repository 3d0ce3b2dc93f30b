import { remember, type Profile } from '../../engine';

/** Gathers the starter profiles that documents were checked against. */
export class StarterList {
  private readonly names = new Map<string, string>();

  add(starters: Iterable<Pick<Profile, 'url' | 'name'>>): void {
    for (const { url, name } of starters) remember(this.names, url, () => name);
  }

  clear(): void {
    this.names.clear();
  }

  get urls(): string[] {
    return [...this.names.keys()];
  }

  /** Undefined where none was used. */
  get sentence(): string | undefined {
    if (this.names.size === 0) return undefined;
    // Two editions of a profile may have one name.
    const names = [...new Set(this.names.values())].join(', ');
    return `Used Flint's starter ${this.names.size === 1 ? 'profile' : 'profiles'} in place of a published guide: ${names}.`;
  }
}
