import { sharedArray } from '../../base/arrays.js';
import { DataError } from '../../base/errors.js';
import type { OnWarning, Warning } from '../../diagnostics/warnings.js';
import { looksProjected, sampleOf } from '../../geometry/degrees.js';
import type { Parts } from '../../geometry/encoding/parts.js';
import { converterBetween, toWgs84 } from '../../geometry/projection/conversions.js';
import type { Converter } from '../../geometry/projection/converter.js';
import type { Position } from '../../geometry/projection/projector.js';
import { convertParts } from '../../geometry/projection/shapes.js';
import type { Crs } from '../../geometry/projection/system.js';
import { indexPoints } from '../../geometry/search/point-index.js';
import { indexShapes, outlinesOf } from '../../geometry/search/shape-index.js';
import { flattenShapes, indexZones } from '../../geometry/search/zone-index.js';
import { holdsCoordinates } from '../../table/schema.js';
import { inaccuracyHints } from '../hints.js';
import { geometriesOf } from '../hot-zone/places.js';
import type { Held } from './kinds.js';

/* A held file is read before the streamed one is opened, and brought into its coordinate system afterwards. */

/** In the `streamed` system, or with `isGeodesic` in WGS 84. */
export function heldInSystem(
  held: Held,
  streamed: Crs | undefined,
  isGeodesic: boolean,
  warn: OnWarning,
): Held {
  const { index, name } = held;
  const isReady = !isGeodesic || ('geodesic' in index && index.geodesic);
  if (!held.crs && !streamed && isReady) return held;
  const sample = sampleOf(coordinatesOf(held));
  const isLikeStreamed = !held.crs && looksProjected(sample);
  if (isLikeStreamed && !streamed)
    throw new DataError(
      `${name}: its coordinates are not longitudes and latitudes, which a distance with a unit needs; ` +
        'name their system with --with-crs',
    );
  const [from, to] = [isLikeStreamed ? streamed : held.crs, isGeodesic ? undefined : streamed];
  const converter = converterBetween(from, to);
  relativeShiftHints(name, from, streamed, positionOf(held)).forEach(warn);
  const rows = isLikeStreamed ? rowsIn(held.rows, streamed) : held.rows;
  if (!converter && isReady) return { ...held, rows, crs: to };
  const original = { index, crs: from };
  return { ...held, rows, index: convertedIndex(held, converter, isGeodesic), crs: to, original } as Held;
}

/** The columns of their coordinates then say so to later steps. */
function rowsIn(rows: Held['rows'], crs: Crs | undefined): Held['rows'] {
  return {
    ...rows,
    fields: rows.fields.map((field) => (holdsCoordinates(field) ? { ...field, crs } : field)),
  };
}

/** Where both sides are shifted alike the error cancels out, so what counts is the way from one to the other. */
function relativeShiftHints(
  file: string,
  from: Crs | undefined,
  streamed: Crs | undefined,
  position: Position | undefined,
): Warning[] {
  const hints = inaccuracyHints(converterBetween(from, streamed), position);
  const isAtFault = hints.length > 0 && inaccuracyHints(toWgs84(from), position).length > 0;
  return isAtFault ? hints.map((hint) => ({ ...hint, file })) : hints;
}

/** For an output that shows held geometry, if that was brought into WGS 84 only roughly. */
export function doubtOfHeld(held: Held): Warning | undefined {
  const { original, crs, name } = held;
  if (!original || crs) return undefined;
  const hint = inaccuracyHints(toWgs84(original.crs), positionOf(original)).at(0);
  return hint && { ...hint, file: name };
}

/** Any one position of it. */
export function positionOf(held: Pick<Held, 'index'>): Position | undefined {
  const coordinates = coordinatesOf(held);
  return coordinates.length > 0 ? { x: coordinates[0], y: coordinates[1] } : undefined;
}

/** Of rectangles, their corners. */
function coordinatesOf({ index }: Pick<Held, 'index'>): Float64Array {
  if ('coordinates' in index) return index.coordinates;
  const zones = 'paths' in index ? index.zones : index;
  return index.vertices.length > 0 || !zones ? index.vertices : zones.boxes;
}

function convertedIndex(held: Held, converter: Converter | undefined, isGeodesic: boolean): Held['index'] {
  const { index, name } = held;
  const refuse = (row: number): never => {
    throw new DataError(
      `${name}: held row ${row + 1} cannot be brought into ${converter?.to.name}: it is beyond that system's ` +
        'reach, or crosses 180°; leave it out with --with-where, or check --crs and --with-crs',
    );
  };
  if ('coordinates' in index) {
    const coordinates = sharedArray(Float64Array, index.coordinates.length);
    coordinates.set(index.coordinates);
    for (let at = 0; converter && at < coordinates.length; at += 2) {
      const { x, y } = converter.convert(coordinates[at], coordinates[at + 1]);
      if (Number.isNaN(x)) refuse(at / 2);
      [coordinates[at], coordinates[at + 1]] = [x, y];
    }
    return indexPoints(coordinates, isGeodesic);
  }
  const parts = geometriesOf(held).map((own, row): Parts =>
    converter ? (convertParts(own, converter) ?? refuse(row)) : own,
  );
  return 'paths' in index
    ? indexShapes(outlinesOf(parts), isGeodesic, index.slices)
    : indexZones(flattenShapes(parts.map(({ polygons }) => polygons)));
}
