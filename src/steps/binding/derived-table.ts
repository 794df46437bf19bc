import { columnsOfPoint, type Sampled } from '../../read/detect/columns.js';
import type { ChosenPoint } from '../../read/detect/point.js';
import { fieldAt, PLAIN_CSV, type Field, type Schema, type TimeColumns } from '../../table/schema.js';
import type { Scope } from './scope.js';
import { evidentPoint, evidentShape } from './table-columns.js';

/** A column of a new table, and the one that it copies, if any. */
export interface DerivedColumn {
  field: Field;
  column?: number;
}

/** A table of its own with the given columns, and with the sampled values of those that it copies. */
export function tableOf(name: string, columns: DerivedColumn[], { source }: Scope): Scope {
  const fields = columns.map(({ field }) => field);
  const sampledAt = (row: string[], column = -1): string => (column >= 0 ? (row.at(column) ?? '') : '');
  const sample = source.sample.map((row) => columns.map(({ column }) => sampledAt(row, column)));
  const isSampled = columns.map(
    ({ column = -1 }) => column >= 0 && column < source.fields.length && (source.isSampled?.[column] ?? true),
  );
  const table: Scope['source'] = { name, hasHeader: true, fields, sample, isSampled };
  const likelyPoint = ownPoint(table);
  const time = fields.findIndex(({ type }) => type === 'time' || type === 'date');
  const shape = likelyPoint ? undefined : evidentShape(table);
  return {
    source: table,
    schema: { fields, hidden: [], point: likelyPoint?.columns, shape, spelling: PLAIN_CSV },
    likelyPoint,
    likelyTime: time < 0 ? undefined : { columns: { column: time }, reason: 'its type', warnings: [] },
    isDerived: true,
  };
}

function ownPoint(table: Sampled): ChosenPoint | undefined {
  const point = table.fields.findIndex(({ type }) => type === 'point');
  return point < 0
    ? evidentPoint(table)
    : { columns: { point, latitudeFirst: false }, reason: 'its type', warnings: [] };
}

/**
 * The same rows in other columns. The point and time go along, as hidden columns if need be; but one that no step
 * has used yet gives way to what the new columns offer. `hidden` lists the old columns that become hidden ones.
 */
export function derive(before: Scope, columns: DerivedColumn[]): { scope: Scope; hidden: number[] } {
  const { schema } = before;
  const table = tableOf(before.source.name, columns, before);
  const hidden = schema.hidden.map((_, i) => ~i);
  const visible = (old: number): number => columns.findIndex(({ column }) => column === old);
  const moved = (old: number): number => {
    if (visible(old) >= 0) return visible(old);
    if (!hidden.includes(old)) hidden.push(old);
    return ~hidden.indexOf(old);
  };
  const movedPoint = (point: NonNullable<Schema['point']>): NonNullable<Schema['point']> =>
    'point' in point ? { ...point, point: moved(point.point) } : { x: moved(point.x), y: moved(point.y) };
  const movedChoice = (point: ChosenPoint | undefined): ChosenPoint | undefined =>
    point && { ...point, columns: movedPoint(point.columns) };
  const movedTime = (time: TimeColumns): TimeColumns => ({
    ...time,
    column: moved(time.column),
    clock: time.clock === undefined ? undefined : moved(time.clock),
  });

  const isDropped = (old: number[]): boolean => old.some((column) => visible(column) < 0);
  const { likelyPoint, likelyTime } = before;
  const hasNewPoint = table.likelyPoint && (!schema.point || isDropped(columnsOfPoint(schema.point)));
  const hasNewTime = !likelyTime || (table.likelyTime && isDropped([likelyTime.columns.column]));
  const shape = schema.shape === undefined ? table.schema.shape : moved(schema.shape);
  const point =
    hasNewPoint && schema.shape === undefined ? table.schema.point : schema.point && movedPoint(schema.point);
  const scope: Scope = {
    ...before,
    ...table,
    point: movedChoice(before.point),
    time: before.time && movedTime(before.time),
    likelyPoint: hasNewPoint ? table.likelyPoint : movedChoice(likelyPoint),
    likelyTime: hasNewTime ? table.likelyTime : { ...likelyTime, columns: movedTime(likelyTime.columns) },
  };
  const hiddenFields = hidden.map((column) => fieldAt(schema, column));
  return { scope: { ...scope, schema: { ...table.schema, hidden: hiddenFields, point, shape } }, hidden };
}
