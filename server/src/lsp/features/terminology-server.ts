// Choosing a terminology server. Nothing is sent before the user has read what would be, and has picked one.
import { MessageType } from 'vscode-languageserver';
import { messageOf, quote } from '../../engine';
import { parseWebAddress, shownAddress } from '../../host';
import { pick, tell } from '../dialogs';
import type { Feature, Session } from '../feature';
import { SAVE_SETTINGS_REQUEST, USE_TERMINOLOGY_SERVER_COMMAND, type ChosenSettings } from '../project-protocol';
import type { ExperimentalCapabilities } from '../protocol';

const HL7_SERVER = 'https://tx.fhir.org/r4';
const WHAT_IS_SENT = 'Sends codes, displays, value set rules and search words; never a resource.';

const abilitiesOf = ({ client }: Session): ExperimentalCapabilities =>
  (client.experimental ?? {}) as ExperimentalCapabilities;

export const terminologyServer: Feature = {
  tasks: [],
  register: () => ({}),
  commands: {
    [USE_TERMINOLOGY_SERVER_COMMAND]: (session) =>
      useServer(session).catch((error: unknown) => tell(session, MessageType.Error, messageOf(error))),
  },
};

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
  tell(session, MessageType.Info, `Codes that cannot be checked offline now go to ${shownAddress(address)}.${lasting}`);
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
