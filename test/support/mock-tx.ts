import { reply, startMockServer, type Handler } from './mock-server';

/** By system, then code: its displays, the preferred first, and its parent. */
export type MockSystems = Record<string, Record<string, { displays: string[]; parent?: string }>>;

export const parametersOf = (values: Record<string, unknown>) => ({
  resourceType: 'Parameters',
  parameter: Object.entries(values).flatMap(([name, value]) => {
    const key = { boolean: 'valueBoolean', string: 'valueString', object: 'resource' }[typeof value as string];
    return key ? { name, [key]: value } : [];
  }),
});

export const outcomeOf = (code: string, text = code) => ({
  resourceType: 'OperationOutcome',
  issue: [{ severity: 'error', code, details: { text } }],
});

/** A terminology server on loopback. It knows `valueSets`, and those that a request brings. Close it after use. */
export function startMockTx(systems: MockSystems, valueSets: any[] = [], host?: string) {
  return startMockServer(({ path, body }, response) => {
    const parameters: any[] = JSON.parse(body).parameter;
    const value = (name: string): any =>
      Object.entries(parameters.find((own) => own.name === name) ?? {}).find(([key]) => key !== 'name')?.[1];
    const sent = value('valueSet');
    const known = [...valueSets, ...(sent?.contained ?? []), ...parameters.flatMap((own) => own.resource ?? [])];
    const find = (url: string) => known.find((own) => own.url === url || `#${own.id}` === url);
    const isA = (system: string, code: string | undefined, ancestor: string): boolean =>
      code !== undefined && (code === ancestor || isA(system, systems[system][code]?.parent, ancestor));
    const has = ({ compose }: any, system: string, code: string): boolean => {
      const selects = (part: any) =>
        (part.system ?? system) === system &&
        (part.concept?.some((own: any) => own.code === code) ?? true) &&
        (part.filter ?? []).every((filter: any) => isA(system, code, filter.value)) &&
        (part.valueSet ?? []).every((url: string) => find(url) && has(find(url), system, code));
      return compose.include.some(selects) && !compose.exclude?.some(selects);
    };

    const isOfValueSet = path.includes('/ValueSet/');
    const valueSet = isOfValueSet ? (sent ?? find(value('url'))) : undefined;
    if (isOfValueSet && !valueSet) return reply(response, 404, outcomeOf('not-found'));
    if (path.endsWith('$expand')) {
      const filter = (value('filter') ?? '').toLowerCase();
      const all = Object.entries(systems)
        .flatMap(([system, codes]) =>
          Object.entries(codes).map(([code, { displays }]) => ({ system, code, display: displays[0] })),
        )
        .filter(({ system, code, display }) => has(valueSet, system, code) && display.toLowerCase().includes(filter));
      const expansion = { total: all.length, contains: all.slice(0, value('count')) };
      return reply(response, 200, { resourceType: 'ValueSet', expansion });
    }
    const [system, code, display] = [value(valueSet ? 'system' : 'url'), value('code'), value('display')];
    if (!systems[system]) return reply(response, 200, parametersOf({ result: false, issues: outcomeOf('not-found') }));
    const displays = systems[system][code]?.displays;
    const result = !!displays && (!valueSet || has(valueSet, system, code)) && (!display || displays.includes(display));
    return reply(response, 200, parametersOf({ result, display: displays?.[0] }));
  }, host);
}

/** An `intercept` that refuses what Snowstorm does: `valueSetVersion`, and a value set with a system that it lacks. */
export const likeSnowstorm =
  (systems: MockSystems): Handler =>
  ({ body }, response) => {
    const parameters: any[] = JSON.parse(body).parameter;
    if (parameters.some(({ name }) => name === 'valueSetVersion')) {
      return reply(response, 400, outcomeOf('not-supported', "The parameter 'valueSetVersion' is not supported."));
    }
    const included = parameters.flatMap(({ resource }) => resource?.compose.include ?? []);
    const lacking = included.find(({ system }) => system && !systems[system]);
    return !!lacking && reply(response, 404, outcomeOf('not-found', `There is no code system ${lacking.system}.`));
  };
