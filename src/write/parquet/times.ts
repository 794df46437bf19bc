import type { DateOrder } from '../../table/schema.js';
import { DAY, TimeParser } from '../../table/times.js';
import { isMissing, isNumber } from '../../table/values.js';
import type { ValueCursor } from './frames.js';
import { MAX_INT64 } from './numbers.js';

export type TimeUnit = 'MICROS' | 'NANOS';

/** Seconds since 1970 or since midnight, and the nanoseconds after them. The seconds may be infinite. */
export interface ExactTime {
  seconds: number;
  nanos: number;
}

export interface Timestamp extends ExactTime {
  hasClock: boolean;
  isInstant: boolean;
  evidence?: TimeParser['evidence'];
}

const [COLON, SIX] = Buffer.from(':6');
const CLOCK = /^(\d\d):([0-5]\d):([0-5]\d)(?:\.(\d{1,9}))?$/;
const SECONDS = /:\d\d:(\d\d)(?:[.,](\d+))?/;
const FAR_DATE = /^((?:[+-]\d{6}|0000)-\d\d-\d\d)(?: (\d\d:\d\d:\d\d)(?:\.\d+)?(Z)?)?$/;
const INFINITY = /^(-?)infinity$/i;

/** Reads what `TimeParser` does, but to the nanosecond, and never a bare number. */
export class TimestampReader {
  private readonly parser: TimeParser;

  constructor(order?: DateOrder) {
    this.parser = new TimeParser(order);
  }

  read(value: ValueCursor): Timestamp | undefined {
    const { parser } = this;
    let time = parser.parseBytes(value.bytes, value.start, value.end);
    if (!Number.isNaN(time) && !parser.isInstant && endsWithSeconds(value))
      return { seconds: time / 1000, nanos: 0, hasClock: true, isInstant: false, evidence: parser.evidence };
    const text = value.text();
    if (!text.includes(':') && (isMissing(text) || isNumber(text))) return undefined;
    if (Number.isNaN(time)) time = parser.parse(text);
    const [, second, fraction = ''] = SECONDS.exec(text) ?? [];
    // A timestamp has no place for a leap second, or for anything finer than a nanosecond.
    if (second === '60' || (fraction.length > 9 && /[1-9]/.test(fraction.slice(9)))) return undefined;
    const nanos = nanosOf(fraction);
    const { hasClock, isInstant, evidence } = parser;
    if (!Number.isNaN(time))
      return { seconds: Math.floor(time / 1000), nanos, hasClock, isInstant, evidence };
    return farTimestamp(text, nanos);
  }
}

/** Such a time has no fraction and no leap second, so its text need not be looked at. */
function endsWithSeconds({ bytes, end }: ValueCursor): boolean {
  return bytes[end - 6] === COLON && bytes[end - 3] === COLON && bytes[end - 2] < SIX;
}

/** Parquet can hold years that have no four digits, and databases write infinite times to it. */
function farTimestamp(text: string, nanos: number): Timestamp | undefined {
  const sign = INFINITY.exec(text)?.[1];
  if (sign !== undefined)
    return { seconds: sign ? -Infinity : Infinity, nanos, hasClock: false, isInstant: false };
  const match = FAR_DATE.exec(text);
  if (!match) return undefined;
  const [, date, clock = '', zone = ''] = match;
  const seconds = Date.parse(`${date}T${clock || '00:00:00'}Z`) / 1000;
  return Number.isNaN(seconds)
    ? undefined
    : { seconds, nanos, hasClock: clock !== '', isInstant: zone !== '' };
}

export function clockOf(text: string): ExactTime | undefined {
  const match = CLOCK.exec(text);
  if (!match) return undefined;
  const [, hour, minute, second, fraction = ''] = match;
  const seconds = 3600 * Number(hour) + 60 * Number(minute) + Number(second);
  return seconds * 1000 <= DAY ? { seconds, nanos: nanosOf(fraction) } : undefined;
}

/** An infinite time is the largest number there is, as DuckDB has it. */
export function ticksOf({ seconds, nanos }: ExactTime, unit: TimeUnit): bigint {
  if (!Number.isFinite(seconds)) return BigInt(Math.sign(seconds)) * MAX_INT64;
  return unit === 'NANOS'
    ? BigInt(seconds) * 1_000_000_000n + BigInt(nanos)
    : BigInt(seconds) * 1_000_000n + BigInt(nanos / 1000);
}

export function daysOf({ seconds }: ExactTime): number {
  return Number.isFinite(seconds) ? (seconds * 1000) / DAY : Math.sign(seconds) * (2 ** 31 - 1);
}

function nanosOf(fraction: string): number {
  return fraction === '' ? 0 : Number(fraction.slice(0, 9).padEnd(9, '0'));
}
