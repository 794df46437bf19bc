import {
  expanded,
  extentOf,
  intersects,
  longerSide,
  looksLikeDegrees,
  type Box,
  type Points,
} from '../geometry/box.js';
import { Tree } from '../geometry/tree.js';
import type { Readings } from '../read/readings.js';
import { isAggregate } from './stage.js';
import { createStage, isGeodesic, type LoadedStep } from './steps.js';

/** In degrees this reaches half-way round the globe; as metres it is an everyday question. */
const GLOBAL_DISTANCE = 180;
const REPROJECT = 'reproject the zones, for example with ogr2ogr -t_srs EPSG:4326';

/** What looks wrong about a step before it runs, judged by the first rows. */
export function hintsAtStart(step: LoadedStep, { points }: Readings): string[] {
  if (!looksLikeDegrees(extentOf(points))) return [];
  const length =
    'distance' in step ? step.distance.length : step.query === 'nearest' ? (step.maxDistance ?? 0) : 0;
  if (length >= GLOBAL_DISTANCE && !isGeodesic(step)) {
    return [
      `a bare distance is in the coordinates' unit, and ${length} degrees cover the globe; for metres write ${length}m`,
    ];
  }
  if (step.query !== 'range-join' && step.query !== 'hot-zone') return [];
  const { projection } = step.held;
  return projection === undefined
    ? []
    : [
        `the zones are in a projected coordinate system (${projection}) but the points look like degrees; ${REPROJECT}`,
      ];
}

/** Why a step may have matched nothing at all. */
export function hintsForNoMatch(step: LoadedStep, sample: Readings): string[] {
  const { x, y } = sample.points;
  if (matchesAny(step, sample, isGeodesic(step) ? withinLatitudes(y, x) : { x: y, y: x })) {
    return [
      'nothing matched, but some points would with x and y swapped; x is longitude, and --x COL --y COL name the columns',
    ];
  }
  if (step.query !== 'range-join' && step.query !== 'hot-zone') return [];
  const [zones, points] = [new Tree(step.held.index.tree).extent, extentOf(sample.points)];
  if (step.held.rows.count === 0 || (step.held.projection !== undefined && looksLikeDegrees(points)))
    return [];
  const where = `the zones span ${describe(zones)} and the first points ${describe(points)}`;
  if (looksLikeDegrees(zones) !== looksLikeDegrees(points)) {
    const advice = looksLikeDegrees(points)
      ? `the zones look projected; ${REPROJECT}`
      : 'the points look projected and the zones like degrees';
    return [`nothing matched: ${where}, so ${advice}`];
  }
  const isFar =
    x.length >= 100 &&
    !intersects(expanded(zones, 5 * Math.max(longerSide(zones), longerSide(points))), points);
  return isFar ? [`nothing matched: ${where}; are they in the same coordinate system?`] : [];
}

/** Points whose y cannot be a latitude are moved onto one that can, if there is any. */
function withinLatitudes(x: Float64Array, y: Float64Array): Points | undefined {
  const valid = y.findIndex((value) => Math.abs(value) <= 90);
  if (valid < 0) return undefined;
  const source = (i: number): number => (Math.abs(y[i]) <= 90 ? i : valid);
  return { x: x.map((_, i) => x[source(i)]), y: y.map((_, i) => y[source(i)]) };
}

function matchesAny(step: LoadedStep, sample: Readings, points: Points | undefined): boolean {
  if (!points) return false;
  const stage = createStage(step);
  if (isAggregate(stage)) stage.add({ ...sample, points });
  else
    for (const batch of stage.apply({ ...sample, points })) if (batch.count > 0 && stage.matched > 0) break;
  return stage.matched > 0;
}

function describe({ minX, minY, maxX, maxY }: Box): string {
  return [minX, minY, maxX, maxY].map((value) => Number(value.toPrecision(7))).join(',');
}
