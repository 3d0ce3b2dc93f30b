// Choosing a terminology server. Nothing is sent before the user has read what would be, and has picked one.
import { homedir } from 'node:os';
import { MessageType } from 'vscode-languageserver';
import { messageOf, quote } from '../../engine';
import { clearKeptAnswers, keptAnswersFolder, parseWebAddress, shownAddress } from '../../host';
import { offer, pick, tell } from '../dialogs';
import type { Feature, Session } from '../feature';
import {
  CLEAR_ANSWERS_COMMAND,
  SAVE_SETTINGS_REQUEST,
  USE_TERMINOLOGY_SERVER_COMMAND,
  type ChosenSettings,
} from '../project-protocol';
import type { ExperimentalCapabilities } from '../protocol';

const HL7_SERVER = 'https://tx.fhir.org/r4';
const WHAT_IS_SENT = 'Sends codes, displays, value set rules and search words; never a resource.';

const abilitiesOf = ({ client }: Session): ExperimentalCapabilities =>
  (client.experimental ?? {}) as ExperimentalCapabilities;

export const terminologyServer: Feature = {
  tasks: [],
  register: () => ({}),
  commands: {
    [USE_TERMINOLOGY_SERVER_COMMAND]: (session) => tellingFailure(session, useServer(session)),
    [CLEAR_ANSWERS_COMMAND]: (session) => tellingFailure(session, clearAnswers(session)),
  },
};

function tellingFailure(session: Session, work: Promise<void>): Promise<void> {
  return work.catch((error: unknown) => tell(session, MessageType.Error, messageOf(error)));
}

async function clearAnswers(session: Session): Promise<void> {
  const { documents } = session;
  const hadAny = clearKeptAnswers(keptAnswersFolder(homedir(), process.env)) > 0;
  // Every thread holds a copy, until it is set up anew.
  documents.tell({ kind: 'setup', setup: documents.setup });
  const outcome = hadAny ? 'The kept answers are deleted.' : 'No answers were kept on disk.';
  const isKeeping = documents.setup.terminologyServer?.keepsAnswers;
  const next = isKeeping ? ' New ones are kept for as long as flint.keepTerminologyAnswers is on.' : '';
  tell(session, MessageType.Info, outcome + next);
}

async function useServer(session: Session): Promise<void> {
  if (!session.documents.setup.isTrusted) {
    return tell(session, MessageType.Warning, 'No terminology server is asked in a workspace that is not trusted.');
  }
  const chosen = await askForServer(session);
  if (chosen === undefined) return;
  if (chosen === '') {
    await save(session, { terminologyServer: '' });
    return tell(session, MessageType.Info, 'No terminology server is asked any more.');
  }
  const address = parseWebAddress(chosen);
  if (!address) throw new Error(`${quote(chosen)} is not an http or https address.`);
  const lasting = await save(session, { terminologyServer: chosen });
  const outcome = `Codes that cannot be checked offline now go to ${shownAddress(address)}.${lasting}`;
  if (session.settings().keepTerminologyAnswers) return tell(session, MessageType.Info, outcome);
  // The command must not stay open for as long as the message does.
  void tellingFailure(session, offerToKeepAnswers(session, outcome));
}

async function offerToKeepAnswers(session: Session, outcome: string): Promise<void> {
  const question = 'Keep its answers, which name those codes, in your data folder, so that checks work offline?';
  if (!(await offer(session, `${outcome} ${question}`, 'Keep Answers on Disk'))) return;
  const lasting = await save(session, { keepTerminologyAnswers: true });
  if (lasting) tell(session, MessageType.Info, `Answers are kept.${lasting}`);
}

/** The address, or an empty text for no server. Undefined where the user backs out. */
async function askForServer(session: Session): Promise<string | undefined> {
  const inUse = parseWebAddress(session.documents.setup.terminologyServer?.url ?? '');
  const rows = [
    { label: "HL7's public server", description: HL7_SERVER, detail: WHAT_IS_SENT, url: HL7_SERVER },
    { label: 'Another server…', description: 'such as Snowstorm or Ontoserver', detail: WHAT_IS_SENT, url: undefined },
    ...(inUse ? [{ label: 'No server', description: `Stop asking ${shownAddress(inUse)}`, url: '' }] : []),
  ];
  const answer = await pick(session, `Pick a terminology server, or type its address`, rows, WHAT_IS_SENT);
  if (typeof answer !== 'object') return answer?.trim();
  if (answer.url !== undefined) return answer.url;
  if (!abilitiesOf(session).flintPick) {
    tell(session, MessageType.Info, "Give the server's FHIR base address in the setting flint.terminologyServer.");
    return undefined;
  }
  const prompt = "Type the server's FHIR base address, such as http://localhost:8080/fhir";
  return (await pick<never>(session, prompt, [], WHAT_IS_SENT))?.trim();
}

/** Gives a sentence for the user where the choice ends with the session. */
async function save(session: Session, chosen: ChosenSettings): Promise<string> {
  if (abilitiesOf(session).flintSettings) {
    await session.connection.sendRequest(SAVE_SETTINGS_REQUEST, chosen);
    return '';
  }
  session.overrideSettings(chosen);
  return ` To make that last beyond this session, set flint.${Object.keys(chosen).join(' and flint.')}.`;
}
