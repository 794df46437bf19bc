import type { RefinedField } from '../../expression/name-scope.js';
import { isAreaText, isGeometryText } from '../../geometry/encoding/text.js';
import {
  columnsWhere,
  featureGeometryOf,
  holdsMostly,
  ifFound,
  primaryFirst,
  valuesOf,
  type ColumnOptions,
  type FileRoles,
  type Sampled,
} from '../../read/detect/columns.js';
import { meansPoint, meansTime, namedPairs } from '../../read/detect/names.js';
import { choosePoint, type ChosenPoint } from '../../read/detect/point.js';
import { isPlainNumber } from '../../table/values.js';

/* What table steps make of a file's columns, which they may use without any being a point. */

/** The share of a column's values that must be numbers for the others to count as faults. */
const MIN_NUMERIC_SHARE = 0.9;
const LONG_INTEGER = /^\s*-?[1-9]\d{15,20}\s*$/;
const DATES_TRIED = 100;

/** The fields with finer guesses, so that CSV sorts and is written as Parquet of the same table would be. */
export function refinedFields(file: Sampled, isSampled: (column: number) => boolean): RefinedField[] {
  return file.fields.map((field, column) => {
    if (!field.isGuessed || field.isPartition || !isSampled(column)) return field;
    const values = valuesOf(file, column);
    if (field.type === 'time') {
      const areDates = values.slice(0, DATES_TRIED).every((text) => !/:|T\d|\d{9}/.test(text));
      return areDates && values.length > 0 ? { ...field, type: 'date' } : field;
    }
    if (field.type !== 'text') return field;
    // Taking numbers for text would sort them wrongly in silence, where the opposite mistake is reported.
    if (values.length === 0)
      return meansTime(field.name) ? field : { ...field, type: 'number', isUnseen: true };
    if (values.every((text) => /^\s*(?:true|false)\s*$/i.test(text)))
      return { ...field, holdsBooleans: true };
    const longs = values.filter((text) => LONG_INTEGER.test(text)).length;
    const numbers = longs + values.filter((text) => isPlainNumber(text, field.decimalMark)).length;
    if (numbers < MIN_NUMERIC_SHARE * values.length || values.some((text) => /^0\d/.test(text))) return field;
    return { ...field, type: longs > 0 ? 'integer' : 'number' };
  });
}

/** The point, if the columns' names or values show one. That a table has just two numeric columns does not. */
export function evidentPoint(
  file: Sampled,
  options: ColumnOptions = {},
  first?: FileRoles,
): ChosenPoint | undefined {
  const point = ifFound(() => choosePoint(file, options, false, first));
  const isGiven = (options.x ?? options.point) !== undefined;
  return point && (isGiven || isEvident(file, point)) ? point : undefined;
}

function isEvident(file: Sampled, { columns, isNamed }: ChosenPoint): boolean {
  if ('x' in columns)
    return (
      isNamed === true ||
      !file.hasHeader ||
      namedPairs([columns.x, columns.y].map((i) => file.fields[i].name)).length > 0
    );
  // A bare `1,5` may as well be a number or a list.
  const isMarked = (text: string): boolean =>
    /[^-+\d\s.,]/.test(text) || isGeometryText(text) || /\..*,.*\./.test(text);
  const { name, type } = file.fields[columns.point];
  return (
    (type === 'point' || meansPoint(name) || holdsMostly(file, columns.point, isMarked)) &&
    !holdsMostly(file, columns.point, isAreaText)
  );
}

export function evidentShape(file: Sampled): number | undefined {
  const holding = (passes: (text: string) => boolean): number | undefined =>
    primaryFirst(file, columnsWhere(file, passes)).at(0);
  return featureGeometryOf(file) ?? holding(isAreaText) ?? holding(isGeometryText);
}
