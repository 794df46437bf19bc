import type { DateOrder } from './schema.js';
import { bare, parseDecimal } from './values.js';

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** A smaller number is within four months of the start of 1970, and more likely a code or a count. */
export const MIN_EPOCH = 1e7;

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
const MONTH_NAME =
  /jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t(?:ember)?)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?/
    .source;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i;
const NAMED_DATES = [
  String.raw`(?<year>\d{4})[ /-](?<month>${MONTH_NAME})[ /-](?<day>\d\d?)`,
  String.raw`(?<day>\d\d?)\.?[ /-]?(?<month>${MONTH_NAME})\.?[ /-]?(?<year>\d{4}|\d\d)`,
  String.raw`(?<month>${MONTH_NAME})\.? (?<day>\d\d?),? (?<year>\d{4})`,
].map((date) => new RegExp(String.raw`^${date}(?:(?:,? +|[T:])(?<clock>.+))?$`, 'i'));
const COMPACT = /^((?:19|20)\d\d)(\d\d)(\d\d)(?:[T ]?(\d\d):?(\d\d)(?::?(\d\d))?(Z|[+-]\d\d:?\d\d)?)?$/;
/** The usual spelling, on a day that every month has. Choosing columns tests hundreds of values for each file. */
const SURE_DATE =
  /^[12]\d{3}-(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])(?:[ T](?:[01]\d|2[0-3])(?::[0-5]\d){1,2})?$/;
const DAYS_IN_MONTH = [0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
const [SPACE, PLUS, COMMA, MINUS, DOT, SLASH, ZERO, COLON, LETTER_T] = Buffer.from(' +,-./0:T');

/**
 * Reads times as milliseconds on a clock without zones, on which 1970-01-01 00:00 is 0. It never uses `Date`
 * to parse, so the machine's zone and daylight saving cannot move a time. NaN is "not a time".
 */
export class TimeParser {
  /** The last time named an instant (it had an offset or was an epoch number) and was returned in UTC. */
  isInstant = false;
  /** The last time had a time of day. */
  hasClock = false;
  /** What the last date showed about the order of day and month, if it ended with its year. */
  evidence: DateOrder | 'ambiguous' | 'alike' | undefined;
  private bytes: Uint8Array = new Uint8Array();
  private at = 0;
  private end = 0;
  private length = 0;

  constructor(private readonly order?: DateOrder) {}

  /** Reads any spelling. */
  parse(text: string): number {
    let spelled = bare(text).replace(/\s+/g, ' ').replace(WEEKDAY, '');
    const compact = COMPACT.exec(spelled)?.map((part?: string) => part ?? '');
    if (compact) {
      const [, year, month, day, hour, minute, second, offset] = compact;
      spelled = `${year}-${month}-${day}${hour && ` ${hour}:${minute}:${second || '00'}${offset}`}`;
    }
    for (const pattern of NAMED_DATES) {
      const { year, month, day, clock = '' } = pattern.exec(spelled)?.groups ?? {};
      if (!month) continue;
      const fullYear = year.length === 2 ? centuryOf(Number(year)) : year;
      spelled = `${fullYear}-${MONTHS.indexOf(month.slice(0, 3).toLowerCase()) + 1}-${day} ${clock}`.trim();
    }
    if (/^-?\d+(?:\.\d+)?(?:e\+?\d+)?$/i.test(spelled)) return this.epoch(Number(spelled));
    const bytes = Buffer.from(spelled);
    return this.parseBytes(bytes, 0, bytes.length);
  }

  /** Reads the usual spellings without making a string; where it gives NaN, `parse` may still succeed. */
  parseBytes(bytes: Uint8Array, start: number, end: number): number {
    this.bytes = bytes;
    this.at = start;
    this.end = end;
    this.isInstant = this.hasClock = false;
    this.evidence = undefined;
    const first = this.number();
    if (this.at === end) return this.length === 10 || this.length === 13 ? this.epoch(first) : NaN;
    const day = this.date(first);
    if (this.at === end || Number.isNaN(day)) return day * DAY;
    if (!this.accept(LETTER_T)) {
      this.accept(COMMA);
      if (!this.accept(SPACE)) return NaN;
    }
    this.hasClock = true;
    const clock = this.clock();
    return day * DAY + (this.at === end ? clock : this.withSuffix(clock));
  }

  private epoch(value: number): number {
    this.isInstant = this.hasClock = true;
    this.evidence = undefined;
    const size = Math.abs(value);
    if (isDayNumber(value)) return NaN;
    const time = size < 1e11 ? value * 1000 : size < 1e14 ? value : size < 1e17 ? value / 1e3 : value / 1e6;
    return size < 1e20 ? Math.floor(time) : NaN;
  }

  /** Days since 1970. */
  private date(first: number): number {
    const firstLength = this.length;
    const separator = this.bytes[this.at++];
    if (separator !== MINUS && separator !== SLASH && separator !== DOT) return NaN;
    const second = this.shortNumber();
    // A month stands for its first day. With a dot it would be a number.
    if (this.at === this.end && firstLength === 4 && this.length === 2 && separator !== DOT)
      return daysFromCivil(first, second, 1);
    if (!this.accept(separator)) return NaN;
    const third = this.number();
    if (firstLength === 4) return this.length <= 2 ? daysFromCivil(first, second, third) : NaN;
    // With hyphens, 14-04-01 could as well start with its year.
    if (firstLength > 2 || (this.length !== 4 && (this.length !== 2 || separator === MINUS))) return NaN;
    const year = this.length === 2 ? centuryOf(third) : third;
    const monthFirst = daysFromCivil(year, first, second);
    const dayFirst = daysFromCivil(year, second, first);
    if (Number.isNaN(monthFirst) && Number.isNaN(dayFirst)) return NaN;
    this.evidence = 'alike';
    if (first === second) return monthFirst;
    this.evidence = Number.isNaN(dayFirst) ? 'mdy' : Number.isNaN(monthFirst) ? 'dmy' : 'ambiguous';
    const order = this.order ?? this.evidence;
    return order === 'mdy' ? monthFirst : order === 'dmy' ? dayFirst : NaN;
  }

  private clock(): number {
    const hour = this.shortNumber();
    if (!this.accept(COLON)) return NaN;
    const minute = this.pair();
    const second = this.accept(COLON) ? this.pair() : 0;
    let millisecond = 0;
    if (this.accept(DOT) || this.accept(COMMA)) {
      const fraction = this.number();
      millisecond = Math.min(Math.floor((fraction * 1000) / 10 ** this.length), 999);
    }
    // A leap second stays in its minute, and 24:00 is the next midnight.
    const time = hour * HOUR + minute * MINUTE + Math.min(second, 59) * 1000 + millisecond;
    return minute < 60 && second <= 60 && time <= DAY ? time : NaN;
  }

  /** Applies AM or PM and then a zone to a time of day. */
  private withSuffix(clock: number): number {
    this.accept(SPACE);
    const isPm = this.acceptWord('pm') || this.acceptWord('p.m.');
    if (isPm || this.acceptWord('am') || this.acceptWord('a.m.')) {
      clock = clock < 13 * HOUR ? (clock % (12 * HOUR)) + (isPm ? 12 * HOUR : 0) : NaN;
      this.accept(SPACE);
    }
    if (this.at === this.end) return clock;
    this.isInstant = true;
    if (this.acceptWord('z')) return this.at === this.end ? clock : NaN;
    if ((this.acceptWord('utc') || this.acceptWord('gmt')) && this.at === this.end) return clock;
    const sign = this.accept(PLUS) ? 1 : this.accept(MINUS) ? -1 : NaN;
    let hours = this.number();
    let minutes = 0;
    if (this.length === 4) [hours, minutes] = [Math.floor(hours / 100), hours % 100];
    else if (this.length > 2) return NaN;
    else if (this.accept(COLON)) minutes = this.pair();
    if (this.accept(SPACE) && !this.acceptWord('utc')) return NaN;
    const isValid = this.at === this.end && hours < 24 && minutes < 60;
    return isValid ? clock - sign * (hours * HOUR + minutes * MINUTE) : NaN;
  }

  private number(): number {
    const { bytes, end, at: start } = this;
    let at = start;
    let value = 0;
    for (; at < end && (bytes[at] - ZERO) >>> 0 < 10; at++) value = value * 10 + (bytes[at] - ZERO);
    this.at = at;
    this.length = at - start;
    return at > start ? value : NaN;
  }

  private shortNumber(): number {
    const value = this.number();
    return this.length <= 2 ? value : NaN;
  }

  private pair(): number {
    const value = this.number();
    return this.length === 2 ? value : NaN;
  }

  private accept(byte: number): boolean {
    if (this.at >= this.end || this.bytes[this.at] !== byte) return false;
    this.at++;
    return true;
  }

  private acceptWord(lowerCase: string): boolean {
    if (this.at + lowerCase.length > this.end) return false;
    for (let i = 0; i < lowerCase.length; i++) {
      if ((this.bytes[this.at + i] | 32) !== lowerCase.charCodeAt(i)) return false;
    }
    this.at += lowerCase.length;
    return true;
  }
}

/** More likely a spreadsheet's day number for 1954 to 2064 than a second of the first day of 1970. */
export function isDayNumber(value: number): boolean {
  return value >= 20_000 && value < 60_000;
}

/** As POSIX reads two-digit years. */
function centuryOf(year: number): number {
  return year + (year < 69 ? 2000 : 1900);
}

/** Days since 1970-01-01, or NaN for a date that does not exist. */
function daysFromCivil(year: number, month: number, day: number): number {
  if (!(year >= 1 && month >= 1 && month <= 12 && day >= 1)) return NaN;
  const isLeapDay = month === 2 && day === 29 && year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  if (day > DAYS_IN_MONTH[month] && !isLeapDay) return NaN;
  // Counting years from March puts the leap day last.
  const years = (month > 2 ? year : year - 1) | 0;
  const dayOfYear = (((153 * ((month + 9) % 12) + 2) / 5) | 0) + day - 1;
  return 365 * years + (years >> 2) - ((years / 100) | 0) + ((years / 400) | 0) + dayOfYear - 719_468;
}

/** Whether `text` is a date, in either order, and not a bare number. */
export function isDateText(text: string): boolean {
  if (SURE_DATE.test(text)) return true;
  if (
    !/\d.*[-/.a-z ].*\d/i.test(text) ||
    /^[\s+-]*[\d.]+e[+-]?\d+\s*$/i.test(text) ||
    /^\s*-?\d+\.\d+\s*$/.test(text)
  )
    return false;
  const parser = new TimeParser();
  return !Number.isNaN(parser.parse(text)) || parser.evidence === 'ambiguous';
}

/** `YYYY-MM-DD HH:MM:SS`. */
export function formatTime(time: number): string {
  return new Date(time).toISOString().slice(0, -5).replace('T', ' ');
}

/** Databases and spreadsheets export a bare date with 00:00 after it. */
export function withoutMidnight(date: string): string {
  return date.replace(/[T ](?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? ?AM)\s*$/i, '');
}

/** Among dates, a number this small is no time. */
export function isStrayNumber(text: string): boolean {
  return Math.abs(parseDecimal(text)) < MIN_EPOCH;
}
