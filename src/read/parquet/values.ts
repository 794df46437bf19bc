import { copyBytes } from '../../base/arrays.js';
import { NULL } from '../../table/texts.js';
import { HEAP, int32sOf, type Arena } from './arena.js';
import type { Leaf } from './layout.js';

/**
 * Values as they are stored, without nulls. Numbers are `width` bytes each, little-endian and aligned; a boolean is
 * a 32-bit number. Byte arrays have a width of 0, and value i is `bytes[spans[2i]..spans[2i + 1]]`.
 */
export interface Values {
  count: number;
  width: number;
  bytes: Buffer;
  spans: Int32Array;
  /** If they are a column chunk's dictionary: memory that lasts as long as they do, which is until the next chunk. */
  dictionaryArena: Arena | undefined;
}

/** The values of some rows. Each row's code is its value or NULL; without codes, row i has value i. */
export interface Coded {
  values: Values;
  codes: Int32Array | undefined;
}

const NO_SPANS = new Int32Array(0);
const WIDTHS = {
  BOOLEAN: 4,
  INT32: 4,
  FLOAT: 4,
  INT64: 8,
  DOUBLE: 8,
  INT96: 12,
  BYTE_ARRAY: 0,
  FIXED_LEN_BYTE_ARRAY: 0,
};

export function widthOf({ physical }: Leaf): number {
  return WIDTHS[physical];
}

export function numberValues(bytes: Buffer, width: number): Values {
  return { count: bytes.length / width, width, bytes, spans: NO_SPANS, dictionaryArena: undefined };
}

export function byteArrayValues(bytes: Buffer, spans: Int32Array): Values {
  return { count: spans.length >> 1, width: 0, bytes, spans, dictionaryArena: undefined };
}

export function noValues(width: number): Values {
  return { count: 0, width, bytes: Buffer.alloc(0), spans: NO_SPANS, dictionaryArena: undefined };
}

export function bytesAt({ bytes, spans }: Values, index: number): Buffer {
  return bytes.subarray(spans[2 * index], spans[2 * index + 1]);
}

/** The part of `bytes` that byte arrays lie in. */
export function regionOf({ spans }: Values): [start: number, end: number] {
  let start = spans.length > 0 ? spans[0] : 0;
  let end = start;
  for (let i = 0; i < spans.length; i += 2) {
    if (spans[i] < start) start = spans[i];
    if (spans[i + 1] > end) end = spans[i + 1];
  }
  return [start, end];
}

/** Nothing is copied. */
export function sliceRows({ values, codes }: Coded, from: number, to: number): Coded {
  if (codes) return { values, codes: codes.subarray(from, to) };
  const { width, bytes, spans } = values;
  return {
    values:
      width > 0
        ? numberValues(bytes.subarray(width * from, width * to), width)
        : byteArrayValues(bytes, spans.subarray(2 * from, 2 * to)),
    codes: undefined,
  };
}

/** The rows `offset + rows[i]`. A row that is NULL stays so. */
export function pickRows({ values, codes }: Coded, rows: Int32Array, offset: number, arena: Arena): Coded {
  const picked = arena.int32s(rows.length);
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    picked[i] = row < 0 ? row : codes ? codes[row + offset] : row + offset;
  }
  return { values, codes: picked };
}

/** The same rows with only their own values, in order. Codes remain only if there are nulls. */
export function dense(coded: Coded, arena: Arena): Coded {
  const { values, codes } = coded;
  if (!codes) return coded;
  const { width } = values;
  // A span is moved like a number of 8 bytes.
  const wordsEach = (width || 8) / 4;
  const bytes = arena.bytes(4 * wordsEach * codes.length);
  const source = width > 0 ? int32sOf(values.bytes) : values.spans;
  const count = (wordsEach === 2 ? gatherPairs : gatherWords)(source, codes, int32sOf(bytes), wordsEach);
  const own = bytes.subarray(0, 4 * wordsEach * count);
  return {
    values: width > 0 ? numberValues(own, width) : byteArrayValues(values.bytes, int32sOf(own)),
    codes: count < codes.length ? renumber(codes, 0, arena.int32s(codes.length)) : undefined,
  };
}

function gatherPairs(source: Int32Array, codes: Int32Array, target: Int32Array): number {
  let at = 0;
  for (let i = 0; i < codes.length; i++) {
    const from = 2 * codes[i];
    if (from < 0) continue;
    target[at] = source[from];
    target[at + 1] = source[from + 1];
    at += 2;
  }
  return at / 2;
}

function gatherWords(source: Int32Array, codes: Int32Array, target: Int32Array, wordsEach: number): number {
  let at = 0;
  for (let i = 0; i < codes.length; i++) {
    const from = wordsEach * codes[i];
    if (from >= 0) for (let word = 0; word < wordsEach; word++) target[at++] = source[from + word];
  }
  return at / wordsEach;
}

/** Numbers the rows that are not NULL, from `next` on. No codes means that none is. */
function renumber(codes: Int32Array | undefined, next: number, into: Int32Array): Int32Array {
  for (let i = 0; i < into.length; i++) into[i] = codes && codes[i] === NULL ? NULL : next++;
  return into;
}

const lastingDictionaries = new WeakMap<Values, Values>();

/** The same rows, valid for ever. Those of one chunk still share a dictionary. */
export function lasting(coded: Coded): Coded {
  const { values, codes } = concatRows([coded], HEAP);
  if (!values.dictionaryArena) return { values, codes };
  const copy = lastingDictionaries.get(values) ?? { ...concatValues([values], HEAP), dictionaryArena: HEAP };
  lastingDictionaries.set(values, copy);
  return { values: copy, codes };
}

/** Copies rows into one. A dictionary that they all use is kept. */
export function concatRows(parts: Coded[], arena: Arena): Coded {
  const lengthOf = ({ values, codes }: Coded): number => codes?.length ?? values.count;
  const { values } = parts[0];
  const isShared = values.dictionaryArena !== undefined && parts.every((part) => part.values === values);
  const own = isShared ? parts : parts.map((part) => dense(part, arena));
  let codes: Int32Array | undefined;
  if (own.some((part) => part.codes)) {
    codes = arena.int32s(own.reduce((total, part) => total + lengthOf(part), 0));
    let [row, next] = [0, 0];
    for (const part of own) {
      if (isShared && part.codes) codes.set(part.codes, row);
      else renumber(part.codes, next, codes.subarray(row, row + lengthOf(part)));
      row += lengthOf(part);
      next += part.values.count;
    }
  }
  return {
    values: isShared
      ? values
      : concatValues(
          own.map((part) => part.values),
          arena,
        ),
    codes,
  };
}

function concatValues(parts: Values[], arena: Arena): Values {
  const { width } = parts[0];
  const regions = parts.map((part) => (width > 0 ? [0, part.bytes.length] : regionOf(part)));
  const bytes = arena.bytes(regions.reduce((total, [start, end]) => total + end - start, 0));
  const spans = arena.int32s(parts.reduce((total, part) => total + part.spans.length, 0));
  let [at, spanAt] = [0, 0];
  parts.forEach((part, i) => {
    const [start, end] = regions[i];
    shift(part.spans, at - start, spans.subarray(spanAt));
    spanAt += part.spans.length;
    at += copyBytes(part.bytes.subarray(start, end), bytes, at);
  });
  return width > 0 ? numberValues(bytes, width) : byteArrayValues(bytes, spans);
}

function shift(spans: Int32Array, by: number, into: Int32Array): void {
  for (let i = 0; i < spans.length; i++) into[i] = spans[i] + by;
}
