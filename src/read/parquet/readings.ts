import { parseFloat16 } from 'hyparquet/src/convert.js';
import { greatestSize, scratchKernel } from '../../base/kernel.js';
import { textsOfNumbers } from '../../table/array-columns.js';
import type { Numbers } from '../../table/column.js';
import { stringsOf, textsOf, type Texts } from '../../table/texts.js';
import { DAY } from '../../table/times.js';
import { doublesOf, int32sOf, type Arena } from './arena.js';
import { wkbTexts } from './geometry.js';
import type { ValueType } from './layout.js';
import {
  byteArrayTexts,
  CLOCK,
  DATE,
  decimalTexts,
  intervalText,
  longDecimalText,
  textsOfEach,
  timeTexts,
  uuidText,
  ZONE,
} from './spelling.js';
import { bytesAt, numberValues, type Values } from './values.js';

/** Gives a result for each value. */
export type Reading<T> = (values: Values, arena: Arena) => T;

/** How the values of a type become text, and the shortcuts to what `Column` would read from that text. */
export interface Readings {
  texts: Reading<Texts>;
  numbers?: Reading<Numbers>;
  /** In UTC, for instants. */
  times?: Reading<Float64Array>;
}

const WORD = 2 ** 32;
/** Only the years 1 to 9999 are read as times. */
const [MIN_TIME, MAX_TIME] = [-719_162 * DAY, 2_932_897 * DAY - 1];
const MAX_EXACT_POWER_OF_TEN = 22;
const BOOLEANS = textsOf(['false', 'true']).dictionary;

export function readingsOf(type: ValueType): Readings {
  switch (type.kind) {
    case 'boolean':
      return { texts: ({ bytes }) => ({ dictionary: BOOLEANS, codes: int32sOf(bytes) }) };
    case 'double':
      return floatReadings(({ bytes }) => doublesOf(bytes));
    case 'float':
      return floatReadings(shortestFloats);
    case 'float16':
      return floatReadings((values) =>
        Float64Array.from({ length: values.count }, (_, i) => parseFloat16(bytesAt(values, i)) ?? NaN),
      );
    case 'integer':
      return {
        texts: (values, arena) =>
          decimalTexts(widened(values, type.isSigned, arena), 0, type.isSigned, arena),
        numbers: (values, arena) => ({
          values: integersOf(values, type.isSigned, arena),
          mayHaveGaps: false,
        }),
      };
    case 'decimal':
      return decimalReadings(type.scale);
    case 'date':
      return {
        texts: (values, arena) => timeTexts(values, 0, DATE, arena),
        times: (values, arena) => millisecondsOf(values, 0, arena),
      };
    case 'timestamp':
      return {
        texts: (values, arena) =>
          timeTexts(values, type.digits, DATE | CLOCK | (type.isInstant ? ZONE : 0), arena),
        times: (values, arena) => millisecondsOf(values, type.digits, arena),
      };
    case 'clock':
      return { texts: (values, arena) => timeTexts(widened(values, true, arena), type.digits, CLOCK, arena) };
    case 'text':
    case 'json':
      return { texts: (values, arena) => byteArrayTexts(values, 'utf8', arena) };
    case 'binary':
      return { texts: (values, arena) => byteArrayTexts(values, 'hex', arena) };
    case 'wkb':
      return { texts: wkbTexts };
    case 'uuid':
      return { texts: (values) => textsOfEach(values, uuidText) };
    case 'interval':
      return { texts: (values) => textsOfEach(values, intervalText) };
  }
}

function floatReadings(doubles: Reading<Float64Array>): Readings {
  return {
    texts: (values, arena) => textsOfNumbers(doubles(values, arena), arena),
    numbers: (values, arena) => finite(doubles(values, arena)),
  };
}

function finite(values: Float64Array): Numbers {
  if (greatestSize(values) < Infinity) return { values, mayHaveGaps: false };
  return { values: values.map((value) => (Number.isFinite(value) ? value : NaN)), mayHaveGaps: true };
}

/** The decimal that a 32-bit float was made from: 40.73, not 40.72999954223633. */
export function shortestFloat(value: number): number {
  for (let scale = 1; scale <= 1e22; scale *= 10) {
    const short = Math.round(value * scale) / scale;
    if (Math.fround(short) === value) return short;
  }
  return value;
}

function shortestFloats({ bytes, count }: Values, arena: Arena): Float64Array {
  const floats = new Float32Array(bytes.buffer, bytes.byteOffset, count);
  const doubles = arena.doubles(count);
  for (let i = 0; i < count; i++) doubles[i] = shortestFloat(floats[i]);
  return doubles;
}

function integersOf({ bytes, count, width }: Values, isSigned: boolean, arena: Arena): Float64Array {
  const words = int32sOf(bytes);
  const numbers = arena.doubles(count);
  if (width === 4) numbers.set(isSigned ? words : new Uint32Array(words.buffer, words.byteOffset, count));
  else {
    for (let i = 0; i < count; i++)
      numbers[i] = (isSigned ? words[2 * i + 1] : words[2 * i + 1] >>> 0) * WORD + (words[2 * i] >>> 0);
  }
  return numbers;
}

/** Integers of 4 or 8 bytes, in 8. */
function widened(values: Values, isSigned: boolean, arena: Arena): Values {
  if (values.width === 8) return values;
  const bytes = arena.bytes(8 * values.count);
  const [narrow, wide] = [int32sOf(values.bytes), int32sOf(bytes)];
  for (let i = 0; i < narrow.length; i++) {
    wide[2 * i] = narrow[i];
    wide[2 * i + 1] = isSigned ? narrow[i] >> 31 : 0;
  }
  return numberValues(bytes, 8);
}

/** A decimal's digits as integers of 8 bytes, if they all fit. */
function unscaled(values: Values, arena: Arena): Values | undefined {
  if (values.width > 0) return widened(values, true, arena);
  const { bytes, spans, count } = values;
  const own = arena.bytes(8 * count);
  const words = int32sOf(own);
  for (let i = 0; i < count; i++) {
    const end = spans[2 * i + 1];
    let at = spans[2 * i];
    let high = at < end && bytes[at] > 127 ? -1 : 0;
    let low = high;
    for (; at < end; at++) {
      if (high >> 23 !== high >> 31) return undefined;
      high = (high << 8) | (low >>> 24);
      low = (low << 8) | bytes[at];
    }
    words[2 * i] = low;
    words[2 * i + 1] = high;
  }
  return numberValues(own, 8);
}

function decimalReadings(scale: number): Readings {
  const texts: Reading<Texts> = (values, arena) => {
    const integers = unscaled(values, arena);
    return integers
      ? decimalTexts(integers, scale, true, arena)
      : textsOfEach(values, (bytes) => longDecimalText(bytes, scale));
  };
  const numbers: Reading<Numbers> = (values, arena) => {
    const integers = scale <= MAX_EXACT_POWER_OF_TEN ? unscaled(values, arena) : undefined;
    const quotients = integers && integersOf(integers, true, arena);
    if (quotients && divideExactly(quotients, Number(`1e${scale}`)))
      return { values: quotients, mayHaveGaps: false };
    return finite(Float64Array.from(stringsOf(texts(values, arena)), Number));
  };
  return { texts, numbers };
}

/** Dividing two exact numbers rounds once. Gives up at an integer that may have been rounded already. */
function divideExactly(integers: Float64Array, divisor: number): boolean {
  for (let i = 0; i < integers.length; i++) {
    if (Math.abs(integers[i]) > Number.MAX_SAFE_INTEGER) return false;
    integers[i] /= divisor;
  }
  return true;
}

export function isReadableTime(time: number): boolean {
  return time >= MIN_TIME && time <= MAX_TIME;
}

/** From days, ticks or INT96, by their width. */
function millisecondsOf({ bytes, count, width }: Values, digits: number, arena: Arena): Float64Array {
  const kernel = scratchKernel();
  const [stored, times] = [kernel.put(bytes), kernel.allocate(8 * count)];
  kernel.exports.toMilliseconds(stored, count, width, digits, MIN_TIME, MAX_TIME, times);
  return doublesOf(arena.copy(new Uint8Array(kernel.buffer, times, 8 * count)));
}
