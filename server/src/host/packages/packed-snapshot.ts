import { ElementContent } from '../../engine/definitions/element-content';
import { ElementHead, type SnapshotTree, type WrittenHead } from '../../engine/definitions/snapshot-tree';
import type { ElementDefinition } from '../../engine/definitions/resources';
import type { PackedProfile } from './pack-format';

const LINE_FEED = 0x0a;

/** The parts of elements that a pack's profiles share. Each is parsed once, when a first element needs it. */
export class Parts {
  private readonly heads = new Map<number, ElementHead>();
  private readonly contents = new Map<number, ElementContent>();

  constructor(private readonly bytes: Buffer) {}

  head(start: number): ElementHead {
    let head = this.heads.get(start);
    if (!head) this.heads.set(start, (head = new ElementHead(this.parse(start) as WrittenHead)));
    return head;
  }

  content(start: number): ElementContent {
    let content = this.contents.get(start);
    if (!content) this.contents.set(start, (content = new ElementContent(this.parse(start) as ElementDefinition)));
    return content;
  }

  private parse(start: number): unknown {
    return JSON.parse(this.bytes.toString('utf8', start, this.bytes.indexOf(LINE_FEED, start)));
  }
}

export class PackedSnapshot implements SnapshotTree {
  readonly root: number;
  readonly firstChild: readonly number[];
  readonly nextSibling: readonly number[];

  constructor(
    private readonly profile: PackedProfile,
    private readonly parts: Parts,
  ) {
    this.root = profile.root;
    this.firstChild = profile.firstChild;
    this.nextSibling = profile.nextSibling;
  }

  head(position: number): ElementHead {
    return this.parts.head(this.profile.heads[position] as number);
  }

  content(position: number): ElementContent {
    return this.parts.content(this.profile.contents[position] as number);
  }
}
