// The items of a response: which there are, where, how often, and which are lacking.
import { lenientSeverity } from '../../definitions/leniencies';
import type { FhirNode } from '../../model/fhir-node';
import { remember } from '../../util/memo';
import { capitalize, listOf, nearestWords, quote } from '../../util/text';
import { isLikelyTypo } from '../../util/typos';
import { keyMark, propertyMark, valueMark } from '../marks';
import { didYouMean } from '../wording';
import { checkAnswers } from './answers';
import { Enablement } from './enablement';
import { answerTypesOf, type Question } from './form';
import type { Review } from './review';

/** A response, group or answer with the items in it. */
interface Level {
  readonly holder: FhirNode;
  readonly parent: Question;
  readonly items: ReadonlyMap<Question, readonly FhirNode[]>;
  /** The levels inside each item. */
  readonly inner: Map<FhirNode, Level[]>;
  /** Something in it cannot be read or placed, and may be what seems to be lacking. */
  readonly isUnclear: boolean;
}

/** Whether a child is lacking only because its key is misspelt or its JSON broken. */
const isUnreadable = (node: FhirNode): boolean => node.isMalformed || node.excusedSlots !== undefined || node.isDamaged;

export class ItemChecker {
  private readonly enablement: Enablement;

  constructor(private readonly review: Review) {
    this.enablement = new Enablement(review);
  }

  /** What is there is judged first, since a fault in it may be the cause of what seems to be lacking. */
  run(): void {
    this.checkDemands(this.readLevel(this.review.response, this.review.form.root));
  }

  private readLevel(holder: FhirNode, parent: Question, isMisnested = false): Level {
    const items = new Map<Question, FhirNode[]>();
    const strangers: FhirNode[] = [];
    let isUnclear = isMisnested || isUnreadable(holder);
    let previous: Question | undefined;
    for (const item of holder.all('item')) {
      const linkId = item.child('linkId');
      if (item.isMalformed || linkId?.value === undefined || linkId.isMalformed) {
        isUnclear = true;
        continue;
      }
      const question = parent.children.get(linkId.value);
      if (!question) {
        strangers.push(linkId);
        continue;
      }
      const same = remember(items, question, () => []);
      same.push(item);
      if (same.length > 1 && !question.repeats) {
        this.reportRepeat(item, question, same[0] ?? item);
        continue;
      }
      if (previous && question.position < previous.position) {
        const message = `In the Questionnaire, ${question.label} comes before ${previous.label}. Keep the items in its order.`;
        this.review.report('item-structure', valueMark(linkId), message, { node: item, identity: 'order' });
      }
      previous = question;
    }
    for (const linkId of strangers) this.reportStranger(linkId, parent, items);
    const inner = new Map<FhirNode, Level[]>();
    for (const [question, same] of items) for (const item of same) inner.set(item, this.readItem(item, question));
    return { holder, parent, items, inner, isUnclear };
  }

  private readItem(item: FhirNode, question: Question): Level[] {
    this.checkText(item, question);
    if (isUnreadable(item)) this.review.excused.add(question);
    const answers = item.all('answer');
    const nested = item.child('item');
    if (question.type === 'group' || question.type === 'question') {
      const advice =
        question.type === 'group' ? 'Put its questions directly in "item".' : 'Its type, "question", is abstract.';
      if (answers[0]) this.reportMisnested(answers[0], question, `cannot have answers. ${advice}`);
      return [this.readLevel(item, question, answers.length > 0)];
    }
    if (question.type === 'display') {
      const surplus = answers[0] ?? nested;
      if (surplus) this.reportMisnested(surplus, question, 'is only text to show, and cannot have answers or items.');
      return [];
    }
    if (answerTypesOf(question.type).length === 0) {
      const message = `The answers to ${question.label} could not be checked: the Questionnaire gives it no known type.`;
      this.review.context.notChecked(item, `question ${question.linkId}`, message);
      return [];
    }
    if (nested) this.reportMisnested(nested, question, 'is not a group: the items below it belong in its "answer".');
    checkAnswers(answers, question, this.review);
    return answers.map((answer) => this.readLevel(answer, question, nested !== undefined));
  }

  private checkText(item: FhirNode, { text, linkId }: Question): void {
    const written = item.child('text');
    if (!written?.value || written.value === text || written.isMalformed) return;
    if (this.review.context.hasError(written)) return;
    const message =
      text === undefined
        ? `The Questionnaire gives the item ${quote(linkId)} no text, so leave it out here.`
        : `The text of the item ${quote(linkId)} must be the Questionnaire's: ${quote(text, 200)}.`;
    const suggestions = text === undefined ? [] : [text];
    this.review.report('item-structure', valueMark(written), message, { node: written, suggestions });
  }

  private reportMisnested(surplus: FhirNode, question: Question, fault: string): void {
    const item = surplus.parent ?? surplus;
    for (const inner of this.review.excused.has(question) ? [] : question.children.values()) this.review.excuse(inner);
    this.review.excused.add(question);
    if (this.isBroken(item, 'qrs-1')) return;
    this.review.report('item-structure', propertyMark(surplus), `${capitalize(question.label)} ${fault}`, {
      node: surplus,
      path: item.path,
    });
  }

  private reportRepeat(item: FhirNode, question: Question, first: FhirNode): void {
    if (item.parent && [item.parent, item.parent.parent].some((outer) => outer && this.isBroken(outer, 'qrs-2')))
      return;
    this.review.report(
      'item-structure',
      keyMark(item),
      `${capitalize(question.label)} does not repeat, and is here already.`,
      {
        node: item,
        related: [{ ...keyMark(first), message: 'The first item with this linkId' }],
      },
    );
  }

  private isBroken(node: FhirNode, invariantKey: string): boolean {
    return this.review.context.errorsOn(node).some(({ detail }) => detail.invariant?.key === invariantKey);
  }

  private reportStranger(linkId: FhirNode, parent: Question, present: ReadonlyMap<Question, unknown>): void {
    const { review } = this;
    const { value = '', parent: item = linkId } = linkId;
    const finding = { node: linkId, path: item.path };
    // An unknown linkId is a plainer message than a profile's missing slice, so it replaces that.
    for (const problem of item.parent ? review.context.errorsOn(item.parent) : []) {
      if (!review.isNearby && problem.detail.nearMiss?.item === item) review.context.retract(problem);
    }
    const elsewhere = review.form.questions.get(value);
    if (elsewhere) {
      review.excuse(elsewhere);
      const home = elsewhere.parent?.parent ? elsewhere.parent : undefined;
      const place = home ? `in ${home.type === 'group' ? '' : 'the answer to '}${home.label}` : 'at the top level';
      return review.report(
        'unknown-item',
        valueMark(linkId),
        `${capitalize(elsewhere.label)} belongs ${place}, not here.`,
        finding,
      );
    }
    const open = review.mayAdvise()
      ? [...parent.children.values()].filter((other) => other.repeats || !present.has(other))
      : [];
    const linkIds = open.map((other) => other.linkId);
    const text = item.text('text');
    const sameText = open.filter((other) => text !== undefined && other.text === text).map((other) => other.linkId);
    const suggestions = (sameText.length > 0 ? sameText : nearestWords(value, linkIds)).slice(0, 3);
    for (const meant of linkIds.length === 1 ? linkIds : suggestions)
      review.excused.add(parent.children.get(meant) ?? parent);
    const isDoubtful = sameText.length === 0 && !suggestions.every((meant) => isLikelyTypo(value, meant, 'name'));
    const advice =
      didYouMean(suggestions, isDoubtful) ||
      (open.length > 0 ? ` Here it expects ${listOf(linkIds.map((id) => quote(id)))}.` : '');
    const message = `The ${review.form.name} has no item with the linkId ${quote(value)}.${advice}`;
    review.report('unknown-item', valueMark(linkId), message, { ...finding, suggestions });
  }

  private checkDemands({ holder, parent, items, inner, isUnclear }: Level): void {
    for (const [question, same] of items) {
      const isEnabled = this.enablement.isEnabled(question, holder);
      if (isEnabled === false) {
        for (const item of same) this.checkDisabled(item, question);
        continue;
      }
      if (question.type === 'group') this.checkOccurs(question, same, same[0] ?? holder);
      for (const item of same) {
        const content = item.all(question.type === 'group' ? 'item' : 'answer');
        if (content.length === 0 && isEnabled === undefined) continue;
        if (content.length === 0 && question.isRequired && question.type !== 'display') {
          this.reportUnanswered(item, question, true);
          continue;
        }
        if (question.type !== 'group' && (question.repeats || content.length < 2))
          this.checkOccurs(question, content, item);
        for (const level of inner.get(item) ?? []) this.checkDemands(level);
      }
    }
    for (const question of isUnclear ? [] : parent.requiredChildren) {
      if (!items.has(question) && this.enablement.isEnabled(question, holder))
        this.reportUnanswered(holder, question, false);
    }
  }

  private checkDisabled(item: FhirNode, question: Question): void {
    const content = item.child('answer') ?? item.child('item');
    if (!content) return;
    const message = `${capitalize(question.label)} is answered, but is only asked when ${this.enablement.describe(question)}.`;
    this.review.report('disabled-item', propertyMark(content), message, { node: item });
  }

  /** Whether a profile that repeats the Questionnaire's demand has reported the same lack. */
  private isAskedByProfile(node: FhirNode, { linkId }: Question, isPresent: boolean): boolean {
    return this.review.context
      .errorsOn(node)
      .some(({ code, detail: { slot, slice } }) =>
        isPresent
          ? code === 'missing-element' && slot?.name === 'answer'
          : code === 'missing-slice' && slice?.child('linkId')?.valueRule?.value === linkId,
      );
  }

  private reportUnanswered(node: FhirNode, question: Question, isPresent: boolean): void {
    if (this.review.excused.has(question) || this.isAskedByProfile(node, question, isPresent)) return;
    // HL7's validator takes a required group that is there and empty for an error at any status.
    const isEmptyGroup = isPresent && question.type === 'group';
    const severity = this.review.isFinished || isEmptyGroup ? undefined : 'warning';
    const condition = this.enablement.describe(question);
    const fault = isEmptyGroup ? 'has no items' : isPresent ? 'has no answer' : 'is missing';
    const message = `${capitalize(question.label)} is required${condition && ` when ${condition}`}, and ${fault}.`;
    this.review.report('missing-answer', keyMark(node), message, {
      node,
      question,
      severity,
      identity: question.linkId,
    });
  }

  /** The answers to a question, or the repetitions of a group. */
  private checkOccurs(question: Question, occurrences: readonly FhirNode[], owner: FhirNode): void {
    const isGroup = question.type === 'group';
    const [least, most] = [question.number('questionnaire-minOccurs'), question.number('questionnaire-maxOccurs')];
    const say = (demand: string, limit: number): string =>
      `${capitalize(question.label)} ${demand} ${limit} ${isGroup ? 'repetition' : 'answer'}${limit === 1 ? '' : 's'}, and has ${occurrences.length}.`;
    const surplus = most === undefined || !question.repeats ? undefined : occurrences[most];
    if (surplus && most !== undefined) {
      const severity = lenientSeverity('group-repetitions', isGroup);
      this.review.report('answer-count', keyMark(surplus), say('allows at most', most), { node: surplus, severity });
    } else if (least !== undefined && occurrences.length < least && !this.review.excused.has(question)) {
      this.review.report('answer-count', keyMark(owner), say('needs at least', least), {
        node: owner,
        identity: question.linkId,
      });
    }
  }
}
