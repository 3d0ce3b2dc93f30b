// Reads dates and times as people write them.
import type { Basis } from './grades';

export interface Reading {
  /** In FHIR's spelling. */
  readonly text: string;
  /** How the text was read, where that is a guess. */
  readonly guess?: string;
}

export function basisOfReading({ guess }: Reading): Basis {
  return guess === undefined ? 'respelling' : 'two-readings';
}

const MONTHS = 'January February March April May June July August September October November December'.split(' ');
/** Year 1 of the Republic of China (Minguo) calendar is 1912. */
const MINGUO_OFFSET = 1911;
/** Outside these a year is more likely of another calendar. */
const PLAUSIBLE_YEARS = [1800, 2200] as const;
const TIME = /(?:^|[T\s,]+)(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?$/i;
/** As HL7 version 2 writes a time. */
const COMPACT_TIME = /^(\d{8})T?(\d\d)(\d\d)(\d\d)?(?=$|Z|[+-]\d{4})/;

/** Every sound reading of a text as a `date`, `dateTime`, `instant` or `time`; one without a guess is certain. */
export function readTemporal(written: string, typeName: string): Reading[] {
  if (written.length > 80) return [];
  const text = written
    .normalize('NFKC')
    .trim()
    .replace(
      COMPACT_TIME,
      (_, date: string, hours: string, minutes: string, seconds = '00') => `${date}T${hours}:${minutes}:${seconds}`,
    )
    .replace(/(?<=:\d\d) ?(?:GMT|UTC)(?=[+-]\d)/i, '')
    .replace(/(?<=:\d\d ?\+)(?=\d(?::\d\d)?$)/, '0');
  const match = TIME.exec(text);
  const clock = match ? clockOf(match) : undefined;
  if (match && !clock) return [];
  const datePart = text.slice(0, match?.index);
  if (typeName === 'time') {
    return clock && !datePart ? [{ text: clock.time, guess: clock.zone && 'without the time zone' }] : [];
  }
  const dates = readDate(datePart);
  if (!clock) return typeName === 'instant' ? [] : dates;
  const days = dates.filter((date) => date.text.length === 10);
  const extended = (suffix: string, guess?: string): Reading[] =>
    days.map((day) => ({ text: day.text + suffix, guess: [day.guess, guess].filter(Boolean).join(', ') || undefined }));
  if (typeName === 'date') return extended('', 'without the time');
  const mayBeRange = /(?<![T:\d])\d\d?:\d\d ?-\d\d(:?\d\d)?$/.test(text);
  if (clock.zone)
    return extended(`T${clock.time}${clock.zone}`, mayBeRange ? `${clock.zone} as the time zone` : undefined);
  const local = days[0] ? localZone(`${days[0].text}T${clock.time}`) : 'Z';
  return [
    ...(local === 'Z' ? [] : extended(`T${clock.time}${local}`, "this computer's time zone")),
    ...extended(`T${clock.time}Z`, 'UTC'),
    ...(typeName === 'instant' ? [] : extended('', 'without the time')),
  ];
}

function clockOf([, hours, minutes, seconds = '00', half, zone]: RegExpExecArray):
  { time: string; zone?: string } | undefined {
  if (half && Number(hours) > 12) return undefined;
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'pm' ? 12 : 0) : Number(hours);
  if (hour > 23 || Number(minutes) > 59 || Number(seconds) >= 61) return undefined;
  const time = `${pad(hour)}:${minutes}:${seconds}`;
  if (!zone || /^[a-z]/i.test(zone)) return { time, zone: zone && 'Z' };
  const offset = `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : '00'}`;
  return /^.((0\d|1[0-3]):[0-5]\d|14:00)$/.test(offset) ? { time, zone: offset } : undefined;
}

function localZone(dateTime: string): string {
  const minutes = -Math.round(new Date(dateTime).getTimezoneOffset());
  if (!minutes) return 'Z';
  return `${minutes < 0 ? '-' : '+'}${pad(Math.floor(Math.abs(minutes) / 60))}:${pad(Math.abs(minutes) % 60)}`;
}

function readDate(text: string): Reading[] {
  const named = readNamedMonth(text);
  if (named) return named;
  const minguo = /^(?:中華)?民[國国] ?/.exec(text)?.[0] ?? '';
  const digits = text.slice(minguo.length);
  const compact = /^(\d{3,4})(\d\d)(\d\d)$/.exec(digits)?.slice(1);
  const parts = compact ?? digits.replace(/ ?[年月日]$/, '').split(/ ?[-/.年月‐-―−] ?| /);
  if (parts.length > 3 || parts.some((part) => !/^\d{1,4}$/.test(part))) return [];
  const [first = '', second, third] = parts;
  const [a = 0, b, c] = parts.map(Number);
  const asMinguo = (): Reading[] => reading(a + MINGUO_OFFSET, b, c, minguo ? undefined : `Minguo year ${a}`);
  if (minguo || (first.length === 3 && second)) return first.length < 4 && a > 0 ? asMinguo() : [];
  if (first.length === 4) {
    // Taiwan's year is often padded to four digits. Programs write the first day of year 1 for a date that is not known.
    if (a > 0 && a < 200) return a === 1 && b === 1 && c === 1 ? [] : asMinguo();
    // 2024.1 may be 2024.10 after a spreadsheet, or a fraction of a year, and 2011/12 may be two years.
    const mayBeOther = c === undefined && (/^\d{4}\.\d$/.test(digits) || b === (a + 1) % 100);
    if (mayBeOther) return reading(a, b, undefined, `${MONTHS[(b ?? 1) - 1]} ${a}`);
    const inOrder = reading(a, b, c);
    return inOrder.length > 0 || c === undefined ? inOrder : reading(a, c, b, 'day before month');
  }
  if (b === undefined) return [];
  if (c === undefined) return second?.length === 4 ? reading(b, a) : [];
  if (third?.length === 4) {
    const both = [...reading(c, a, b), ...(a === b ? [] : reading(c, b, a))];
    return both.length > 1 ? both.map(({ text: date }) => ({ text: date, guess: spelt(date) })) : both;
  }
  if (third?.length === 3) return [];
  const century = (year: number): number => year + (year + 2000 > new Date().getFullYear() + 1 ? 1900 : 2000);
  const guesses = [reading(century(c), a, b), reading(century(c), b, a), reading(century(a), b, c)].flat();
  return [...(a > 31 ? asMinguo() : []), ...guesses.map(({ text: date }) => ({ text: date, guess: spelt(date) }))];
}

function readNamedMonth(text: string): Reading[] | undefined {
  const match =
    /^(?:(\d\d?)(?:st|nd|rd|th)?[ ./-]*)?([a-z]{3,9})[ ./-]*(?:(\d\d?)(?:st|nd|rd|th)?[ ,/-]+)?(\d{4})$/i.exec(text);
  if (!match) return undefined;
  const [, before, name = '', after, year] = match;
  const month = MONTHS.findIndex((one) => one.toLowerCase().startsWith(name.toLowerCase())) + 1;
  const day = before ?? after;
  return before && after ? [] : reading(Number(year), month, day === undefined ? undefined : Number(day));
}

/** Nothing where the calendar has no such day. */
function reading(year: number, month?: number, day?: number, guess?: string): Reading[] {
  if (year < 1000 || (month !== undefined && (month < 1 || month > 12))) return [];
  if (day !== undefined && (day < 1 || day > new Date(Date.UTC(year, month ?? 1, 0)).getUTCDate())) return [];
  const text = [year, month, day].flatMap((part) => (part === undefined ? [] : pad(part))).join('-');
  const isPlausible = year >= PLAUSIBLE_YEARS[0] && year <= PLAUSIBLE_YEARS[1];
  return [{ text, guess: guess ?? (isPlausible ? undefined : `Gregorian year ${year}`) }];
}

function spelt(date: string): string {
  const [year, month = 1, day] = date.split('-').map(Number);
  return `${day} ${MONTHS[month - 1]} ${year}`;
}

function pad(number: number): string {
  return String(number).padStart(2, '0');
}
