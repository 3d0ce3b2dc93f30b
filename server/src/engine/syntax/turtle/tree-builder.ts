// Triples to the tree that the same resource would have in JSON. Either form of RDF is read under any FHIR version,
// since the IG Publisher writes the R5 form for R4 guides too.
import type { Definitions } from '../../definitions/definitions';
import type { Shape } from '../../definitions/shape';
import type { Slot } from '../../definitions/slot';
import { remember } from '../../util/memo';
import { capitalize, quote } from '../../util/text';
import { attach, attachItems, containerFor, scalar, type Item, type Written } from '../element-tree';
import { LIMITS, LimitError } from '../limits';
import type { JsonNode, Span, SyntaxFault } from '../tree';
import { typesOfLiteral, typesWithElements } from './choice-type';
import type { Graph, Term, Triple } from './graph';
import { FHIR_IRI } from './sniff';

const RDF = 'http://www.w3.org/1999/02/22-rdf-syntax-ns#';

/** One repetition of an element. */
interface Member {
  readonly predicate: Term;
  readonly node: Term;
}

export class TreeBuilder {
  readonly faults: SyntaxFault[] = [];
  private readonly visited = new Set<string>();
  private depth = 0;

  /** An element with no definition is read untyped: its value is a string, and it is an array only if it repeats. */
  constructor(
    private readonly graph: Graph,
    private readonly definitions: Definitions | undefined,
  ) {}

  readRoot(): JsonNode | undefined {
    const all = [...this.graph.triples.values()].flat();
    const marked = all.filter(
      ({ predicate, object }) => nameOf(predicate) === 'nodeRole' && nameOf(object) === 'treeRoot',
    );
    const objects = new Set(all.flatMap((triple) => (isElement(triple) ? triple.object.value : [])));
    for (const { predicate, object } of all) if (predicate.value === `${RDF}first`) objects.add(object.value);
    const candidates = marked.length > 0 ? marked : all.filter((triple) => isElement(triple));
    const subject = candidates.find(({ subject }) => !objects.has(subject.value) && this.classOf(subject))?.subject;
    const resource = subject ?? marked[0]?.subject;
    if (!resource) {
      const message = 'This Turtle holds no FHIR resource: nothing has "fhir:nodeRole fhir:treeRoot".';
      return void this.fault({ start: 0, end: 1 }, message, undefined);
    }
    this.visited.add(resource.value);
    const root = this.readResource(resource, resource);
    const stray = all.find((triple) => !this.visited.has(triple.subject.value) && isElement(triple));
    if (stray && this.faults.length === 0) {
      this.fault(stray.subject, 'This is no part of the resource. A file holds one resource, or a Bundle.', root);
    }
    return root;
  }

  private readResource(node: Term, nameSpan: Span): JsonNode {
    const object = containerFor('object', { nameSpan, end: nameSpan.end });
    const declared = this.classOf(node);
    const name = declared && elementName(declared);
    if (declared && name) attach(object, scalar('string', name, declared), declared, 'resourceType');
    else {
      this.fault(nameSpan, 'A resource needs its type, as in "a fhir:Patient".', object);
      object.damaged = true;
    }
    const type = name ? this.definitions?.type(name) : undefined;
    this.fill(object, node, type?.isResource ? type.shape : undefined);
    return object;
  }

  private fill(object: JsonNode, node: Term, shape: Shape | undefined): void {
    if ((this.depth += 1) > LIMITS.depth / 2) throw new LimitError('depth', node.start);
    const groups = new Map<string, Member[]>();
    const lists = new Set<string>();
    for (const triple of this.about(node)) {
      const { predicate, object: target } = triple;
      if (nameOf(predicate) === undefined && predicate.value !== `${RDF}type`) {
        this.fault(predicate, `${quote(predicate.value)} is not a predicate of FHIR.`, object);
      } else if (isValue(triple) && shape && !shape.type.isPrimitive) {
        this.fault(target, `${shape.type.name} has elements, and no value of its own.`, object);
        object.damaged = true;
      }
      if (!isElement(triple)) continue;
      this.checkOwner(predicate, shape, object);
      const items = this.listAt(target, object);
      for (const item of items ?? [target]) {
        const key = this.keyOf(predicate, item, node, shape, object);
        if (key !== undefined) remember(groups, key, () => []).push({ predicate, node: item });
        if (key !== undefined && items) lists.add(key);
      }
    }
    for (const [key, members] of groups) this.readElement(object, key, members, shape, lists.has(key));
    object.end = object.children.reduce((end, child) => Math.max(end, child.end), object.end);
    this.depth -= 1;
  }

  private readElement(
    object: JsonNode,
    key: string,
    members: Member[],
    shape: Shape | undefined,
    isList: boolean,
  ): void {
    const property = shape?.properties.get(key);
    const repeats = property ? property.slot.repeats : isList || members.length > 1;
    const [first, second] = members;
    if (second && !repeats) this.fault(second.node, `There can be one ${quote(key)}, and this is another.`, object);
    const own = property?.slot.shape(property.typeName);
    const items = (repeats ? this.inOrder(members, object) : members.slice(0, 1)).flatMap(
      ({ predicate, node }) => this.readItem(node, repeats ? node : predicate, own, object) ?? [],
    );
    attachItems(object, key, items, 'value', repeats, first?.predicate);
    // An unknown element is reported once, without a `_name`.
    if (property || !shape) attachItems(object, `_${key}`, items, 'extras', repeats, first?.predicate);
  }

  private readItem(node: Term, nameSpan: Span, shape: Shape | undefined, parent: JsonNode): Item | undefined {
    const element: Written = { nameSpan, end: node.end };
    if (node.kind === 'Literal') {
      if (shape && shape.type.name !== 'xhtml') {
        const advice = 'Write [ fhir:v … ], or [ fhir:value … ] in the R4 form';
        this.fault(
          node,
          `An element is a node, not a bare value.${shape.type.isPrimitive ? ` ${advice}.` : ''}`,
          parent,
        );
      }
      const value = scalar(shape?.type.jsonForm ?? 'string', node.value, node);
      value.damaged = shape !== undefined && shape.type.name !== 'xhtml';
      return { element, value };
    }
    if (!this.visit(node, parent)) return undefined;
    const [given, other] = this.about(node).filter(isValue);
    const isResource = shape ? shape.type.isResource : !given && this.classOf(node) !== undefined;
    if (isResource) return { element, value: this.readResource(node, nameSpan) };

    const object = containerFor('object', element);
    this.fill(object, node, shape);
    if (!(shape ? shape.type.isPrimitive : given)) return { element, value: object };
    if (!given) return { element, extras: object };
    const value = scalar(shape?.type.jsonForm ?? 'string', given.object.value, given.object);
    if (other && other.object.value !== value.text) this.fault(other.object, 'An element has one value.', value);
    if (value.kind === 'boolean' && !/^(?:true|false)$/.test(value.text)) {
      this.fault(value, `${quote(value.text)} is not true or false.`, value);
      value.damaged = true;
    }
    return { element, value, extras: object.children.length > 0 ? object : undefined };
  }

  /** The key in JSON. The R4 form has a choice's type in the predicate already. */
  private keyOf(
    predicate: Term,
    node: Term,
    owner: Term,
    shape: Shape | undefined,
    object: JsonNode,
  ): string | undefined {
    const name = elementName(predicate);
    const slot = shape?.slot(name);
    if (!slot?.isChoice) return name;
    const declared = this.classOf(node);
    const type = declared ? elementName(declared) : this.impliedType(slot, node, owner);
    if (type !== undefined) return name + capitalize(type);
    this.fault(
      predicate,
      `${quote(name)} is a choice. Give its type, as in "a fhir:${slot.baseTypeNames[0]}".`,
      object,
    );
    object.damaged = true;
    return undefined;
  }

  private impliedType(slot: Slot, node: Term, owner: Term): string | undefined {
    const literal = node.kind === 'Literal' ? node : this.about(node).find(isValue)?.object;
    const names = this.about(node).flatMap((triple) => (isElement(triple) ? elementName(triple.predicate) : []));
    const fitting = literal ? typesOfLiteral(slot, literal.datatype) : typesWithElements(slot, names);
    const urlNode = this.about(owner).find(({ predicate }) => nameOf(predicate) === 'url')?.object;
    const url = urlNode && this.about(urlNode).find(isValue)?.object.value;
    const extension = url === undefined ? undefined : this.definitions?.profile(url);
    const wanted = extension?.type === 'Extension' ? extension.root.child('value')?.types : undefined;
    const defined = fitting.find((name) => wanted?.some(({ code }) => code === name));
    return defined ?? (literal || fitting.length === 1 ? fitting[0] : undefined);
  }

  /** A predicate of the R4 form begins with the type that defines the element. */
  private checkOwner(predicate: Term, shape: Shape | undefined, object: JsonNode): void {
    const [owner = '', ...steps] = (nameOf(predicate) ?? '').split('.');
    if (!shape || steps.length === 0 || shape.type.is(owner) || shape.structure.path.startsWith(`${owner}.`)) return;
    // Some tools name a profile of the type, such as SimpleQuantity, or write Element for a resource's extensions.
    if (owner.endsWith(shape.type.name) || /^(?:Backbone)?Element$|Resource$/.test(owner)) return;
    this.fault(predicate, `This is an element of ${quote(owner)}, but it stands in ${shape.structure.path}.`, object);
  }

  /** Triples have no order, so the R4 form numbers its repetitions. */
  private inOrder(members: Member[], object: JsonNode): Member[] {
    const seen = new Set<number>();
    const numbered = members.map((member) => {
      const given = this.about(member.node).find(isIndex)?.object;
      const index = Number(given?.value ?? Number.MAX_SAFE_INTEGER);
      if (given && (!/^\+?\d+$/.test(given.value) || seen.size === seen.add(index).size)) {
        this.fault(given, 'Each repetition needs a fhir:index of its own, counted from 0.', object);
      }
      return { member, index };
    });
    return numbered.sort((a, b) => a.index - b.index).map(({ member }) => member);
  }

  /** Undefined where the node is no list. */
  private listAt(head: Term, object: JsonNode): Term[] | undefined {
    const part = (cell: Term, name: string): Term | undefined =>
      this.about(cell).find(({ predicate }) => predicate.value === RDF + name)?.object;
    if (head.value !== `${RDF}nil` && !part(head, 'first')) return undefined;
    const items: Term[] = [];
    for (let cell: Term | undefined = head; cell; cell = part(cell, 'rest')) {
      const item = part(cell, 'first');
      if (!item || !this.visit(cell, object)) break;
      items.push(item);
    }
    return items;
  }

  /** False for a node that was met before, which also ends any cycle. */
  private visit(node: Term, container: JsonNode): boolean {
    if (this.visited.size < this.visited.add(node.value).size) return true;
    this.fault(node, 'This node is used twice, but a resource is a tree. Give each element its own.', container);
    container.damaged = true;
    return false;
  }

  private about(node: Term): readonly Triple[] {
    return (node.kind !== 'Literal' && this.graph.triples.get(node.value)) || [];
  }

  /** A coding may have its concept as a class too. */
  private classOf(node: Term): Term | undefined {
    return this.about(node).find(
      ({ predicate, object }) => predicate.value === `${RDF}type` && /^\w+$/.test(nameOf(object) ?? ''),
    )?.object;
  }

  private fault({ start, end }: Span, message: string, container: JsonNode | undefined): void {
    if (this.faults.length >= LIMITS.syntaxFaults) throw new LimitError('syntaxFaults', start);
    this.faults.push({ tree: 'partial', start, end, message, container });
  }
}

/** Undefined for a term outside FHIR's namespace. */
function nameOf({ kind, value }: Term): string | undefined {
  return kind === 'NamedNode' && value.startsWith(FHIR_IRI) ? value.slice(FHIR_IRI.length) : undefined;
}

/** Without the R4 form's path, or the underscore with which the R5 form warns of a modifier extension. */
function elementName(term: Term): string {
  return (nameOf(term) ?? '').replace(/^.*\.|^_/, '');
}

function isValue({ predicate, object }: Triple): boolean {
  const name = nameOf(predicate);
  return object.kind === 'Literal' && (name === 'v' || name === 'value');
}

function isIndex({ predicate, object }: Triple): boolean {
  return object.kind === 'Literal' && nameOf(predicate) === 'index';
}

/** Not one of the triples that only RDF has. Some resources have an element `link`, which leads to no address. */
function isElement(triple: Triple): boolean {
  const name = nameOf(triple.predicate);
  if (name === undefined || name === 'nodeRole' || isValue(triple) || isIndex(triple)) return false;
  return !((name === 'link' || name === 'l') && triple.object.kind === 'NamedNode');
}
