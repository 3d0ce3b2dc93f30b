export type TemporalKind = 'Date' | 'DateTime' | 'Time';

const DATE_TIME =
  /^(\d{4})(?:-(\d\d)(?:-(\d\d))?)?(?:T(?:(\d\d)(?::(\d\d)(?::(\d\d)(?:\.(\d+))?)?)?(Z|[+-]\d\d:\d\d)?)?)?$/;
const TIME = /^(\d\d)(?::(\d\d)(?::(\d\d)(?:\.(\d+))?)?)?$/;
const [YEAR, MONTH, DAY, HOUR, SECOND] = [0, 1, 2, 3, 5];
const FIELD_NAMES = ['year', 'month', 'day', 'hour', 'minute', 'second'];
const SEPARATORS = ['', '-', '-', 'T', ':', ':'];
const LEAST = [1, 1, 1, 0, 0, 0];
const GREATEST = [9999, 12, 31, 23, 59, 59];
const DAY_MS = 86_400_000;
const FIELD_MS = [365 * DAY_MS, 30 * DAY_MS, DAY_MS, 3_600_000, 60_000, 1000];
/** A time of day is kept as a moment of this day. */
const ANY_DAY = [2000, 1, 1];

/** A date, a date and time, or a time of day, to the precision that it was written with. */
export class Temporal {
  private constructor(
    readonly kind: TemporalKind,
    /** Year, month, day, hour, minute and second, as far as they are given. */
    readonly fields: readonly number[],
    /** The digits after the seconds. */
    readonly fraction: string,
    /** `Z`, `+08:00`, or empty. */
    readonly zone: string,
  ) {}

  /** Undefined for text of another form, or a day that the calendar lacks. */
  static parse(text: string, kind: TemporalKind): Temporal | undefined {
    const match = (kind === 'Time' ? TIME : DATE_TIME).exec(text);
    if (!match) return undefined;
    const fields = kind === 'Time' ? [...ANY_DAY] : [];
    const last = kind === 'Time' ? 3 : 6;
    for (let group = 1; group <= last && match[group]; group++) fields.push(Number(match[group]));
    const isReal = fields.every(
      (field, at) => field >= (LEAST[at] ?? 0) && field <= (at === SECOND ? 60 : greatest(fields, at)),
    );
    if (!isReal || (kind === 'Date' && fields.length > HOUR)) return undefined;
    return new Temporal(kind, fields, match[last + 1] ?? '', match[last + 2] ?? '');
  }

  /** The local date or time. */
  static now(kind: TemporalKind, moment: Date): Temporal {
    const offset = -moment.getTimezoneOffset();
    const fields = fieldsAt(moment.getTime() + offset * 60_000);
    const zone = `${offset < 0 ? '-' : '+'}${pad(Math.floor(Math.abs(offset) / 60))}:${pad(Math.abs(offset) % 60)}`;
    return new Temporal('DateTime', fields, pad(moment.getMilliseconds(), 3), zone).as(kind);
  }

  as(kind: TemporalKind): Temporal {
    if (kind === 'Date') return new Temporal(kind, this.fields.slice(0, HOUR), '', '');
    if (kind === 'Time') return new Temporal(kind, [...ANY_DAY, ...this.fields.slice(HOUR)], this.fraction, '');
    return new Temporal(kind, this.fields, this.fraction, this.zone);
  }

  /** The number of digits. */
  get precision(): number {
    return 2 + 2 * this.fields.length + this.fraction.length - (this.kind === 'Time' ? 8 : 0);
  }

  /** The same for values that are equal. */
  get key(): string {
    return `${this.kind === 'Time' ? 'T' : ''}${this.fields.length} ${this.instant}`;
  }

  /** Undefined where the two agree as far as both go, and one goes further. */
  compare(other: Temporal): number | undefined {
    const [mine, theirs] = [this.fields.length, other.fields.length];
    if (mine === theirs) return Math.sign(this.instant - other.instant);
    // A date has no zone, so it is compared with the other's date as written.
    const areTimed = mine > HOUR && theirs > HOUR;
    const [a, b] = areTimed ? [fieldsAt(this.instant), fieldsAt(other.instant)] : [this.fields, other.fields];
    for (let at = 0; at < mine && at < theirs; at++) if (a[at] !== b[at]) return Math.sign((a[at] ?? 0) - (b[at] ?? 0));
    return undefined;
  }

  /** Adds whole calendar units, from `year` to `millisecond`. What is finer than this value's precision is dropped. */
  plus(amount: number, unit: string): Temporal | undefined {
    if (unit === 'week') return this.plus(Math.trunc(amount) * 7, 'day');
    const field = unit === 'millisecond' ? SECOND : FIELD_NAMES.indexOf(unit);
    if (field < 0 || (this.kind === 'Time' && field < HOUR)) return undefined;
    const finest = this.fields.length - 1;
    let [count, step] = [
      unit === 'millisecond' ? amount / 1000 : field === SECOND ? amount : Math.trunc(amount),
      field,
    ];
    if (field > finest) {
      const ratio = field === MONTH ? 12 : (FIELD_MS[finest] ?? 1) / (FIELD_MS[field] ?? 1);
      [count, step] = [Math.trunc(count / ratio), finest];
    }
    let fields: number[];
    let { fraction } = this;
    if (step <= MONTH) {
      const months = (this.fields[YEAR] ?? 0) * 12 + (this.fields[MONTH] ?? 1) - 1 + count * (step === YEAR ? 12 : 1);
      fields = [Math.floor(months / 12), (months % 12) + 1];
      fields.push(Math.min(this.fields[DAY] ?? 1, greatest(fields, DAY)), ...this.fields.slice(HOUR));
    } else {
      const moved = Math.round(this.localInstant + count * (FIELD_MS[step] ?? 0));
      const milliseconds = ((moved % 1000) + 1000) % 1000;
      fields = fieldsAt(moved);
      if (fraction || milliseconds > 0) fraction = pad(milliseconds, 3);
    }
    const year = fields[YEAR] ?? 0;
    if (!(year >= 1 && year <= 9999)) return undefined;
    return new Temporal(this.kind, fields.slice(0, finest + 1), fraction, this.zone).as(this.kind);
  }

  /** The earliest (-1) or latest (1) value that this one may stand for, with so many digits. */
  boundary(side: -1 | 1, digits?: number): Temporal | undefined {
    const most = this.kind === 'Date' ? 8 : 17;
    const wanted = digits === undefined ? most : digits + (this.kind === 'Time' ? 8 : 0);
    if (wanted > most || (this.kind === 'Time' && wanted < 10) || ![4, 6, 8, 10, 12, 14, 17].includes(wanted))
      return undefined;
    const count = Math.min(6, wanted / 2 - 1);
    const fields = this.fields.slice(0, count);
    while (fields.length < count) fields.push(side < 0 ? (LEAST[fields.length] ?? 0) : greatest(fields, fields.length));
    const fraction = wanted === 17 ? this.fraction.padEnd(3, side < 0 ? '0' : '9').slice(0, 3) : '';
    const hasZone = this.kind === 'DateTime' && count > HOUR;
    return new Temporal(this.kind, fields, fraction, hasZone ? this.zone || (side < 0 ? '+14:00' : '-12:00') : '');
  }

  toString(): string {
    const text = this.fields.map((field, at) => `${SEPARATORS[at]}${pad(field, at === YEAR ? 4 : 2)}`).join('');
    return `${this.kind === 'Time' ? text.slice(11) : text}${this.fraction && `.${this.fraction}`}${this.zone}`;
  }

  private get localInstant(): number {
    const [year = 1, month = 1, day = 1, hour = 0, minute = 0, second = 0] = this.fields;
    // Date.UTC takes a year below 100 for the twentieth century; the calendar repeats every 400 years.
    const whole = Date.UTC(year + 400, month - 1, day, hour, minute, second) - 146_097 * DAY_MS;
    return this.fraction ? whole + Number(`0.${this.fraction}`) * 1000 : whole;
  }

  /** A value without a zone counts as UTC, so that a verdict is the same on every machine. */
  private get instant(): number {
    const { zone } = this;
    const minutes = zone.length > 1 ? Number(zone.slice(1, 3)) * 60 + Number(zone.slice(4)) : 0;
    return this.localInstant + (zone.startsWith('-') ? minutes : -minutes) * 60_000;
  }
}

/** Orders two FHIR dates, dateTimes or instants, or two times. Undefined if one is unreadable or too coarse to tell. */
export function compareTemporal(a: string, b: string): number | undefined {
  const kind = a[2] === ':' ? 'Time' : 'DateTime';
  const other = Temporal.parse(b, kind);
  return other && Temporal.parse(a, kind)?.compare(other);
}

function greatest(fields: readonly number[], at: number): number {
  const [year = 1, month = 1] = fields;
  return at === DAY
    ? month === 2
      ? new Date(Date.UTC(year + 400, 2, 0)).getUTCDate()
      : 30 + ((month + (month >> 3)) & 1)
    : (GREATEST[at] ?? 0);
}

function fieldsAt(instant: number): number[] {
  const at = new Date(instant);
  return [
    at.getUTCFullYear(),
    at.getUTCMonth() + 1,
    at.getUTCDate(),
    at.getUTCHours(),
    at.getUTCMinutes(),
    at.getUTCSeconds(),
  ];
}

function pad(field: number, width = 2): string {
  return String(field).padStart(width, '0');
}
