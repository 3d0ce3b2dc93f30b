import type { Definitions } from '../../definitions/definitions';
import type { Profile } from '../../definitions/profile';
import { typeRulesFor } from '../../definitions/shape';
import type { Member, Site } from './site';

/** The resources of one sample. It outlasts a draft, so that an early reference can lead to a later entry. */
export class Cast {
  private readonly members = new Map<string, Member>();

  constructor(private readonly definitions: Definitions) {}

  /** The first, second or later resource of a profile. */
  member(profile: Profile, occurrence = 0): Member {
    const key = `${profile.url}#${occurrence}`;
    const member = this.members.get(key) ?? { key, profile };
    this.members.set(key, member);
    return member;
  }

  /** Where a reference leads. Those that can share a resource do, so that a sample is about one patient. */
  targetOf(site: Site, variant: number): Member | undefined {
    const allowed = this.allowedTargets(site);
    const usual = allowed.find(({ type }) => type === 'Patient' && /^(subject|patient|for)$/.test(site.name));
    const profile = allowed[((usual ? allowed.indexOf(usual) : 0) + variant) % allowed.length];
    if (!profile) return undefined;
    // A resource of a derived profile might belong in another slice.
    const isExact = site.shape.slices.length > 0 && profile.type !== 'Patient';
    const fitting = [...this.members.values()].filter(
      (member) =>
        member !== site.member &&
        (isExact ? [member.profile] : member.profile.lineage).some(({ url }) => url === profile.url),
    );
    const [mostDerived] = fitting.sort((a, b) => b.profile.lineage.length - a.profile.lineage.length);
    return mostDerived ?? this.member(profile, site.member === this.member(profile) ? 1 : 0);
  }

  /** Those of the most specific rule whose targets are on this machine. */
  private allowedTargets({ shape, parent }: Site): Profile[] {
    const owner = parent?.shape.type.name === 'CodeableReference' ? parent.shape : shape;
    for (const rule of owner.rules.toReversed()) {
      const named = typeRulesFor(rule, owner.type).flatMap(({ targetProfiles }) => targetProfiles);
      const found = named.flatMap((url) => rule.profile.resolve(url) ?? []);
      const concrete = found.filter(({ type }) => this.definitions.type(type)?.isAbstract === false);
      if (concrete.length > 0) return concrete;
      if (found.length > 0) break;
    }
    return ['Patient', 'Observation'].flatMap((type) => this.definitions.type(type)?.profile ?? []);
  }
}
