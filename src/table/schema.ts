import type { Crs } from '../geometry/projection/system.js';

export type DateOrder = 'mdy' | 'dmy';

export type DecimalMark = '.' | ',';

/**
 * `number` is a double, and `integer` has up to 64 bits. `time` is a date with a time of day, and `clock` a time
 * of day alone. `shape` is any geometry, and `json` anything nested.
 */
export type FieldType =
  | 'text'
  | 'number'
  | 'integer'
  | 'decimal'
  | 'boolean'
  | 'date'
  | 'time'
  | 'clock'
  | 'point'
  | 'shape'
  | 'json';

export interface DroppedOrdinates {
  file: string;
  ordinates: ('Z' | 'M')[];
}

/** The name and type of a column. */
export interface Field {
  name: string;
  type: FieldType;
  /** The file declares no types, so this one comes from its first rows and later values may not fit it. */
  isGuessed?: boolean;
  /** For numbers written as text. Absent if nothing showed which mark the column uses. */
  decimalMark?: DecimalMark;
  /** The column has whole numbers, and the point in `1.250` may mark thousands. */
  isPointAmbiguous?: boolean;
  /** Its value comes from the name of a Hive folder. */
  isPartition?: boolean;
  /** For dates written as text, once a value has shown whether the day or the month comes first. */
  dateOrder?: DateOrder;
  /** The times are instants, given in UTC, and not wall-clock times. */
  isInstant?: boolean;
  /** For a decimal: all its digits, and those after the mark. */
  digits?: [precision: number, scale: number];
  /** The system of any coordinates in it, unless that is WGS 84 longitude and latitude. */
  crs?: Crs;
  /** It surely holds coordinates or geometry. Another column may have a `crs` only because its whole file was given one. */
  isCoordinate?: boolean;
  /** It is a feature's own geometry, and not one of its properties. */
  isFeatureGeometry?: boolean;
  /** It is stored as well-known binary, which Parquet output copies whole. */
  isWkb?: boolean;
  /** For a geometry whose edges are great circles. */
  hasSphericalEdges?: boolean;
  /** The file declares that the geometry has M, which its values are read without. */
  hasMeasures?: boolean;
  /** For a held file's geometry in a report: what the file has and these values lack. */
  dropped?: DroppedOrdinates;
}

export type PointColumns = { x: number; y: number } | { point: number; latitudeFirst: boolean };

export interface TimeColumns {
  column: number;
  /** A second column that holds the time of day. */
  clock?: number;
  /** The sampled values are dates, so a small number among them is a fault. */
  holdsDates?: boolean;
}

export interface Dialect {
  /** One ASCII character. */
  delimiter: string;
  lineEnd: '\n' | '\r\n' | '\r';
}

/** How rows are spelled when they are written as CSV. */
export interface Spelling extends Dialect {
  /** The header as the file had it, with its line end; or whether to write one from the names. */
  header: string | boolean;
  /** Rows have only been filtered, so each can be copied as it was read. */
  isVerbatim?: boolean;
}

/** What the rows of a batch look like. Columns go by position: `fields[i]` is column i, `hidden[i]` column ~i. */
export interface Schema {
  fields: Field[];
  /** Columns that rows carry but that have no place in a table, such as the outline of a zone. */
  hidden: Field[];
  point?: PointColumns;
  /** The column of each row's geometry, for rows that have one and no point. */
  shape?: number;
  spelling: Spelling;
}

export const PLAIN_CSV: Spelling = { delimiter: ',', lineEnd: '\n', header: true };

export function fieldAt({ fields, hidden }: Pick<Schema, 'fields' | 'hidden'>, column: number): Field {
  return column < 0 ? hidden[~column] : fields[column];
}

export function isNumeric({ type }: Field): boolean {
  return type === 'number' || type === 'integer' || type === 'decimal';
}

/** Whether a column is known for coordinates or geometry. */
export function holdsCoordinates({ isCoordinate, type }: Partial<Field>): boolean {
  return isCoordinate ?? (type === 'point' || type === 'shape');
}

/** The one column that holds the rows' geometry, unless that is a pair of coordinates or there is none. */
export function geometryColumnOf({ point, shape }: Schema): number | undefined {
  return point ? ('point' in point ? point.point : undefined) : shape;
}

/** The system of the rows' point, or else of their shape. */
export function crsOfRows(schema: Schema): Crs | undefined {
  const { point, shape } = schema;
  const column = point ? ('x' in point ? point.x : point.point) : shape;
  // Without a file, a point has no columns.
  return column === undefined || schema.fields.length === 0 ? undefined : fieldAt(schema, column).crs;
}
