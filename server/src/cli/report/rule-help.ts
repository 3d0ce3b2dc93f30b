// What code scanning shows about a rule. It comes from the manual, so that the two cannot differ.
import { join } from 'node:path';
import { RULES, type RuleCode } from '../../engine';
import { textOfFile } from '../../host';

/** Every bundle lies directly in dist/, and the manual ships beside that. */
const RULES_PAGE = join(__dirname, '..', 'docs', 'rules.md');
/** GitHub's limit. */
const LONGEST_DESCRIPTION = 1024;

/** SARIF's `reportingDescriptor` for each of these rules. */
export function ruleDescriptors(codes: readonly RuleCode[]): object[] {
  const page = (textOfFile({ file: RULES_PAGE }) ?? '').replaceAll('\r\n', '\n');
  const sections = new Map(
    page.split(/^#+ /m).map((section) => [section.split('\n', 1)[0], section.replace(/.*/, '').trim()]),
  );
  return codes.map((id) => {
    const { summary } = RULES[id];
    // Links within the manual would lead nowhere.
    const section = sections.get(id)?.replace(/\[([^\]]+)\]\((?!https?:)[^)]*\)/g, '$1') ?? '';
    const [opening = ''] = section.split('\n\n');
    const plain = opening.replace(/\s+/g, ' ').replaceAll('`', '');
    const description = plain.startsWith(summary.replace(/\.$/, '')) ? plain : `${summary} ${plain}`.trim();
    const markdown = `${section || summary}\n\nTo change its level, set \`${id}\` under \`rules\` in \`flint.json\`.`;
    return {
      id,
      shortDescription: { text: summary },
      fullDescription: { text: description.slice(0, LONGEST_DESCRIPTION) },
      help: { text: markdown.replaceAll('`', ''), markdown },
    };
  });
}
