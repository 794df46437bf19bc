import { sequence } from '../base/arrays.js';
import { greatestSize } from '../base/kernel.js';
import type { Points } from '../geometry/box.js';
import { isMissing } from '../table/values.js';
import type { Batch } from '../table/batch.js';
import { entryCount, entryText, NULL, type Dictionary, type Texts } from '../table/texts.js';
import { shapeAt, type Shape } from '../table/shape.js';
import type { PointReading, Reading, ShapeReading, ValueReading } from './expression.js';
import { hasLong, MAX_LONG, MIN_LONG, remaindersOf } from './long-integers.js';
import { emptyAsNull, type NumberVector, type ShapeVector, type Vector } from './vector.js';

/** A batch with the readings that can fail already made, and the rows for which they did taken out. */
export interface DecodedBatch {
  batch: Batch;
  /** NaN is NULL. */
  values(reading: ValueReading): Float64Array;
  /** For a shape, NaN where it is not a point. */
  points(reading: PointReading | ShapeReading): Points;
}

export function read(rows: DecodedBatch, reading: Reading): Vector {
  const { batch } = rows;
  switch (reading.as) {
    case 'text':
      return emptyAsNull(batch.texts(reading.column));
    case 'number':
      return withRemainders(rows.values(reading), batch, reading.column);
    case 'number or text':
      return readNumbersOrTexts(batch, reading.column);
    case 'time':
    case 'boolean':
      return { values: rows.values(reading) };
    case 'point':
      return rows.points(reading);
    case 'shape':
      return readShapes(rows, reading);
  }
}

function withRemainders(values: Float64Array, batch: Batch, column: number): NumberVector {
  return hasLong(values) ? { values, remainders: remaindersOf(values, batch.texts(column)) } : { values };
}

const [ZERO, PLUS] = Buffer.from('0+');

/** A code such as 007 or +49 would lose something as a number. */
function isCode({ bytes, spans }: Dictionary, entry: number): boolean {
  const start = spans[2 * entry];
  if (bytes[start] !== ZERO) return bytes[start] === PLUS;
  return start + 1 < spans[2 * entry + 1] && (bytes[start + 1] - ZERO) >>> 0 < 10;
}

/** It may look at entries that no row has, if that is quicker. */
function mayHaveCodes({ dictionary, codes }: Texts): boolean {
  const entries = entryCount(dictionary) < codes.length ? sequence(entryCount(dictionary)) : codes;
  for (let i = 0; i < entries.length; i++) if (isCode(dictionary, entries[i])) return true;
  return false;
}

export function readNumbersOrTexts(batch: Batch, column: number): NumberVector {
  const numbers = batch.numbers(column).values;
  const texts = batch.texts(column);
  if (greatestSize(numbers) < MIN_LONG && !mayHaveCodes(texts)) return { values: numbers };
  const { dictionary, codes } = emptyAsNull(texts);
  let others: Int32Array | undefined;
  let isAnyLong = false;
  for (let i = 0; i < codes.length; i++) {
    if (codes[i] === NULL) continue;
    const isText = Number.isNaN(numbers[i])
      ? !isMissing(entryText(dictionary, codes[i]))
      : isCode(dictionary, codes[i]) ||
        (Math.abs(numbers[i]) >= MAX_LONG && /^\d+$/.test(entryText(dictionary, codes[i])));
    if (isText) (others ??= new Int32Array(codes.length).fill(NULL))[i] = codes[i];
    else if (Math.abs(numbers[i]) >= MIN_LONG) isAnyLong = true;
  }
  const values = others ? numbers.map((value, i) => (others[i] === NULL ? value : NaN)) : numbers;
  return {
    values,
    remainders: isAnyLong ? remaindersOf(values, texts) : undefined,
    others: others && { dictionary, codes: others },
  };
}

function readShapes(rows: DecodedBatch, reading: ShapeReading): ShapeVector {
  const [column, selection] = rows.batch.locate(reading.column);
  const { x, y } = rows.points(reading);
  let shapes: ShapeVector['shapes'];
  for (let i = 0; i < x.length; i++)
    if (Number.isNaN(x[i]))
      (shapes ??= new Array<Shape | undefined>(x.length))[i] = shapeAt(column, selection ? selection[i] : i);
  return { x, y, shapes };
}
