import { converterBetween, partsInWgs84, planarUnitOf } from '../../geometry/projection/conversions.js';
import type { Crs } from '../../geometry/projection/system.js';
import { columnsOfRead } from '../../read/check/values.js';
import { fieldAt, holdsCoordinates, type Field, type PointColumns } from '../../table/schema.js';
import { Shape } from '../../table/shape.js';
import { COUNT_DISTINCT } from '../aggregates/index.js';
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

type System = Pick<Field, 'crs' | 'isCoordinate'>;

/** Functions that take coordinates, but give none. */
const MEASURES = ['ST_Distance', 'h3', 'count', COUNT_DISTINCT, 'stddev'];

/** The reads and conversions that give a geometry its coordinates. Conditions give none. */
function sourcesOf(term: Expression): Expression[] {
  if (term.type === 'boolean' || term.kind === 'constant') return [];
  if (term.kind !== 'call' || term.name === 'wgs84') return [term];
  return MEASURES.includes(term.name) ? [] : term.operands.flatMap(sourcesOf);
}

function isTyped(geometry: Expression): boolean {
  return sourcesOf(geometry).length === 0;
}

/**
 * What is computed is in the system of the columns that it is made from. Those that surely are coordinates outvote the
 * others, which may be weights. Among them WGS 84 prevails: who converts one branch of a CASE has degrees in the other.
 */
export function computedSystem(scope: NameScope, expression: Expression): System {
  const systems = sourcesOf(expression).flatMap((source): System[] =>
    source.kind === 'read'
      ? columnsOfRead(source.reading).map((column) => fieldAt(scope, column))
      : [{ isCoordinate: true }],
  );
  const sure = systems.filter(holdsCoordinates);
  if (sure.length > 0)
    return { isCoordinate: true, ...(sure.every(({ crs }) => crs) && { crs: sure[0].crs }) };
  const isTypedPoint = systems.length === 0 && expression.type === 'point';
  const crs = isTypedPoint ? systemOfRows(scope) : systems.find((system) => system.crs)?.crs;
  return crs ? { crs } : {};
}

/** A geometry that was typed is in the system of the `other` operand, or else of the rows. */
function systemOf(scope: NameScope, geometry: Expression, other?: Expression): Crs | undefined {
  const located = [geometry, other].find((operand) => operand && !isTyped(operand));
  return located ? computedSystem(scope, located).crs : systemOfRows(scope);
}

function systemOfRows({ fields, hidden }: NameScope): Crs | undefined {
  const all = [...fields, ...hidden];
  return (all.find(holdsCoordinates) ?? all.find(({ crs }) => crs))?.crs;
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
