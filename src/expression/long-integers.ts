import { greatestSize } from '../base/kernel.js';
import { textsOfNumbers } from '../table/array-columns.js';
import { NULL, stringsOf, textsOf, type Texts } from '../table/texts.js';
import type { NumberVector } from './vector.js';

/*
 * A double holds every integer up to 2^53. A longer one is kept as the nearest double and a small remainder,
 * so that ordinary numbers pay nothing for it. Rounding keeps order, so a remainder only ever breaks a tie.
 */

export const MIN_LONG = 2 ** 53;
/** From here on a number is only a double, and is written with an exponent. */
export const MAX_LONG = 1e21;

const TAIL_DIGITS = 9;
const TAIL = 10 ** TAIL_DIGITS;
const ZERO = 48;

export function isLong(value: number): boolean {
  return Math.abs(value) >= MIN_LONG && Math.abs(value) < MAX_LONG;
}

export function hasLong(values: Float64Array): boolean {
  if (greatestSize(values) < MIN_LONG) return false;
  for (let i = 0; i < values.length; i++) if (Math.abs(values[i]) >= MIN_LONG) return true;
  return false;
}

export function bigIntAt({ values, remainders }: NumberVector, i: number): bigint {
  return BigInt(values[i]) + BigInt(remainders?.[i] ?? 0);
}

export function remainderOf(integer: bigint): number {
  const value = Number(integer);
  return isLong(value) ? Number(integer - BigInt(value)) : 0;
}

/** `texts` are what `values` were read from. The last few digits suffice, since a remainder is so small. */
export function remaindersOf(values: Float64Array, { dictionary, codes }: Texts): Float64Array {
  const { bytes, spans } = dictionary;
  const remainders = new Float64Array(values.length);
  for (let i = 0; i < values.length; i++) {
    if (!isLong(values[i])) continue;
    const tail = lastDigits(bytes, spans[2 * codes[i]], spans[2 * codes[i] + 1]);
    if (Number.isNaN(tail)) continue;
    const difference = tail - (Math.abs(values[i]) % TAIL);
    remainders[i] = Math.sign(values[i]) * (difference - TAIL * Math.round(difference / TAIL)) + 0;
  }
  return remainders;
}

/** The last digits before any decimal mark; NaN for a number with an exponent. */
function lastDigits(bytes: Buffer, start: number, end: number): number {
  const isDigit = (at: number): boolean => at < end && (bytes[at] - ZERO) >>> 0 < 10;
  let stop = start;
  while (stop < end && !isDigit(stop)) stop++;
  while (isDigit(stop)) stop++;
  if (stop < end && /e/i.test(bytes.toString('latin1', stop, end))) return NaN;
  let tail = 0;
  for (let at = stop - TAIL_DIGITS; at < stop; at++) tail = 10 * tail + bytes[at] - ZERO;
  return tail;
}

/** Long integers get all their digits. */
export function spellNumbers(vector: NumberVector): Texts {
  const { values, others } = vector;
  const texts = textsOfNumbers(values);
  if (!others && !hasLong(values)) return texts;
  const otherStrings = others && stringsOf(others);
  return textsOf(
    stringsOf(texts).map((text, i) => {
      if (texts.codes[i] === NULL) return otherStrings?.[i] || null;
      return isLong(values[i]) ? String(bigIntAt(vector, i)) : text;
    }),
  );
}
