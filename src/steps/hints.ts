import type { Warning } from '../diagnostics/warnings.js';
import {
  expanded,
  extentOf,
  intersects,
  longerSide,
  looksLikeDegrees,
  type Box,
  type Points,
} from '../geometry/box.js';
import { isTooLongForDegrees } from '../geometry/degrees.js';
import type { Parts } from '../geometry/encoding/parts.js';
import type { Converter } from '../geometry/projection/converter.js';
import type { Position } from '../geometry/projection/projector.js';
import { Tree } from '../geometry/search/tree.js';
import type { Shape } from '../geometry/search/zone-index.js';
import { findDefect } from '../geometry/validity.js';
import type { HeldPlaces, HeldZones } from './held/kinds.js';

/* Signs that a question is mistaken, which several steps look for. `sample` is the first points of the input. */

/** In metres. */
const MAX_SHIFT_ERROR = 3;

/** `others` has x and y of each point on the other side in turn. */
export function bareDistanceHints(length: number, sample: Points, others: Float64Array): Warning[] {
  return isTooLongForDegrees(length, sample, others) ? [{ code: 'bare-distance', length }] : [];
}

/** `bareLength` is the distance, or 0 if it has a unit. */
export function placeHints(held: HeldPlaces, bareLength: number, sample: Points): Warning[] {
  const others = 'coordinates' in held.index ? held.index.coordinates : held.index.vertices;
  return bareDistanceHints(bareLength, sample, others);
}

/** If a conversion moves a position by a datum shift that is only rough there. */
export function inaccuracyHints(converter: Converter | undefined, position: Position | undefined): Warning[] {
  if (!converter || !position) return [];
  const metres = converter.accuracyAt(position.x, position.y);
  // In order, so that the way there and the way back make one warning.
  const datums = [converter.from.datum.name, converter.to.datum.name].sort();
  return metres > MAX_SHIFT_ERROR ? [{ code: 'inaccurate-shift', datums, metres }] : [];
}

/** For when no projected point matched a point or rectangle that was typed. */
export function degreeArgumentHints(typed: readonly number[]): Warning[] {
  return typed.every((value) => Math.abs(value) <= 180) ? [{ code: 'argument-in-degrees' }] : [];
}

/** For when no point was in any zone. */
export function distantZoneHints(held: HeldZones, sample: Points): Warning[] {
  if (held.rows.count === 0) return [];
  const [zones, points] = [new Tree(held.index.tree).extent, extentOf(sample)];
  const hint: Warning = { code: 'distant-zones', zones: rounded(zones), points: rounded(points) };
  if (looksLikeDegrees(zones) !== looksLikeDegrees(points))
    return [{ ...hint, projected: looksLikeDegrees(points) ? 'zones' : 'points' }];
  const surroundings = expanded(zones, 5 * Math.max(longerSide(zones), longerSide(points)));
  return sample.x.length >= 100 && !intersects(surroundings, points) ? [hint] : [];
}

/** `rows` has the fields of each zone, of which the first usually names it. */
export function invalidPolygonHints(shapes: Shape[], rows: string[][]): Warning[] {
  const invalid = shapes.flatMap((shape, zone) => {
    const defect = Array.isArray(shape) ? shape.map(findDefect).find(Boolean) : undefined;
    return defect ? [{ zone, ...defect }] : [];
  });
  if (invalid.length === 0) return [];
  const [{ zone, kind, x, y }] = invalid;
  return [
    {
      code: 'invalid-polygons',
      count: invalid.length,
      zone: zone + 1,
      name: rows[zone][0],
      defect: kind,
      near: `${x},${y}`,
    },
  ];
}

/** For a shape that the user typed. */
export function invalidShapeHints({ polygons }: Parts): Warning[] {
  const defect = polygons.map(findDefect).find(Boolean);
  return defect ? [{ code: 'invalid-shape', defect: defect.kind, near: `${defect.x},${defect.y}` }] : [];
}

/** A point or rectangle with x and y exchanged, as it is typed. */
export function swappedPairs(coordinates: readonly number[]): string {
  return coordinates.map((_, i) => coordinates[i ^ 1]).join(',');
}

function rounded({ minX, minY, maxX, maxY }: Box): string {
  return [minX, minY, maxX, maxY].map((value) => Number(value.toPrecision(7))).join(',');
}
