import { scratchKernel } from '../base/kernel.js';
import type { Box, Points } from './box.js';
import { earth, latitudeBand, metresPerDegree, wrapLongitude } from './earth.js';
import { largestSquareWithin } from './plane.js';
import { Matches, matchPiece, type Matcher } from './search/matches.js';
import { moveTo, padded, Place } from './space.js';

/**
 * Writes the positions of the points that pass into `kept` and returns how many there are.
 * The loops store first and then count, because a branch on scattered points is mispredicted.
 */
export type PointFilter = (points: Points, kept: Int32Array) => number;

export function insideBox({ minX, minY, maxX, maxY }: Box): PointFilter {
  return (points, kept) => {
    const kernel = scratchKernel();
    const { length } = points.x;
    const [x, y, found] = [kernel.put(points.x), kernel.put(points.y), kernel.int32s(length + 1)];
    const count = kernel.exports.listInsideBox(x, y, length, minX, minY, maxX, maxY, found.byteOffset);
    kept.set(found.subarray(0, count));
    return count;
  };
}

/** The points for which a matcher finds anything. */
export function matchedBy(matcher: Matcher): PointFilter {
  const matches = new Matches();
  return (points, kept) => {
    let count = 0;
    for (let i = 0; i < points.x.length;) {
      const to = matchPiece(matcher, points, i, matches);
      for (let pairs = 0; i < to; pairs = matches.ends[i++]) {
        kept[count] = i;
        count += +(matches.ends[i] > pairs);
      }
    }
    return count;
  };
}

/** Eastwards from `west` to `east`, across 180° if need be. */
export function insideLongitudes(west: number, south: number, east: number, north: number): PointFilter {
  const [from, to] = east - west >= 360 ? [-180, 180] : [wrapLongitude(west), wrapLongitude(east)];
  const spans = (x: number): boolean => (from <= to ? x >= from && x <= to : x >= from || x <= to);
  return ({ x, y }, kept) => {
    let count = 0;
    for (let i = 0; i < x.length; i++) {
      if (y[i] < south || y[i] > north) continue;
      const longitude = wrapLongitude(x[i]);
      if (spans(longitude) || (Math.abs(longitude) === 180 && spans(-longitude))) kept[count++] = i;
    }
    return count;
  };
}

export function insideCircle(centreX: number, centreY: number, radius: number): PointFilter {
  const limit = largestSquareWithin(radius);
  return ({ x, y }, kept) => {
    let count = 0;
    for (let i = 0; i < x.length; i++) {
      const dx = x[i] - centreX;
      const dy = y[i] - centreY;
      kept[count] = i;
      count += +(dx * dx + dy * dy <= limit);
    }
    return count;
  };
}

/**
 * A path of `metres` stays in a band of latitudes, where a degree's length has a least and a greatest value.
 * Those give a planar distance that is too short and one that is too long; few points fall between the two.
 */
export function insideGeodesicCircle(centreX: number, centreY: number, metres: number): PointFilter {
  const centre = moveTo(new Place(), earth, centreX, centreY);
  const place = new Place();
  const reach = padded(earth, metres);
  const { minY, maxY } = latitudeBand(centreY, reach);
  const { minXLength, maxXLength, minYLength, maxYLength } = metresPerDegree(minY, maxY);
  const outer = reach * reach;
  const inner = Math.max(2 * metres - reach, 0) ** 2;
  return ({ x, y }, kept) => {
    let count = 0;
    for (let i = 0; i < x.length; i++) {
      let dx = x[i] - centre.x;
      if (Math.abs(dx) > 180) dx = wrapLongitude(wrapLongitude(x[i]) - centre.x);
      const dy = y[i] - centreY;
      const possible = +(dx * dx * minXLength * minXLength + dy * dy * minYLength * minYLength <= outer);
      const certain = +(dx * dx * maxXLength * maxXLength + dy * dy * maxYLength * maxYLength < inner);
      kept[count] = i;
      if (possible === certain) count += certain;
      else if (earth.isWithin(moveTo(place, earth, x[i], y[i]), centre, metres)) count++;
    }
    return count;
  };
}
