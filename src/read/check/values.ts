import { gather } from '../../base/arrays.js';
import { errorMessage } from '../../base/errors.js';
import { greatestSize } from '../../base/kernel.js';
import { severityOf, type Fault } from '../../diagnostics/faults.js';
import type { Points } from '../../geometry/box.js';
import { shapeAt } from '../../table/shape.js';
import type { Batch } from '../../table/batch.js';
import { parseBoolean } from '../../table/booleans.js';
import type { PointColumns } from '../../table/schema.js';
import { entryText, NULL } from '../../table/texts.js';
import { columnsOfPoint } from '../detect/columns.js';
import { judgeTime, judgeValue, labelOf } from './judge-value.js';
import { readTimes, type TimeRead } from './times.js';

/** A value that may be missing, but must be readable if it is there. Text always is. */
export type ValueRead =
  | { as: 'number' | 'boolean' | 'shape' | 'text' | 'number or text'; column: number }
  | ({ as: 'time' } & TimeRead)
  | { as: 'point'; columns: PointColumns };

/** NaN where a value is missing. Of shapes only the points are decoded, and text is left in its batch. */
export type Values = Float64Array | Points | undefined;

export function columnsOfRead(read: ValueRead): number[] {
  if (read.as === 'point') return columnsOfPoint(read.columns);
  return read.as === 'time' && read.clock !== undefined ? [read.column, read.clock] : [read.column];
}

/** Adds to `suspects` the rows that have some text but gave no value. */
export function readValues(batch: Batch, read: ValueRead, suspects: Set<number>): Values {
  const checked = (values: Float64Array, column: number, mayHaveGaps = true): Float64Array => {
    if (mayHaveGaps) findUnread(batch, column, values, suspects);
    return values;
  };
  const numbers = (column: number): Float64Array => {
    const { values, mayHaveGaps } = batch.numbers(column);
    return checked(values, column, mayHaveGaps);
  };
  switch (read.as) {
    case 'number':
      return numbers(read.column);
    case 'boolean':
      return checked(readBooleans(batch, read.column), read.column);
    case 'time':
      return checked(readTimes(batch, read), read.column);
    case 'point':
    case 'shape': {
      if (read.as === 'shape' && batch.locate(read.column)[0].field.type === 'shape')
        return readShapes(batch, read.column, suspects);
      const columns = read.as === 'point' ? read.columns : { point: read.column, latitudeFirst: false };
      if ('x' in columns) return { x: numbers(columns.x), y: numbers(columns.y) };
      const { x, y, mayHaveGaps } = batch.points(columns);
      return { x: checked(x, columns.point, mayHaveGaps), y };
    }
    default:
      return undefined;
  }
}

export function selectedValues(values: Values, positions: Int32Array): Values {
  if (!values) return undefined;
  return 'x' in values
    ? { x: gather(values.x, positions), y: gather(values.y, positions) }
    : gather(values, positions);
}

/** Why a row's value cannot be read, unless it is only missing. */
export function valueFault(
  batch: Batch,
  read: ValueRead,
  values: Values,
  position: number,
): Fault | undefined {
  if (!values || !Number.isNaN('x' in values ? values.x[position] + values.y[position] : values[position]))
    return undefined;
  return faultsOf(batch, read, values, position).find((fault) => severityOf(fault) !== 'missing');
}

function faultsOf(batch: Batch, read: ValueRead, values: Values, position: number): Fault[] {
  if (read.as === 'time') return [judgeTime(batch, position, read)];
  if (read.as === 'shape') return shapeFaults(batch, read.column, position);
  if (read.as !== 'point')
    return [judgeValue(batch, position, read.column, read.as === 'boolean' ? 'boolean' : 'number')];
  const { columns } = read;
  if ('point' in columns) return [judgeValue(batch, position, columns.point, 'point')];
  const axes = (['x', 'y'] as const).filter((axis) => Number.isNaN((values as Points)[axis][position]));
  return axes.map((axis) => judgeValue(batch, position, columns[axis], 'number'));
}

function shapeFaults(batch: Batch, column: number, position: number): Fault[] {
  const [values, rows] = batch.locate(column);
  try {
    shapeAt(values, rows ? rows[position] : position);
    return [];
  } catch (error) {
    return [{ code: 'bad-geometry', label: labelOf(batch, column), cause: errorMessage(error) }];
  }
}

/** Most gaps are empty fields, which need no closer look. */
function findUnread(batch: Batch, column: number, values: Float64Array, suspects: Set<number>): void {
  if (!Number.isNaN(greatestSize(values))) return;
  let count = 0;
  for (let i = 0; i < values.length; i++) count += +Number.isNaN(values[i]);
  if (count === 0) return;
  const gaps = new Int32Array(count);
  for (let i = 0, next = 0; next < count; i++) if (Number.isNaN(values[i])) gaps[next++] = i;
  const [own, rows] = batch.locate(column);
  const { dictionary, codes } = own.texts(rows ? gather(rows, gaps) : gaps);
  const { spans } = dictionary;
  for (let i = 0; i < count; i++)
    if (codes[i] !== NULL && spans[2 * codes[i]] < spans[2 * codes[i] + 1]) suspects.add(gaps[i]);
}

/** For a column of few points, if any, whose text may be long and may repeat. */
function readShapes(batch: Batch, column: number, suspects: Set<number>): Points {
  const [values, rows] = batch.locate(column);
  const [x, y] = [new Float64Array(batch.count).fill(NaN), new Float64Array(batch.count).fill(NaN)];
  for (let i = 0; i < batch.count; i++) {
    try {
      const position = shapeAt(values, rows ? rows[i] : i)?.position;
      if (position) [x[i], y[i]] = position;
    } catch {
      suspects.add(i);
    }
  }
  return { x, y };
}

function readBooleans(batch: Batch, column: number): Float64Array {
  const { dictionary, codes } = batch.texts(column);
  const known = new Map<number, number>();
  return Float64Array.from(codes, (code) => {
    if (!known.has(code)) known.set(code, parseBoolean(entryText(dictionary, code)));
    return known.get(code) ?? NaN;
  });
}
