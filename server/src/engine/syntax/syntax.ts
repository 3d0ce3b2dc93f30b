// What the features need of a way to write FHIR. They work on the tree and on templates, and a syntax makes the text.
import type { Definitions } from '../definitions/definitions';
import type { Shape } from '../definitions/shape';
import type { FhirNode } from '../model/fhir-node';
import type { SnippetEdit } from './edits';
import type { Layout } from './layout';
import type { Located } from './locate';
import type { Rendered, Template, TemplateProperty } from './template';
import type { JsonNode, ParsedDocument, Span, TextEdit } from './tree';

/** A syntax that lacks an optional method lacks the features named beside it. */
export interface Syntax {
  /** Never throws. The tree is the one that the resource has in FHIR's JSON, with offsets into this text. */
  parse(text: string, definitions?: Definitions): ParsedDocument;
  /** The innermost node at an offset. */
  nodeAt(document: ParsedDocument, offset: number): Located | undefined;
  /** The text that opens an object or an array. A hover belongs on it, and a hint after it. */
  openingOf(container: JsonNode, document: ParsedDocument): Span;
  /** Where a string's content is written, without its quotes. */
  contentOf(document: ParsedDocument, string: JsonNode): Span;
  /** Where a part of a string's content is written, escapes counted. All of the node, where that cannot be told. */
  partOf(document: ParsedDocument, string: JsonNode, part: Span): Span;

  /** For completion. Undefined where nothing can be written. `elementOf` finds the element that a value became. */
  cursorAt?(
    document: ParsedDocument,
    offset: number,
    elementOf: (json: JsonNode) => FhirNode | undefined,
  ): Cursor | undefined;
  /** For quick fixes, Fix All, rename, the profile view's inserts and declaring a profile. */
  changesTo?(document: ParsedDocument): Changes;
  /** For Tidy. Comments stay, and move with the member that they are about. */
  rearrange?(document: ParsedDocument, root: Arrangement): TextEdit[];
  /** For New Instance: a resource as a whole document, without a last line break. */
  render?(resource: Template, layout: Layout, definitions: Definitions): Rendered;
}

/**
 * Collects the changes of one fix, so that their edits agree with each other. A removal also removes each container
 * that it leaves empty. A primitive's id and extensions are under `_name`, in templates as in the tree.
 */
export interface Changes {
  /** Sets a value, or puts a whole new element or list in its place. */
  replace(value: JsonNode, template: Template): this;
  /** Gives an element a child that it lacks, at its place in the specification's order. */
  add(owner: FhirNode, key: string, template: Template): this;
  /** The same for an object without a type: before the given member, or last. */
  addBefore(object: JsonNode, key: string, template: Template, before: JsonNode | undefined): this;
  /** Adds an item to a list: before the given one where the syntax can, or else last. */
  append(list: JsonNode, template: Template, before?: JsonNode): this;
  /** Removes a value. A primitive's id and extensions stay. */
  removeValue(value: JsonNode): this;
  /** Removes one repetition of an element, with its id and extensions. */
  removeElement(element: FhirNode): this;
  /** Removes all repetitions of an element, with their ids and extensions. */
  removeProperty(property: JsonNode): this;
  /** Renames all repetitions of an element. `key` has no underscore. */
  rename(property: JsonNode, key: string): this;
  /** Makes an item the last of the target's list with this key, and makes that list if it is absent. */
  move(item: JsonNode, target: FhirNode, key: string): this;
  /** Puts each of `sorted` in the place of the item with the same index. */
  reorder(items: readonly FhirNode[], sorted: readonly FhirNode[]): this;
  /** In the order of the text, and each snippet numbers its own tab stops. None where the changes cannot be written. */
  edits(): SnippetEdit[];
}

/** What is being typed. The span is what a completion replaces. */
export interface Cursor extends Span {
  /** The object or array that the cursor is directly in. */
  readonly container: JsonNode;
  /** What is due: a new element's name, another name for one that has a value, a value, or an item of a list. */
  readonly role: 'key' | 'rename' | 'value' | 'item';
  /** For a value, the name of its element. */
  readonly key: string | undefined;
  /** The `start` of the node that is being typed over, if any. */
  readonly valueStart: number | undefined;
  /** The text from the start of the span to the cursor. */
  readonly typed: string;
  /** What is typed, without punctuation before it. */
  readonly query: string;
  /** The container's members, other than the one being typed. */
  readonly others: readonly JsonNode[];
  /**
   * Each repetition is written by itself and in the specification's order, and a primitive holds its own extensions.
   * Inside a primitive that has none yet, `container` is its value.
   */
  readonly writesElements?: boolean;
  readonly writer: CursorWriter;
}

/** Writes templates at one cursor. Where a method gives undefined, that completion is not offered. */
export interface CursorWriter {
  /** For a value or an item. */
  value(template: Template): CursorEdits | undefined;
  /** For a key: whole properties, or the first one's name alone where the cursor renames. */
  properties(properties: readonly TemplateProperty[]): CursorEdits | undefined;
  /**
   * Gives the object around the cursor these properties: the cursor's own, those it lacks, and new values for the
   * `replaced` ones that it has. A replaced one that is not among the properties goes.
   */
  merge(properties: readonly TemplateProperty[], replaced: readonly string[]): CursorEdits | undefined;
  /** For a key: adds an item to a list that the object has already. */
  append(list: JsonNode, template: Template): CursorEdits | undefined;
}

/** What is being typed in a syntax that names elements by their paths, as FSH does. */
export interface PathCursor extends Pick<Cursor, 'start' | 'end' | 'typed' | 'query'> {
  /** What is due: the resource's profile, the next step of a path, a slice of the last step, or a value. */
  readonly role: 'profile' | 'step' | 'slice' | 'value' | 'name';
  /** For the role `name`: the project's own names that fit, each with what it stands for. */
  readonly names?: ReadonlyMap<string, string | undefined>;
  readonly steps: readonly PathStep[];
  /** What other rules give the children of the resource, and of the element at each step: texts, codes and names. */
  readonly values?: readonly ReadonlyMap<string, string>[];
  /** For a value in an item of a list, the same value in the list's other items. */
  valuesBeside?(): readonly string[];
  /** The code system that is written for a code. */
  readonly system?: string;
  /** For a step, `shape` is that of its one value. */
  writeName(name: string, slice?: string, shape?: Shape): CursorEdits;
  /** `chosen` is the offer's label, such as a code. */
  writeValue?(template: Template, shape: Shape, chosen: string): CursorEdits | undefined;
}

export interface PathStep {
  readonly key: string;
  /** A slice and its reslices, or the name or URL of an extension. */
  readonly slices: readonly string[];
  /** For an element that holds a resource: the type, or the name of the instance, that was put there. */
  held?(): string | undefined;
}

export interface CursorEdits {
  /** Lies on one line and contains the cursor. Its text is indented in full, so the editor must not indent it again. */
  readonly edit: SnippetEdit;
  /** Edits elsewhere: a missing comma, a coding's system and display. */
  readonly additionalEdits?: readonly TextEdit[];
  /** The first tab stop has completions of its own, so the list should open again. */
  readonly suggestsAgain?: boolean;
  /** What `additionalEdits` write that the cursor should move into. `offset` is in the text after all the edits. */
  readonly addedItem?: Rendered & { readonly offset: number };
  /** Its place is not at the cursor, so the edits move its neighbours. */
  readonly belongsElsewhere?: boolean;
}

/** What Tidy wants a value to become. */
export interface Arrangement {
  readonly json: JsonNode;
  /** The members that stay, in their new order; at least one. Undefined where the value stays as it is written. */
  readonly members?: readonly Arrangement[];
  /** An empty item that only keeps its place, because the parallel `name` or `_name` array has content there. */
  readonly becomesNull?: boolean;
}
