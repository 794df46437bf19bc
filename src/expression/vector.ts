import { gather } from '../base/arrays.js';
import { scratchKernel } from '../base/kernel.js';
import type { Points } from '../geometry/box.js';
import { compacted, entryCount, NULL, type Dictionary, type Texts } from '../table/texts.js';
import type { Shape } from '../table/shape.js';

/* The values of an expression for the rows of a batch. A vector is never changed once it is made. */

/** Numbers, times as wall-clock milliseconds, and truth as 1 or 0. NaN is NULL, and all else is finite. */
export interface NumberVector {
  values: Float64Array;
  /** For long integers: what each lacks after rounding to a double. Absent if that is nothing. */
  remainders?: Float64Array;
  /** From a `number or text` reading: the values that are not numbers, if there are any. */
  others?: Texts;
}

/** A row is a point, another shape, or NULL. Only a point has numbers in x and y. */
export interface ShapeVector extends Points {
  shapes?: (Shape | undefined)[];
}

/** Values that have an order. */
export type ScalarVector = NumberVector | Texts;
export type Vector = ScalarVector | ShapeVector;

export function lengthOf(vector: Vector): number {
  return ('values' in vector ? vector.values : 'codes' in vector ? vector.codes : vector.x).length;
}

export function pick(vector: ScalarVector, rows: Int32Array): ScalarVector {
  if ('codes' in vector) return pickTexts(vector, rows);
  const { values, remainders, others } = vector;
  return {
    values: gather(values, rows),
    remainders: remainders && gather(remainders, rows),
    others: others && pickTexts(others, rows),
  };
}

function pickTexts({ dictionary, codes }: Texts, rows: Int32Array): Texts {
  return { dictionary, codes: gather(codes, rows) };
}

/** Without a dictionary that is longer than the rows, which whoever reads them would copy or work through. */
export function trimmed(vector: ScalarVector): ScalarVector {
  return 'codes' in vector
    ? trimmedTexts(vector)
    : { ...vector, others: vector.others && trimmedTexts(vector.others) };
}

export function trimmedTexts(texts: Texts): Texts {
  return entryCount(texts.dictionary) > texts.codes.length ? compacted(texts) : texts;
}

/** 1 for each NULL, else 0. */
export function nullsOf(vector: Vector): Float64Array {
  const nulls = new Float64Array(lengthOf(vector));
  if ('codes' in vector) {
    for (let i = 0; i < nulls.length; i++) nulls[i] = +(vector.codes[i] === NULL);
  } else if ('values' in vector) {
    const { values, others } = vector;
    for (let i = 0; i < nulls.length; i++) nulls[i] = +Number.isNaN(values[i]);
    if (others) for (let i = 0; i < nulls.length; i++) if (others.codes[i] !== NULL) nulls[i] = 0;
  } else {
    const { x, y, shapes } = vector;
    for (let i = 0; i < nulls.length; i++) nulls[i] = +(Number.isNaN(x[i] + y[i]) && !shapes?.[i]);
  }
  return nulls;
}

/** The positions at which a condition is true. */
export function truePositions({ values }: NumberVector): Int32Array {
  const kernel = scratchKernel();
  const positions = kernel.int32s(values.length);
  return positions.slice(0, kernel.exports.listTrue(kernel.put(values), values.length, positions.byteOffset));
}

/** The kernel looks through so many entries in the time that one row takes here. */
const ENTRIES_PER_ROW = 4;

/** CSV cannot tell empty text from NULL, so no table does. */
export function emptyAsNull(texts: Texts): Texts {
  const { dictionary, codes } = texts;
  const { spans } = dictionary;
  const entries = entryCount(dictionary);
  const kernel = scratchKernel();
  if (entries <= ENTRIES_PER_ROW * codes.length && !kernel.exports.hasEmptySpan(kernel.put(spans), entries))
    return texts;
  let own: Int32Array | undefined;
  for (let i = 0; i < codes.length; i++) {
    const code = codes[i];
    if (code !== NULL && spans[2 * code] === spans[2 * code + 1]) (own ??= codes.slice())[i] = NULL;
  }
  return own ? { dictionary, codes: own } : texts;
}

/** Values to group or sort by. Empty text is written as NULL is, and so belongs with it. */
export function asKey(vector: Vector): ScalarVector {
  return 'codes' in vector ? emptyAsNull(vector) : (vector as NumberVector);
}

/** Orders two values of one type, neither of them NULL. */
export function compareAt(a: ScalarVector, i: number, b: ScalarVector, j: number): number {
  if ('codes' in a)
    return compareEntries(a.dictionary, a.codes[i], (b as Texts).dictionary, (b as Texts).codes[j]);
  const { values, remainders } = b as NumberVector;
  return a.values[i] - values[j] || (a.remainders?.[i] ?? 0) - (remainders?.[j] ?? 0);
}

export function isNullAt(vector: ScalarVector, i: number): boolean {
  return 'codes' in vector ? vector.codes[i] === NULL : Number.isNaN(vector.values[i]);
}

/** UTF-8's bytes are in the order of their code points. */
export function compareEntries(a: Dictionary, aCode: number, b: Dictionary, bCode: number): number {
  const aStart = a.spans[2 * aCode];
  const bStart = b.spans[2 * bCode];
  const aLength = a.spans[2 * aCode + 1] - aStart;
  const bLength = b.spans[2 * bCode + 1] - bStart;
  for (let i = 0, shared = Math.min(aLength, bLength); i < shared; i++) {
    const difference = a.bytes[aStart + i] - b.bytes[bStart + i];
    if (difference !== 0) return difference;
  }
  return aLength - bLength;
}
