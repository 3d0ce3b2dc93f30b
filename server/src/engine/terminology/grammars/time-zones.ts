import type { Grammar } from './grammar';

function isTimeZone(timeZone: string): boolean {
  // Intl takes offsets too, which are not names.
  if (!/^[A-Z]/.test(timeZone)) return false;
  try {
    new Intl.DateTimeFormat('en', { timeZone });
    return true;
  } catch {
    return false;
  }
}

export const timeZones: Grammar = {
  name: 'the IANA time zone database',
  isCaseSensitive: true,
  faultOf: (code) => (isTimeZone(code) ? undefined : 'a time zone is a name such as "Asia/Taipei"'),
  list: () => ['UTC', ...Intl.supportedValuesOf('timeZone')].map((code) => ({ code })),
};
