import { UsageError } from '../../base/errors.js';
import { quoted } from '../../base/words.js';
import type { Warning } from '../../diagnostics/warnings.js';
import { nameKey } from '../../table/names.js';
import type { Field, PointColumns } from '../../table/schema.js';
import { meaningOf, AXIS_ORDERS, type AxisOrder } from './names.js';
import { isMissingPoint } from '../../table/values.js';

/* How columns are named by the user and looked up in a file. The other files here detect those that are not named. */

const MAX_LISTED_COLUMNS = 60;

/** Columns by name (case and outer spaces are ignored) or by 1-based number. */
export interface ColumnOptions {
  x?: string;
  y?: string;
  /** One column holding `(x,y)`, `x,y`, or a point as well-known text, GeoJSON or hex WKB. */
  point?: string;
  /** The order in a point column, or in two columns whose names do not give it. */
  axes?: AxisOrder;
  /** One column, or `DATE+CLOCK`. */
  time?: string;
}

/** Just these options, as plain data that can go to another thread. */
export function columnOptionsIn({ x, y, point, axes, time }: ColumnOptions): ColumnOptions {
  return { x, y, point, axes, time };
}

/** What is known of a file when its columns are chosen. */
export interface Sampled {
  name: string;
  hasHeader: boolean;
  fields: Field[];
  sample: string[][];
  /** See `InputFile`. */
  primaryGeometry?: number;
}

/** A file, with the columns whose part is known. Later files of a run follow those of the first. */
export interface FileRoles extends Sampled {
  point?: PointColumns;
  time?: number;
}

export interface Chosen<T> {
  columns: T;
  /** For `inspect`. */
  reason: string;
  /** About what was guessed, without the file's name. */
  warnings: Warning[];
}

export function columnsOfPoint(columns: PointColumns): number[] {
  return 'point' in columns ? [columns.point] : [columns.x, columns.y];
}

export function namesIn(options: ColumnOptions): string[] {
  return [options.x, options.y, options.point].filter(
    (name): name is string => name !== undefined && !/^\d+$/.test(name),
  );
}

/** `prefix` is what the flags start with: `--` or `--with-`. */
export function checkColumnOptions({ x, y, point, axes }: ColumnOptions, prefix: string): void {
  if ((x === undefined) !== (y === undefined)) throw new UsageError(`${prefix}x and ${prefix}y go together`);
  if (x !== undefined && point !== undefined)
    throw new UsageError(`give ${prefix}point or ${prefix}x and ${prefix}y, not both`);
  if (axes === undefined) return;
  if (!AXIS_ORDERS.includes(axes))
    throw new UsageError(`${prefix}axes must be ${AXIS_ORDERS.join(' or ')}; got ${quoted(axes)}`);
  if (x !== undefined)
    throw new UsageError(
      `${prefix}x is the longitude and ${prefix}y the latitude, so leave out ${prefix}axes`,
    );
}

export function findColumn(file: Sampled, reference: string, flag: string): number {
  const number = /^\s*\d+\s*$/.test(reference) ? Number(reference) : 0;
  if (number >= 1 && number <= file.fields.length) return number - 1;
  const matches = columnsNamed(file, reference);
  if (matches.length === 1) return matches[0];
  const problem = matches.length > 1 ? 'names several columns; give its number' : 'is not a column';
  throw new ColumnError(file, `${flag} ${quoted(reference)} ${problem}`);
}

export function columnsNamed({ fields }: Pick<Sampled, 'fields'>, name: string, keyOf = nameKey): number[] {
  const key = keyOf(name);
  return fields.flatMap((field, i) => (keyOf(field.name) === key ? [i] : []));
}

/** The one column of `file` that has the name of a column of the first file, or another spelling of it. */
export function namesakeOf(file: Sampled, first: Sampled, column: number): number | undefined {
  if (!file.hasHeader || !first.hasHeader) return undefined;
  const { name } = first.fields[column];
  const exact = columnsNamed(file, name);
  const matches = exact.length > 0 ? exact : columnsNamed(file, name, meaningOf);
  return matches.length === 1 ? matches[0] : undefined;
}

/** Empty without a header, since a made-up name means nothing. */
export function headerName(file: Sampled, column: number): string {
  return file.hasHeader ? file.fields[column].name : '';
}

/** For a message. */
export function listColumns(file: Sampled, columns: number[]): string {
  return columns.map((i) => (file.hasHeader ? quoted(file.fields[i].name) : `column ${i + 1}`)).join(', ');
}

/** The sampled values that are not missing. */
export function valuesOf(file: Sampled, column: number): string[] {
  return file.sample.map((row) => row.at(column) ?? '').filter((text) => !isMissingPoint(text));
}

export function firstValueOf(file: Pick<Sampled, 'sample'>, column: number): string | undefined {
  return file.sample.find((row) => !isMissingPoint(row.at(column) ?? ''))?.[column];
}

/** Whether at least half of the sampled values pass, so that a few bad rows do not hide what a column is. */
export function holdsMostly(file: Sampled, column: number, passes: (text: string) => boolean): boolean {
  const values = valuesOf(file, column);
  let [passed, failed] = [0, 0];
  while (2 * passed < values.length && 2 * failed <= values.length)
    if (passes(values[passed + failed])) passed++;
    else failed++;
  return passed > 0 && 2 * passed >= values.length;
}

export function columnsWhere(file: Sampled, passes: (text: string) => boolean): number[] {
  return [...file.fields.keys()].filter((column) => holdsMostly(file, column, passes));
}

/** In a format of features: the column of their own geometry, which outranks any property. */
export function featureGeometryOf({ fields }: Sampled): number | undefined {
  const column = fields.findIndex((field) => field.isFeatureGeometry);
  return column < 0 ? undefined : column;
}

/** `columns`, with the one that the file calls its main geometry first. */
export function primaryFirst({ primaryGeometry }: Sampled, columns: number[]): number[] {
  return columns.toSorted((a, b) => +(b === primaryGeometry) - +(a === primaryGeometry));
}

/** A column cannot be found or told from others. Its message lists the file's columns after the problem. */
export class ColumnError extends UsageError {
  constructor(
    file: Sampled,
    readonly problem: string,
  ) {
    const labels = file.fields.slice(0, MAX_LISTED_COLUMNS).map(({ name }, i) => {
      const label = file.hasHeader ? name : (file.sample.at(0)?.at(i) ?? '');
      return `${i + 1} ${quoted(label)}`;
    });
    const more = file.fields.length > labels.length ? ', ...' : '';
    super(
      `${file.name}: ${problem}\n  ${file.hasHeader ? 'columns' : 'no header; first row'}: ${labels.join(', ')}${more}`,
    );
  }
}

/** What `choose` finds, or undefined where the user would have to name the columns. */
export function ifFound<T>(choose: () => T): T | undefined {
  try {
    return choose();
  } catch (error) {
    if (error instanceof UsageError) return undefined;
    throw error;
  }
}

/** Fields and hidden ones, where those of `point` have the `marks` too. */
export function markPoint<Own extends Field>(
  { fields, hidden = [] }: { fields: Own[]; hidden?: Own[] },
  point: PointColumns | undefined,
  marks: Pick<Field, 'crs' | 'isCoordinate'>,
): { fields: Own[]; hidden: Own[] } {
  const columns = point ? columnsOfPoint(point) : [];
  const marked = (field: Own, column: number): Own =>
    columns.includes(column) ? { ...field, ...marks } : field;
  return { fields: fields.map(marked), hidden: hidden.map((field, i) => marked(field, ~i)) };
}
