import { gather } from '../../base/arrays.js';
import { greatestSize } from '../../base/kernel.js';
import { severityOf, type Fault } from '../../diagnostics/faults.js';
import type { Points } from '../../geometry/box.js';
import { converterBetween } from '../../geometry/projection/conversions.js';
import type { Crs } from '../../geometry/projection/system.js';
import type { Batch } from '../../table/batch.js';
import type { Field, PointColumns } from '../../table/schema.js';
import { isMissing, isNumber } from '../../table/values.js';
import { columnsOfPoint } from '../detect/columns.js';
import type { Records } from '../format.js';
import { judgeTime, judgeValue } from './judge-value.js';
import { recordsOf } from './records.js';
import { readTimes, type TimeRead } from './times.js';
import {
  columnsOfRead,
  readValues,
  selectedValues,
  valueFault,
  type ValueRead,
  type Values,
} from './values.js';

/** The values that a step reads. Each step checks its own, so a bad time costs a row only where times are read. */
export interface Reads {
  /** A row without it is left out as missing. */
  point?: PointColumns;
  /** y is a latitude, and must be one. */
  isGeodesic?: boolean;
  /** The point is in this system, and the step gets it in WGS 84. */
  convertFrom?: Crs;
  /** A row without it is left out as missing. */
  time?: TimeRead;
  /** Columns of numbers, in which a value may be missing. */
  numbers?: number[];
  /** The column of a zone's id, which may hold anything. */
  id?: number;
  /** What expressions read. */
  values?: ValueRead[];
}

/** The usable rows of a batch, and for each the values that were asked for. */
export interface ValidRows {
  batch: Batch;
  points: Points;
  times?: Float64Array;
  numbers: Float64Array[];
  values?: Values[];
  /** `Reads.id`, which may differ from file to file. */
  idColumn?: number;
}

/** Hears of each row that is left out, in order. Returns false to drop the rest of the batch too. */
export type OnFault = (fault: Fault, records: Records, row: number) => boolean;

const NO_POINTS = { x: new Float64Array(), y: new Float64Array(), mayHaveGaps: false };

/** `isChecked`: an earlier step has had these rows, so none is a header. */
export function checkRows(batch: Batch, reads: Reads, onFault: OnFault, isChecked = false): ValidRows {
  const points = readPoints(batch, reads);
  const numbers = (reads.numbers ?? []).map((column) => batch.numbers(column));
  const times = reads.time && readTimes(batch, reads.time);
  const suspects = new Set<number>();
  const all: ValidRows = {
    batch,
    points,
    times,
    idColumn: reads.id,
    numbers: numbers.map(({ values }) => values),
    values: reads.values?.map((read) => readValues(batch, read, suspects)),
  };
  const records = recordsOf(batch.origin.set);

  if (points.mayHaveGaps) findBeyond(points.x, Infinity, suspects);
  if (points.mayHaveGaps || reads.isGeodesic)
    findBeyond(points.y, reads.isGeodesic ? 90 : Infinity, suspects);
  for (const { values, mayHaveGaps } of numbers) if (mayHaveGaps) findBeyond(values, Infinity, suspects);
  if (times) findBeyond(times, Infinity, suspects);
  const isSuspect = records.suspects(!isChecked && !showsHeaders(batch, reads));
  if (isSuspect) for (let i = 0; i < batch.count; i++) if (isSuspect(batch.originRow(i))) suspects.add(i);
  if (suspects.size === 0) return all;

  const judge = new RowJudge(all, reads, records);
  const kept = new Int32Array(batch.count);
  let [count, next, end] = [0, 0, batch.count];
  for (const position of Int32Array.from(suspects).sort()) {
    const fault = judge.faultAt(position);
    if (!fault) continue;
    while (next < position) kept[count++] = next++;
    next++;
    if (onFault(fault, records, batch.originRow(position))) continue;
    end = position;
    break;
  }
  while (next < end) kept[count++] = next++;
  return count === batch.count ? all : selected(all, kept.subarray(0, count));
}

/** A header shows itself by having no point, or a name where a number should be. */
function showsHeaders(batch: Batch, { point, values = [] }: Reads): boolean {
  const failsOnName = (column: number): boolean => {
    const [own] = batch.locate(column);
    return batch.origin.set.columns.includes(own) && !isNumber(own.field.name) && !isMissing(own.field.name);
  };
  return point !== undefined || values.some((read) => read.as === 'number' && failsOnName(read.column));
}

function readPoints(batch: Batch, { point, convertFrom }: Reads): ReturnType<Batch['points']> {
  if (!point) return NO_POINTS;
  const converter = convertFrom && converterBetween(convertFrom, undefined);
  return converter ? { ...converter.points(batch.points(point)), mayHaveGaps: true } : batch.points(point);
}

function selected(
  { batch, points, times, numbers, values, idColumn }: ValidRows,
  positions: Int32Array,
): ValidRows {
  return {
    idColumn,
    batch: batch.select(positions),
    points:
      points === NO_POINTS ? points : { x: gather(points.x, positions), y: gather(points.y, positions) },
    times: times && gather(times, positions),
    numbers: numbers.map((own) => gather(own, positions)),
    values: values?.map((own) => selectedValues(own, positions)),
  };
}

/** NaN is beyond every limit. */
function findBeyond(values: Float64Array, limit: number, found: Set<number>): void {
  if (greatestSize(values) <= limit) return;
  for (let i = 0; i < values.length; i++) if (!(Math.abs(values[i]) <= limit)) found.add(i);
}

/** Says what is wrong with a suspect row, if anything. */
class RowJudge {
  private readonly needed: Field[];
  /** As they are in the file. */
  private readonly points: Points;

  constructor(
    private readonly rows: ValidRows,
    private readonly reads: Reads,
    private readonly records: Records,
  ) {
    const { point, time, id, numbers = [], values = [] } = reads;
    this.points = point && reads.convertFrom ? rows.batch.points(point) : rows.points;
    const columns = [
      ...(point ? columnsOfPoint(point) : []),
      time?.column,
      time?.clock,
      id,
      ...numbers,
      ...values.flatMap(columnsOfRead),
    ];
    this.needed = columns.flatMap((column) =>
      column === undefined ? [] : [rows.batch.locate(column)[0].field],
    );
  }

  /** A row that is both missing a value and malformed is malformed. */
  faultAt(position: number): Fault | undefined {
    const row = this.rows.batch.originRow(position);
    const form = this.nonData(position, row) ?? this.records.judgeForm(row, this.needed);
    if (form) return form;
    const faults = [...this.pointFaults(position), ...this.otherFaults(position)];
    return faults.find((fault) => severityOf(fault) !== 'missing') ?? faults.at(0);
  }

  private nonData(position: number, row: number): Fault | undefined {
    const { point } = this.reads;
    if (!point) {
      // Where no value is required, a row of empty fields is a row like any other.
      const fault = this.records.judgeNonData(row);
      return fault?.code === 'empty-row' ? undefined : fault;
    }
    const [x, y] = [this.points.x[position], this.points.y[position]];
    const hasNoNumber = 'point' in point ? Number.isNaN(x + y) : Number.isNaN(x) && Number.isNaN(y);
    return hasNoNumber ? this.records.judgeNonData(row, point) : undefined;
  }

  private *pointFaults(position: number): Generator<Fault> {
    const {
      points,
      rows: { batch },
    } = this;
    const { point, isGeodesic, convertFrom } = this.reads;
    if (!point) return;
    const [x, y] = [points.x[position], points.y[position]];
    if ('point' in point) {
      if (Number.isNaN(x + y)) yield judgeValue(batch, position, point.point, 'point');
    } else {
      if (Number.isNaN(x)) yield judgeValue(batch, position, point.x, 'number');
      if (Number.isNaN(y)) yield judgeValue(batch, position, point.y, 'number');
    }
    if (convertFrom) {
      if (!Number.isNaN(x + y) && Number.isNaN(this.rows.points.x[position]))
        yield { code: 'off-the-earth', x, y, system: convertFrom.name };
    } else if (isGeodesic && Math.abs(y) > 90)
      yield { code: 'bad-latitude', y, isOneColumn: 'point' in point };
  }

  private *otherFaults(position: number): Generator<Fault> {
    const { batch, times, numbers } = this.rows;
    const { time, numbers: columns = [] } = this.reads;
    if (time && Number.isNaN(times?.[position])) yield judgeTime(batch, position, time);
    for (const [i, column] of columns.entries()) {
      if (!Number.isNaN(numbers[i][position])) continue;
      const fault = judgeValue(batch, position, column, 'number');
      if (severityOf(fault) !== 'missing') yield fault;
    }
    for (const [i, read] of this.reads.values?.entries() ?? []) {
      const fault = valueFault(batch, read, this.rows.values?.[i], position);
      if (fault) yield fault;
    }
  }
}
