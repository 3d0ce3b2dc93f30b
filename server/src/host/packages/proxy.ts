/** Where the editor takes requests, to make them with its own proxy and certificates; see `relay.ts`. */
export interface RelayAddress {
  readonly socket: string;
  /** Keeps other programs from using it. */
  readonly secret: string;
}

export const RELAY_HEADERS = { secret: 'flint-secret', target: 'flint-target', failure: 'flint-failure' } as const;

export interface ProxySettings {
  /** Takes the place of all the rest. */
  readonly relay?: RelayAddress;
  /** Wins over the environment's. */
  readonly proxy?: string;
  /** Hosts that are reached directly, beside those in NO_PROXY. */
  readonly noProxy?: readonly string[];
  /** Holds HTTP_PROXY, HTTPS_PROXY and NO_PROXY. The process's own by default. */
  readonly env?: NodeJS.ProcessEnv;
}

/** The proxy that a request goes through, if any. */
export function proxyFor(url: URL, { proxy, noProxy = [], env = process.env }: ProxySettings): string | undefined {
  const variable = (name: string): string => (env[name] || env[name.toUpperCase()] || '').trim();
  const isSecure = url.protocol === 'https:';
  const chosen = proxy || (isSecure && variable('https_proxy')) || variable('http_proxy');
  const port = url.port || (isSecure ? '443' : '80');
  const isExempt = [...noProxy, ...variable('no_proxy').split(/[\s,]+/)].some((entry) => {
    const domain = entry.toLowerCase().replace(/^\*?\./, '');
    const names = [url.hostname, `${url.hostname}:${port}`, url.hostname.replace(/^\[|\]$/g, '')];
    return domain === '*' || (domain !== '' && names.some((name) => name === domain || name.endsWith(`.${domain}`)));
  });
  if (!chosen || isExempt) return undefined;
  return chosen.includes('://') ? chosen : `http://${chosen}`;
}
