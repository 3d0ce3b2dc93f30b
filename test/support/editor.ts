import { readFileSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { chromium, type Locator, type Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, inject, vi } from 'vitest';
import { CHROMIUM } from './editor-programs';
import { startCodeServer } from './editor-server';
import { DIST, Sandbox } from './lsp-folder';

export { hasVsCode } from './editor-programs';

export interface EditorOptions {
  /** By name in the project folder: text, bytes, or a value to write as JSON. */
  files?: Record<string, unknown>;
  settings?: Record<string, unknown>;
}

const BROWSER_FLAGS = ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-sync'];
const PATIENCE_MS = 60_000;
/** How long one try waits for a widget before the keys are pressed again. */
const TRY_MS = 8000;
const ACTIVE = '.editor-group-container.active';

const retry = <Value>(attempt: () => Promise<Value>) => vi.waitFor(attempt, { timeout: PATIENCE_MS, interval: 250 });
const spaced = (text: string) => text.replaceAll('\u00a0', ' ');

/** One VS Code for the enclosing `describe`. A failed test leaves a screenshot in test-results/. */
export function useEditor(options: EditorOptions | (() => EditorOptions | Promise<EditorOptions>) = {}) {
  const editor = new Editor();
  beforeAll(async () => editor.launch(typeof options === 'function' ? await options() : options));
  afterEach(async ({ task }) => {
    if (task.result?.state === 'fail') await editor.screenshot(`failed-${task.name.replace(/\W+/g, '-')}`);
  });
  afterAll(() => editor.close());
  return editor;
}

/**
 * Real VS Code with the packaged extension, worked by keys as a user would. Actions wait and try again; readings
 * (`marks`, `status`, `visibleText`) do not, so put them in `expect.poll`.
 */
export class Editor {
  page!: Page;
  sandbox!: Sandbox;
  private file: string | undefined;
  private readonly cleanUps: (() => unknown)[] = [];

  async launch({ files = {}, settings = {} }: EditorOptions, extensionsFolder = inject('extensionsFolder')) {
    this.sandbox = new Sandbox(files);
    this.cleanUps.push(() => this.sandbox.remove());
    const server = await startCodeServer(this.sandbox, extensionsFolder, settings);
    this.cleanUps.push(server.stop);
    const browser = await chromium.launch({
      handleSIGINT: false,
      handleSIGTERM: false,
      executablePath: CHROMIUM,
      args: BROWSER_FLAGS,
      env: this.sandbox.env,
    });
    this.cleanUps.push(() => browser.close());
    this.page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
    this.page.setDefaultTimeout(PATIENCE_MS);
    await this.page.goto(`http://${server.host}/?folder=${encodeURIComponent(this.sandbox.folder)}`);
    await this.page.locator('.explorer-folders-view').waitFor({ state: 'attached' });
  }

  async close() {
    for (const cleanUp of this.cleanUps.splice(0).reverse()) await cleanUp();
  }

  /** Opens a file of the project; with `content`, writes it first. */
  async open(name: string, content?: unknown) {
    if (content !== undefined) this.sandbox.write(name, content);
    await this.pick(this.sandbox.path(name), basename(name));
    await this.arriveIn(name);
  }

  /** Waits until a file of the project takes the keys. Its tab shows before that. */
  async arriveIn(name: string) {
    await this.page.locator(`${ACTIVE} .monaco-editor.focused[data-uri$="/${encodeURI(name)}"]`).waitFor();
    this.file = name;
  }

  async openUntitled(language = 'JSON') {
    await this.command('File: New Untitled Text File');
    await this.page.locator(`${ACTIVE} .monaco-editor.focused[data-uri^="untitled:"]`).waitFor();
    await this.command('Change Language Mode');
    await this.page.locator('.quick-input-box input[placeholder*="Language Mode"]').fill(language);
    await this.choose(`${language}(`);
    await this.focused();
    this.file = undefined;
  }

  /** Runs a command by its title in the palette. */
  command(title: string) {
    return this.pick(`>${title}`, title);
  }

  /** Picks a row of the quick pick that is open. */
  choose(row: string | RegExp, timeout = PATIENCE_MS) {
    return this.page.locator('.quick-input-list .monaco-list-row', { hasText: row }).first().click({ timeout });
  }

  /** Puts the cursor at the `|` in a piece of the open file's text. Saves the file. */
  async goTo(place: string) {
    const text = await this.text();
    const start = text.indexOf(place.replace('|', ''));
    if (start < 0) throw new Error(`${this.file} has no ${place}`);
    const lines = text.slice(0, start + Math.max(place.indexOf('|'), 0)).split('\n');
    // Go to Line counts tabs and wide characters by their width, so from the first of them it goes by arrows.
    const [, narrow, rest] = /^([ -~]*)(.*)$/.exec(lines.at(-1)!)!;
    await this.pick(`:${lines.length}:${narrow.length + 1}`, new RegExp(`line ${lines.length}\\b`, 'i'));
    await this.focused();
    await this.press(...[...rest].map(() => 'ArrowRight'));
  }

  /** Selects the first `old` in the file, and writes over it. */
  async replace(old: string, text: string) {
    await this.goTo(`|${old}`);
    await this.press(...[...old].map(() => 'Shift+ArrowRight'));
    await (text === '' ? this.press('Delete') : this.paste(text));
    // A paste lands some time after its keys, and a save must not overtake it.
    await this.page.locator(`${ACTIVE} .tab.active.dirty`).waitFor();
  }

  async press(...keys: string[]) {
    for (const key of keys) await this.page.keyboard.press(key);
  }

  /** Key by key, so that quotes close and suggestions open. */
  type(text: string, delay = 20) {
    return this.page.keyboard.type(text, { delay });
  }

  /** Through an input method: each draft shows in the text in turn, and then `text` takes its place. */
  async compose(drafts: string[], text: string) {
    const session = await this.page.context().newCDPSession(this.page);
    for (const draft of drafts) {
      const end = draft.length;
      await session.send('Input.imeSetComposition', { text: draft, selectionStart: end, selectionEnd: end });
      await this.page.waitForTimeout(100);
    }
    await session.send('Input.insertText', { text });
    await session.detach();
  }

  /** The labels on the screen of the completion list, if that is open. With `.focused`, the highlighted one. */
  rows(state: '' | '.focused' = '') {
    return this.page.locator(`.suggest-widget.visible .monaco-list-row${state} .label-name`).allInnerTexts();
  }

  /** As it is, with no closing of quotes and no indenting. */
  async paste(text: string) {
    await this.page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
    await this.page.evaluate((content) => navigator.clipboard.writeText(content), text);
    await this.press('Control+v');
  }

  /** The open file's whole text. Saves the file. */
  async text() {
    await retry(async () => {
      // Nothing shows when a needless save has ended, and it could take in the next edit.
      if (await this.page.locator(`${ACTIVE} .tab.active.dirty`).isVisible()) await this.press('Control+s');
      await this.page.locator(`${ACTIVE} .tab.active:not(.dirty)`).waitFor({ timeout: TRY_MS });
    });
    return readFileSync(this.sandbox.path(this.file!), 'utf8');
  }

  /** The lines on the screen. */
  async visibleText() {
    const lines = await this.page
      .locator(`${ACTIVE} .view-lines > .view-line`)
      .evaluateAll((all) => all.map((line) => ({ top: line.getBoundingClientRect().top, text: line.textContent })));
    return spaced(lines.sort((a, b) => a.top - b.top).reduce((text, line) => `${text}${line.text}\n`, ''));
  }

  /** The text over each squiggle on the screen, from the top. */
  async marks(severity: 'error' | 'warning' | 'info' = 'error') {
    const marks = await this.page.locator(`${ACTIVE} .squiggly-${severity}`).evaluateAll((squiggles) =>
      squiggles.map((squiggle) => {
        const box = squiggle.getBoundingClientRect();
        const lines = squiggle.closest('.monaco-editor')!.querySelector('.view-lines')!;
        const walker = document.createTreeWalker(lines, NodeFilter.SHOW_TEXT);
        const range = document.createRange();
        let text = '';
        for (let node = walker.nextNode(); node; node = walker.nextNode()) {
          for (let at = 0; at < node.textContent!.length; at++) {
            range.setStart(node, at);
            range.setEnd(node, at + 1);
            const { left, top, width, height } = range.getBoundingClientRect();
            const [x, y] = [left + width / 2, top + height / 2];
            if (y < box.top || y > box.bottom) break;
            if (x > box.left && x < box.right) text += node.textContent![at];
          }
        }
        return { text, top: box.top, left: box.left };
      }),
    );
    return marks.sort((a, b) => a.top - b.top || a.left - b.left).map(({ text }) => spaced(text));
  }

  /** The status bar's count of errors, over all open files. */
  async errorCount() {
    return parseInt(await this.page.locator('.statusbar-item[id="status.problems"]').innerText());
  }

  /** The text of Flint's status item; undefined while it is hidden. */
  async status() {
    const [text] = await this.page.locator('.statusbar-item[id="flint.fhir-flint.status"]:visible').allInnerTexts();
    return text?.trim();
  }

  /** Opens the hover at the cursor, and returns its text once it holds `awaited`. */
  async hover(awaited: string | RegExp) {
    const hover = this.page.locator('.monaco-hover:visible', { hasText: awaited }).first();
    await this.summon(hover, 'Control+k', 'Control+i');
    return spaced(await hover.innerText());
  }

  /** Opens the completion list at the cursor, and returns the labels on the screen once `awaited` is among them. */
  async suggestions(awaited: string | RegExp) {
    if (!(await this.suggestion(awaited).isVisible())) await this.summon(this.suggestion(awaited), 'Control+Space');
    return this.rows();
  }

  /** Accepts a completion by its label. */
  async complete(label: string | RegExp) {
    await this.suggestions(label);
    await this.suggestion(label).click();
    await this.focused();
  }

  /** Opens the quick fixes at the cursor, and returns their titles once `awaited` is among them. */
  async quickFixes(awaited: string | RegExp) {
    if (!(await this.action(awaited).isVisible())) await this.summon(this.action(awaited), 'Control+.');
    return this.page.locator('.action-widget .monaco-list-row.action .title').allInnerTexts();
  }

  /** Picks a quick fix at the cursor by its title. */
  async runFix(title: string | RegExp) {
    await this.quickFixes(title);
    // By keys: the menu ignores a pointer that has not moved.
    await retry(async () => {
      while (!(await this.action(title).getAttribute('class'))?.includes('focused')) await this.press('ArrowDown');
    });
    await this.press('Enter');
  }

  /** Applies a quick fix at the cursor by its title, and waits for the text to change. */
  async fix(title: string | RegExp) {
    await this.quickFixes(title);
    const before = await this.visibleText();
    await this.runFix(title);
    await retry(async () => {
      if ((await this.visibleText()) === before) throw new Error(`The fix ${title} changed nothing.`);
    });
  }

  /** Into test-results/, unless `name` is an absolute path. Gives the screen a few tries to come to rest. */
  async screenshot(name: string) {
    const take = () =>
      this.page.screenshot({ path: resolve(DIST, '../test-results', `${name}.png`), animations: 'disabled' });
    let previous = await take();
    for (let tries = 0; tries < 5; tries++) {
      await this.page.waitForTimeout(300);
      const next = await take();
      if (next.equals(previous)) return;
      previous = next;
    }
  }

  private suggestion(label: string | RegExp) {
    const hasText = typeof label === 'string' ? new RegExp(`^${label.replace(/\W/g, '\\$&')}$`) : label;
    return this.page.locator('.suggest-widget.visible .monaco-list-row .label-name', { hasText }).first();
  }

  private action(title: string | RegExp) {
    return this.page.locator('.action-widget .monaco-list-row.action', { hasText: title }).first();
  }

  private focused() {
    return this.page.locator(`${ACTIVE} .monaco-editor.focused`).first().waitFor();
  }

  /** Presses keys until a widget shows: the first press may come before the extension has anything to say. */
  private summon(widget: Locator, ...keys: string[]) {
    let isFirst = true;
    return retry(async () => {
      // Escape also leaves a snippet, so it is kept for the second try.
      if (!isFirst) await this.press('Escape');
      isFirst = false;
      await this.press(...keys);
      await widget.waitFor({ timeout: TRY_MS });
    });
  }

  private pick(query: string, row: string | RegExp) {
    return retry(async () => {
      await this.press('Escape', 'F1');
      await this.page.locator('.quick-input-box input').fill(query, { timeout: TRY_MS });
      await this.choose(row, TRY_MS);
      await this.page.mouse.move(0, 0);
    });
  }
}
