import { converterBetween, partsInWgs84, planarUnitOf } from '../../geometry/projection/conversions.js';
import type { Crs } from '../../geometry/projection/system.js';
import { columnsOfRead } from '../../read/check/values.js';
import { fieldAt, type PointColumns } from '../../table/schema.js';
import { Shape } from '../../table/shape.js';
import { call, constant, readingsOf, termsOf, type Expression } from '../expression.js';
import type { NameScope } from '../name-scope.js';
import type { ShapeVector } from '../vector.js';
import { setting, type FunctionDefinition } from './definition.js';

/** A point, or for a distance any shape, in longitude and latitude. `inWgs84` adds its system as a second operand. */
export const wgs84: FunctionDefinition = {
  takes: ['point'],
  gives: 'point',
  settingsFrom: 1,
  create(operands) {
    const crs = operands.length > 1 ? (JSON.parse(setting(operands[1], 'the system')) as Crs) : undefined;
    const converter = converterBetween(crs, undefined);
    if (!converter) return (points: ShapeVector) => points;
    const known = new WeakMap<Shape, Shape>();
    const converted = (shape: Shape | undefined): Shape | undefined => {
      if (shape && !known.has(shape)) known.set(shape, new Shape(partsInWgs84(shape.parts, converter)));
      return shape && known.get(shape);
    };
    return (points: ShapeVector) => ({ shapes: points.shapes?.map(converted), ...converter.points(points) });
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

/** The reads and conversions that give a geometry its coordinates. Conditions give none. */
function sourcesOf(term: Expression): Expression[] {
  if (term.type === 'boolean' || term.kind === 'constant') return [];
  return term.kind === 'call' && term.name !== 'wgs84' ? term.operands.flatMap(sourcesOf) : [term];
}

function isTyped(geometry: Expression): boolean {
  return sourcesOf(geometry).length === 0;
}

/**
 * A geometry or coordinate is in the system of the columns that it is made from, unless it has been converted. One that
 * was typed is in that of the `other` operand, or else of the rows.
 */
export function systemOf(scope: NameScope, geometry: Expression, other?: Expression): Crs | undefined {
  if (isTyped(geometry) && other && !isTyped(other)) return systemOf(scope, other);
  const reads = sourcesOf(geometry).filter(({ kind }) => kind === 'read');
  const fields = readingsOf(reads).flatMap((reading) =>
    columnsOfRead(reading).map((column) => fieldAt(scope, column)),
  );
  return (isTyped(geometry) ? [...scope.fields, ...scope.hidden] : fields).find((field) => field.crs)?.crs;
}

export function inWgs84(scope: NameScope, geometry: Expression, other?: Expression): Expression {
  const crs = systemOf(scope, geometry, other);
  if (!converterBetween(crs, undefined)) return geometry;
  return call('point', 'wgs84', geometry, constant('text', JSON.stringify(crs)));
}

/** Whether a geometry was typed with numbers as small as degrees, beside an `other` that is projected. */
export function looksLikeMisplacedDegrees(
  scope: NameScope,
  geometry: Expression,
  other: Expression,
): boolean {
  if (!isTyped(geometry) || isTyped(other) || planarUnitOf(systemOf(scope, other)) === undefined)
    return false;
  const numbers = termsOf(geometry).flatMap((term) =>
    term.kind === 'constant' ? (String(term.value).match(/\d+\.?\d*/g) ?? []) : [],
  );
  return numbers.some((text) => Number(text) > 0) && numbers.every((text) => Number(text) <= 180);
}
