import { sharedArray } from '../../base/arrays.js';
import { sha256 } from '../../base/digest.js';
import { DataError } from '../../base/errors.js';
import type { OnWarning } from '../../diagnostics/warnings.js';
import type { Points } from '../../geometry/box.js';
import { looksProjected, sampleOf } from '../../geometry/degrees.js';
import { asParts, extentOfParts, fitsOnEarth, isSinglePoint } from '../../geometry/figures.js';
import { isPlainDegrees } from '../../geometry/projection/conversions.js';
import { indexPoints } from '../../geometry/search/point-index.js';
import {
  indexShapes,
  outlinesOf,
  outlinesOfPoints,
  type TimeWindow,
} from '../../geometry/search/shape-index.js';
import { flattenShapes, indexZones, type Shape } from '../../geometry/search/zone-index.js';
import { checkColumnOptions } from '../../read/detect/columns.js';
import type { HeldFeatures, HeldGeometry } from '../../read/held/feature-list.js';
import { readHeldFeatures } from '../../read/held/features.js';
import { readHeldPlaces } from '../../read/held/places.js';
import type { PointRows } from '../../read/held/points.js';
import type { HeldRows } from '../../read/held/row-set.js';
import { heldRowsOf } from '../../read/held/rows.js';
import { nameOf, type Input } from '../../read/inputs.js';
import { heightsOf } from './heights.js';
import type { HeldChoices, HeldFile, HeldZones, HeldPlaces, Held } from './kinds.js';
import { HeldTable } from './table.js';
import { invalidPolygonHints } from '../hints.js';
import type { StepOptions } from '../binding/input.js';
import { idKey } from './zone-ids.js';

const SAMPLED_SHAPES = 100;

export function heldFile(input: Input, options: HeldFile['options'] = {}): HeldFile {
  checkColumnOptions(options, '--with-');
  return { input, options };
}

/** For a step that writes the held geometry. */
export function withOrdinates({ input, options }: HeldFile): HeldFile {
  return { input, options: { ...options, readsOrdinates: true } };
}

/** With an `idColumn`, rows with one id become one zone, which has the first's columns and all their polygons. */
export async function holdZones(
  { input, options }: HeldFile,
  warn: OnWarning,
  { idColumn, times }: { idColumn?: string; times?: StepOptions['times'] } = {},
): Promise<HeldZones> {
  const name = nameOf(input);
  const isGeometryOptional = idColumn !== undefined;
  const features = await readHeldFeatures(input, { ...options, areasOnly: true, isGeometryOptional }, warn);
  const table = new HeldTable(name, rowsOf(features), features.ids, times, warn);
  await chooseRows(table, options, name, warn);
  const geometries = Array.from(table.kept, (row) => features.geometries[row]);
  const { crs } = features;
  const { dropped } = heightsOf(name, features.ordinates, table.kept);
  if (idColumn === undefined) {
    warnOfInvalidPolygons(features, table.kept, name, warn);
    return {
      name,
      rows: table.rows,
      featureIds: table.featureIds,
      index: indexZones(flattenShapes(geometries.map(shapeOf))),
      crs,
      dropped,
    };
  }
  const keys = table.readIds(idColumn).map(idKey);
  const zones = groupedById(keys);
  table.keep(Int32Array.from(zones, ([first]) => first));
  const shapes = zones.map((rows) => rows.flatMap((row) => asParts(geometries[row]).polygons));
  const ids = zones.map(([first]) => keys[first]);
  return {
    name,
    rows: table.rows,
    featureIds: table.featureIds,
    index: indexZones(flattenShapes(shapes)),
    crs,
    dropped,
    ids,
  };
}

export async function holdPlaces(
  { input, options }: HeldFile,
  warn: OnWarning,
  { isGeodesic, window, times }: { isGeodesic: boolean; window?: TimeWindow; times?: StepOptions['times'] },
): Promise<HeldPlaces> {
  const name = nameOf(input);
  const read = await readHeldPlaces(input, options, isGeodesic, warn);
  const features = 'geometries' in read ? read : undefined;
  const table = new HeldTable(
    name,
    'geometries' in read ? rowsOf(read) : read.rows,
    features?.ids,
    times,
    warn,
  );
  await chooseRows(table, options, name, warn);
  const timing = window && { window, ...table.readTimes(options.time) };
  const { rows, featureIds, kept } = table;
  const held = { name, rows, featureIds, crs: read.crs, timeKind: timing?.kind };
  // Other coordinates are converted, and indexed again, once the streamed file's system is known.
  const isInDegrees = isGeodesic && isPlainDegrees(read.crs) && !looksProjected(sampleOfPlaces(read));
  const ofPoints = (coordinates: Float64Array): HeldPlaces => ({
    ...held,
    ...heightsOf(name, read.ordinates, kept, true),
    index: timing
      ? indexShapes(outlinesOfPoints(coordinates), isInDegrees, timing)
      : indexPoints(coordinates, isInDegrees),
  });
  if ('coordinates' in read) {
    const { coordinates } = read;
    return ofPoints(
      table.isWhole ? coordinates : coordinatesOf(kept, (row, axis) => coordinates[2 * row + axis]),
    );
  }
  const parts = Array.from(kept, (row) => asParts(read.geometries[row]));
  if (isInDegrees)
    checkOnEarth(
      name,
      parts.map(extentOfParts).findIndex((box) => !fitsOnEarth(box)),
      kept,
    );
  if (parts.every(isSinglePoint)) return ofPoints(coordinatesOf(kept, (_, axis, i) => parts[i].points[axis]));
  warnOfInvalidPolygons(read, kept, name, warn);
  return {
    ...held,
    ...heightsOf(name, read.ordinates, kept),
    index: indexShapes(outlinesOf(parts), isInDegrees, timing),
  };
}

/** Of what decides the matches alone, so that the file's path, format and dialect do not matter. */
export function digestOfGeometry(held: Held): string {
  if ('ids' in held && held.ids) return sha256(JSON.stringify(held.ids)).toString('hex', 0, 8);
  return sha256(...arraysOf(held.index)).toString('hex', 0, 8);
}

/** A map may be mailed, so it names a file without its path. */
export function shortName(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

function arraysOf(index: Held['index']): (Float64Array | Int32Array)[] {
  if ('coordinates' in index) return [index.coordinates];
  if ('zoneOfPart' in index)
    return [index.zoneOfPart, index.boxes, index.firstRing, index.ringStart, index.vertices];
  const { vertices, paths, zones, slices } = index;
  return [vertices, paths, ...(zones ? arraysOf(zones) : []), ...(slices ? [slices.times] : [])];
}

async function chooseRows(
  table: HeldTable,
  { where }: HeldChoices,
  file: string,
  warn: OnWarning,
): Promise<void> {
  if (where === undefined) return;
  await table.keepWhere(where);
  if (table.kept.length === 0) warn({ code: 'no-held-rows', file });
}

function rowsOf({ fields, rows, literals }: HeldFeatures): HeldRows {
  return heldRowsOf(fields, rows, literals);
}

function sampleOfPlaces(read: PointRows | HeldFeatures): Points {
  if ('coordinates' in read) return sampleOf(read.coordinates);
  const boxes = read.geometries.slice(0, SAMPLED_SHAPES).map((geometry) => extentOfParts(asParts(geometry)));
  return sampleOf(Float64Array.from(boxes.flatMap(({ minX, minY }) => [minX, minY])));
}

function shapeOf(geometry: HeldGeometry): Shape {
  return 'polygons' in geometry ? geometry.polygons : geometry;
}

/** The rows of each zone. A row without an id is a zone of its own, which nothing matches. */
function groupedById(keys: string[]): number[][] {
  const zones = new Map<string | number, number[]>();
  keys.forEach((key, row) => {
    const rows = zones.get(key);
    if (rows) rows.push(row);
    else zones.set(key === '' ? row : key, [row]);
  });
  return [...zones.values()];
}

function coordinatesOf(
  kept: Int32Array,
  at: (row: number, axis: number, position: number) => number,
): Float64Array {
  const coordinates = sharedArray(Float64Array, 2 * kept.length);
  for (let i = 0; i < coordinates.length; i++) coordinates[i] = at(kept[i >> 1], i & 1, i >> 1);
  return coordinates;
}

function checkOnEarth(name: string, firstOutside: number, kept: Int32Array): void {
  if (firstOutside < 0) return;
  throw new DataError(
    `${name}: held row ${kept[firstOutside] + 1}: its coordinates are not longitudes and latitudes, which a distance ` +
      'with a unit needs; are x and y swapped, or is the file projected?',
  );
}

function warnOfInvalidPolygons(
  features: HeldFeatures,
  kept: Int32Array,
  file: string,
  warn: OnWarning,
): void {
  const isKept = new Set(kept);
  const shapes = features.geometries.map((geometry, row) => (isKept.has(row) ? shapeOf(geometry) : []));
  for (const hint of invalidPolygonHints(shapes, features.rows)) warn({ ...hint, file });
}
