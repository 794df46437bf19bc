import { UsageError } from '../../base/errors.js';
import type { Box, Points } from '../../geometry/box.js';
import { looksProjected, sampleOf } from '../../geometry/degrees.js';
import { pointParts } from '../../geometry/encoding/parts.js';
import { extentOfParts, fitsOnEarth, isSinglePoint, wktOfParts } from '../../geometry/figures.js';
import { insideCircle, insideGeodesicCircle, matchedBy } from '../../geometry/filters.js';
import type { Converter } from '../../geometry/projection/converter.js';
import { convertParts } from '../../geometry/projection/shapes.js';
import { Matches } from '../../geometry/search/matches.js';
import { spaceOf } from '../../geometry/search/point-index.js';
import { indexShapes, outlinesOf } from '../../geometry/search/shape-index.js';
import { ShapeMatcher } from '../../geometry/search/shape-matcher.js';
import { moveTo, padded, Place } from '../../geometry/space.js';
import type { Slice } from '../../table/batch.js';
import { METRES_IN, parseDistance, type Distance, type DistanceArgument } from '../../table/distances.js';
import {
  describeDistance,
  describeShape,
  identifyShape,
  isShapeArgument,
  parsePointArgument,
  parseShapeArgument,
  type PointArgument,
} from '../arguments.js';
import { DISTANCE_FIELD, distanceSlice } from '../joins/distance-column.js';
import { PointFilterOperator } from './point-filter.js';
import { bareDistanceHints, degreeArgumentHints, invalidShapeHints, swappedPairs } from '../hints.js';
import { liesOutside } from './pruning.js';
import type { RowOperator, StepDefinition } from '../step.js';

export interface DistanceOptions {
  /** Add a `distance` column, in the unit of the distance given. */
  withDistance?: boolean;
}

export interface DistanceStep {
  kind: 'distance';
  centre: [x: number, y: number];
  /** Well-known text to measure to instead. The centre is then that of its extent. */
  shape?: string;
  /** If the centre has been converted to WGS 84. */
  typedCentre?: [x: number, y: number];
  distance: Distance;
  withDistance: boolean;
}

export function distanceStep(
  point: PointArgument,
  within: DistanceArgument,
  { withDistance = false }: DistanceOptions = {},
): DistanceStep {
  if (isShapeArgument(point)) {
    const parts = parseShapeArgument(point);
    if (isSinglePoint(parts))
      return distanceStep([parts.points[0], parts.points[1]], within, { withDistance });
    return checked(shapeStep(point, extentOfParts(parts), parseDistance(within), withDistance), true);
  }
  const [centre, limit] = [parsePointArgument(point), parseDistance(within)];
  return checked({ kind: 'distance', centre, distance: limit, withDistance }, true);
}

function shapeStep(shape: string, extent: Box, limit: Distance, withDistance: boolean): DistanceStep {
  const { minX, minY, maxX, maxY } = extent;
  return {
    kind: 'distance',
    centre: [minX / 2 + maxX / 2, minY / 2 + maxY / 2],
    shape,
    distance: limit,
    withDistance,
  };
}

/** With `mayBeProjected`, the points' system is not known yet, so what is far from degrees passes for now. */
function checked(step: DistanceStep, mayBeProjected: boolean): DistanceStep {
  const { centre, shape } = step;
  const isProjected = looksProjected(sampleOf(Float64Array.from(centre)));
  if (!step.distance.unit || (isProjected && mayBeProjected)) return step;
  const question = isProjected
    ? 'if the points are projected, name their system with --crs'
    : 'are x and y swapped?';
  if (shape && !fitsOnEarth(extentOfParts(parseShapeArgument(shape))))
    throw new UsageError(`the shape's coordinates are not longitudes and latitudes; ${question}`);
  if (Math.abs(centre[1]) <= 90) return step;
  const advice = Math.abs(centre[0]) <= 90 ? `, so try ${swappedPairs(centre)}` : '';
  const order = isProjected ? '' : ` Longitude comes first${advice}`;
  throw new UsageError(`the point's latitude ${centre[1]} is beyond ±90; ${question}${order}`);
}

function converted(step: DistanceStep, converter: Converter): DistanceStep {
  const { x, y } = converter.convert(...step.centre);
  const parts = step.shape ? convertParts(parseShapeArgument(step.shape), converter) : pointParts(x, y);
  if (!parts || Number.isNaN(x))
    throw new UsageError(`${step.centre.join()} is no place on the Earth in ${converter.from.name}`);
  return { ...step, centre: [x, y], shape: step.shape && wktOfParts(parts), typedCentre: step.centre };
}

export const distance: StepDefinition<DistanceStep, DistanceStep> = {
  kind: 'distance',
  inSystem: (step, _, converter) => (converter ? converted(step, converter) : checked(step, false)),
  bind(step, input) {
    const isGeodesic = step.distance.unit !== undefined;
    const reads = { point: input.point(isGeodesic), isGeodesic };
    return {
      binding: { reads },
      output: step.withDistance ? input.joined([DISTANCE_FIELD]) : input.filtered(),
    };
  },
  start: (step) => (step.shape ? startShapeFilter(step.shape, step) : startFilter(step)),
  describe: (step) =>
    `distance ${step.shape ? describeShape(step.shape) : step.centre.join()} ${describeDistance(step.distance)}`,
  identify: (step) =>
    `distance ${step.shape ? identifyShape(step.shape) : step.centre.join()} ${identifyDistance(step)}`,
  excludes(step, { reads }, statistics) {
    const space = spaceOf(step.distance.unit !== undefined);
    const centre = moveTo(new Place(), space, ...step.centre);
    const radius = step.shape ? space.enclose(extentOfParts(parseShapeArgument(step.shape)), centre) : 0;
    const boxes = space.around(centre, padded(space, radius + step.distance.length));
    return liesOutside(boxes, reads, statistics);
  },
  hints: ({ centre, shape, distance: { length, unit } }, sample) => [
    ...(shape ? invalidShapeHints(parseShapeArgument(shape)) : []),
    ...(unit ? [] : bareDistanceHints(length, sample, Float64Array.from(centre))),
  ],
  noMatchHints: ({ centre, typedCentre, distance: { unit } }, sample) =>
    typedCentre
      ? degreeArgumentHints(typedCentre)
      : unit || !looksProjected(sample)
        ? []
        : degreeArgumentHints(centre),
  typedCoordinates: ({ centre, shape }) => (shape ? undefined : centre),
};

/** A later step may add up the distance column, so its unit matters. */
export function identifyDistance(step: Pick<DistanceStep, 'distance' | 'withDistance'>): string {
  return (
    describeDistance(step.distance) +
    (step.withDistance ? ` --with-distance ${step.distance.unit ?? 'planar'}` : '')
  );
}

function startFilter({ centre, distance: { length, unit }, withDistance }: DistanceStep): RowOperator {
  const space = spaceOf(unit !== undefined);
  const [from, to] = [moveTo(new Place(), space, ...centre), new Place()];
  const measure = ({ x, y }: Points, kept: Int32Array): Slice => {
    const distances = new Float64Array(kept.length);
    for (let i = 0; i < kept.length; i++) {
      moveTo(to, space, x[kept[i]], y[kept[i]]);
      distances[i] = Math.min(space.distance(to, from), length) / METRES_IN[unit ?? 'm'];
    }
    return distanceSlice(distances);
  };
  return new PointFilterOperator(
    (unit ? insideGeodesicCircle : insideCircle)(...centre, length),
    withDistance ? measure : undefined,
  );
}

function startShapeFilter(
  shape: string,
  { distance: { length, unit }, withDistance }: DistanceStep,
): RowOperator {
  const index = indexShapes(outlinesOf([parseShapeArgument(shape)]), unit !== undefined);
  const matcher = new ShapeMatcher(index, { maxDistance: length, measure: withDistance });
  const matches = new Matches();
  const measure = (points: Points, kept: Int32Array): Slice => {
    matches.count = 0;
    for (const i of kept) matcher.match(points, i, matches);
    return distanceSlice(
      matches.distance.subarray(0, kept.length).map((metres) => metres / METRES_IN[unit ?? 'm']),
    );
  };
  return new PointFilterOperator(matchedBy(matcher), withDistance ? measure : undefined);
}
