import { remember } from '../../util/memo';
import { splitCanonical } from '../canonical';
import type { ElementRule } from '../element-rule';
import type { ElementDefinition, ElementSlicing, StructureDefinition } from '../resources';
import { profileRuleOf, referencedRuleOf, typeRuleOf, type SnapshotResolver } from './content';
import { choiceName, isExtension, type Change } from './differential';
import { change, draftOf, fixUrl, without, type Draft } from './draft';
import { mergeElement, mergeProfileRoot } from './merge';
import { insertSlice, raiseMinToSlices, sliceNamed, sliceOfType, startSlice } from './slices';
import { settleTypeSlices, typeOfSlice } from './type-slices';

const BY_URL: ElementSlicing = { discriminator: [{ type: 'value', path: 'url' }], ordered: false, rules: 'open' };

interface Place {
  /** The same element in a type profile that came too late to supply the draft's children. */
  readonly model?: ElementRule | undefined;
  readonly isInSlice?: boolean | undefined;
}

/** Applies the changes of one differential to a draft of its base. */
export class Generator {
  constructor(
    private readonly definition: StructureDefinition,
    private readonly resolver: SnapshotResolver,
    /** A specialization may add elements; a constraint may not. */
    private readonly addsElements: boolean,
  ) {}

  apply(draft: Draft, { element, children }: Change, place: Place = {}): void {
    if (element) this.merge(draft, element);
    if (children.length === 0) return;
    const isUnfolded = draft.children.length > 0;
    const model = (isUnfolded ? profileRuleOf(draft.element, this.resolver) : undefined) ?? place.model;
    if (children.some(({ name }) => !childFor(draft, name))) this.unfold(draft);

    const changesByChild = new Map<Draft, Change[]>();
    for (const own of children) {
      const child = childFor(draft, own.name) ?? this.addChild(draft, own);
      if (child) remember(changesByChild, child, () => []).push(own);
      else this.resolver.warn?.(`its element ${firstId(own)} matches nothing in its base`, firstId(own));
    }
    for (const [child, changes] of changesByChild) {
      const isInSlice = isUnfolded && place.isInSlice;
      this.applyAll(child, changes, { model: model?.child(child.name.replace('[x]', '')), isInSlice });
    }
  }

  private merge(draft: Draft, own: ElementDefinition): void {
    // The root of a resource's profile says nothing of the element that holds the resource.
    const hasRoot =
      own.type?.[0]?.profile && typeRuleOf(draft.element, this.resolver)?.profile.definition.kind !== 'resource';
    const root = hasRoot ? profileRuleOf(own, this.resolver) : undefined;
    const base = root && !root.parent ? mergeProfileRoot(draft.element, root.prose) : draft.element;
    draft.element = mergeElement(base, own, this.definition.url);
  }

  /** Spells out the children that an element has through its type or content reference, and keeps those it has. */
  private unfold(draft: Draft): void {
    const { element, children } = draft;
    if (!element.type && !element.contentReference) return;
    const referenced = referencedRuleOf(element, this.resolver);
    const profiled = profileRuleOf(element, this.resolver);
    const content = profiled?.children.length ? profiled : (referenced ?? typeRuleOf(element, this.resolver));
    const added = content?.children.map(draftOf).filter(({ name }) => !children.some((own) => own.name === name));
    draft.children = [...children, ...(added ?? [])];
    // An extension that is missing, or contains itself, is still known by its URL.
    const [url, ...others] = element.type?.flatMap(({ profile }) => profile ?? []) ?? [];
    if (url && others.length === 0 && isExtension(draft.name)) fixUrl(draft, splitCanonical(url).url);
    if (referenced) draft.element = { type: referenced.definition.type, ...without(element, 'contentReference') };
  }

  private addChild(parent: Draft, { name, element }: Change): Draft | undefined {
    if (!this.addsElements || !element) return undefined;
    const { path, min = 0, max = '*' } = element;
    const child = { name, element: { path, min, max, base: { path, min, max } }, children: [], slices: [] };
    parent.children.push(child);
    return child;
  }

  /** Everything that the differential says under one path: the element itself, then its slices. */
  private applyAll(draft: Draft, changes: readonly Change[], place: Place): void {
    const inherited = draft.element;
    const entries = changes.filter((own) => [undefined, inherited.sliceName].includes(sliceNameOf(draft, own)));
    for (const own of entries) this.apply(draft, own, place);
    const slices = changes.filter((own) => !entries.includes(own));
    const [first] = slices;
    if (!first) return;

    const isUnsliced = !draft.element.slicing && draft.slices.length === 0;
    const ownSlicing = isUnsliced ? first.element?.slicing : undefined;
    const slicing = ownSlicing ?? place.model?.definition.slicing ?? (isExtension(draft.name) ? BY_URL : undefined);
    if (isUnsliced && !slicing && slices.length === 1 && this.applyInPlace(draft, first, entries.length > 0, place))
      return;
    if (slicing && !draft.element.slicing) change(draft, { slicing });
    // Older tools put the slicing on the first slice.
    if (ownSlicing && first.element) slices[0] = { ...first, element: without(first.element, 'slicing') };
    for (const own of slices) this.applyToSlice(draft, own, inherited, place.model);

    const isImplied = !entries.some((own) => own.element);
    const isRenamed = isImplied && slices.every((own) => !own.sliceName);
    if (draft.name.endsWith('[x]')) settleTypeSlices(draft, { isImplied, isRenamed, wasSliced: !!inherited.slicing });
    else if (isImplied && isExtension(draft.name)) raiseMinToSlices(draft);
  }

  /** With nothing to tell it from, a named or renamed element may be the element itself. Says whether it was. */
  private applyInPlace(draft: Draft, own: Change, hasEntry: boolean, place: Place): boolean {
    const type = typeOfSlice(draft, own);
    const isItself = type
      ? !own.sliceName && (hasEntry ? draft.element.type?.length === 1 && !own.element : place.isInSlice)
      : !hasEntry;
    if (!isItself) return false;
    change(draft, type ? { type: [type] } : { sliceName: own.sliceName });
    this.apply(draft, own, place);
    return true;
  }

  private applyToSlice(draft: Draft, own: Change, inherited: ElementDefinition, model: ElementRule | undefined): void {
    const type = typeOfSlice(draft, own);
    const name = sliceNameOf(draft, own) ?? own.name;
    const modelled = model?.slices.find(({ sliceName }) => sliceName === name);
    const slice =
      sliceNamed(draft, name) ??
      (type && !own.sliceName ? sliceOfType(draft, type.code) : undefined) ??
      insertSlice(draft, modelled ? draftOf(modelled) : startSlice(draft, name, inherited, own.element));
    if (type && slice.element.type?.length !== 1) this.merge(slice, { path: '', type: [type] });
    this.apply(slice, own, { model: modelled, isInSlice: true });
  }
}

/** A choice renamed after a type, such as `valueQuantity`, names its slice too. */
function sliceNameOf(draft: Draft, { name, sliceName }: Change): string | undefined {
  return sliceName ?? (name === draft.name || `${name}[x]` === draft.name ? undefined : name);
}

function childFor({ children }: Draft, name: string): Draft | undefined {
  const isNamedBy = ({ name: choice, element }: Draft): boolean =>
    choice.endsWith('[x]') &&
    (choice === `${name}[x]` || element.type?.some(({ code }) => choiceName(choice, code) === name) === true);
  return children.find((child) => child.name === name) ?? children.find(isNamedBy);
}

function firstId({ element, children, name }: Change): string {
  return element?.id ?? element?.path ?? (children[0] ? firstId(children[0]) : name);
}
