import { converterBetween } from '../../geometry/projection/conversions.js';
import type { Crs } from '../../geometry/projection/system.js';
import { columnsOfRead } from '../../read/check/values.js';
import { fieldAt, type PointColumns } from '../../table/schema.js';
import { call, constant, readingsOf, type Expression } from '../expression.js';
import type { NameScope } from '../name-scope.js';
import type { ShapeVector } from '../vector.js';
import { setting, type FunctionDefinition } from './definition.js';

/** A point in longitude and latitude. `inWgs84` gives it the point's system as a second operand. */
export const wgs84: FunctionDefinition = {
  takes: ['point'],
  gives: 'point',
  settingsFrom: 1,
  create(operands) {
    const crs = operands.length > 1 ? (JSON.parse(setting(operands[1], 'the system')) as Crs) : undefined;
    const converter = converterBetween(crs, undefined);
    return (points: ShapeVector) => converter?.points(points) ?? points;
  },
};

/** The columns that a point is made from, if they are one point or a pair of coordinates. */
export function columnsBehind(point: Expression): PointColumns | undefined {
  const readings = readingsOf([point]);
  const [first, second] = readings;
  if (readings.length === 2 && first.as === 'number' && second.as === 'number')
    return { x: first.column, y: second.column };
  if (readings.length !== 1) return undefined;
  if (first.as === 'shape') return { point: first.column, latitudeFirst: false };
  return first.as === 'point' ? first.columns : undefined;
}

/** A point is in the system of the columns that it is made from, and one that was typed in that of the rows. */
export function inWgs84(scope: NameScope, point: Expression): Expression {
  if (point.kind === 'call' && point.name === 'wgs84') return point;
  const fields = readingsOf([point]).flatMap((reading) =>
    columnsOfRead(reading).map((column) => fieldAt(scope, column)),
  );
  const crs = (fields.length > 0 ? fields : [...scope.fields, ...scope.hidden]).find(
    (field) => field.crs,
  )?.crs;
  if (!converterBetween(crs, undefined)) return point;
  return call('point', 'wgs84', point, constant('text', JSON.stringify(crs)));
}
