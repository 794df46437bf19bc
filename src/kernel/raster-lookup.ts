import { BORDER, LISTED, UNANSWERED } from '../base/raster-layout';
import { wordAt } from './bytes';
import {
  columns,
  EDGE,
  inPixels,
  labelOf,
  labels,
  lists,
  NEXT,
  PART,
  rows,
  scale,
  south,
  west,
} from './raster-drawing';

/* Answers for points from the raster that `raster-drawing.ts` has drawn. All lengths are in pixels. */

/** Rounding cannot have changed the side of an edge on which a point lies that is farther from its line than this. */
const CLEARANCE: f64 = 1e-6;

/** Writes each point's answer. `pixels` and `listed` are room for a word a point, and one. */
export function lookUpZones(
  x: usize,
  y: usize,
  count: i32,
  pixels: usize,
  listed: usize,
  answers: usize,
): void {
  findPixels(x, y, count, pixels);
  let end = listed;
  // In a loop without a branch, many cache misses overlap.
  for (let i = 0; i < count; i++) {
    const label = <i32>load<u16>(labels + 2 * wordAt(pixels, i));
    store<i32>(answers + 4 * i, label);
    store<i32>(end, i);
    end += 4 * usize(label == LISTED);
  }
  for (let at = listed; at < end; at += 4) {
    const pixel = pixels + 4 * load<i32>(at);
    store<i32>(pixel, wordAt(lists, load<i32>(pixel)));
  }
  for (let at = listed; at < end; at += 4) {
    const i = load<i32>(at);
    const point = inPixels(f64x2(load<f64>(x + 8 * i), load<f64>(y + 8 * i)));
    store<i32>(
      answers + 4 * i,
      walkFromAnchor(f64x2.extract_lane(point, 0), f64x2.extract_lane(point, 1), wordAt(pixels, i)),
    );
  }
}

/** 0 for a point outside. It must round as `inPixels` does, or a walk would start in another pixel than its list's. */
function findPixels(x: usize, y: usize, count: i32, pixels: usize): void {
  const wests = f64x2.splat(west);
  const souths = f64x2.splat(south);
  const scales = f64x2.splat(scale);
  const borders = f64x2.splat(BORDER);
  const width = f64x2.splat(columns);
  const height = f64x2.splat(rows);
  const zeros = f64x2.splat(0);
  // Adding 2^52 leaves an integer in the low bits of its double.
  const first = f64x2.splat(4503599627370496 + 1);
  for (let at: usize = 0; at < <usize>(8 * count); at += 16) {
    const column = f64x2.floor(f64x2.add(f64x2.mul(f64x2.sub(v128.load(x + at), wests), scales), borders));
    const row = f64x2.floor(f64x2.add(f64x2.mul(f64x2.sub(v128.load(y + at), souths), scales), borders));
    const isInside = v128.and(
      v128.and(f64x2.ge(column, zeros), f64x2.lt(column, width)),
      v128.and(f64x2.ge(row, zeros), f64x2.lt(row, height)),
    );
    const pair = v128.and(f64x2.add(f64x2.add(f64x2.mul(row, width), column), first), isInside);
    v128.store64_lane(pixels + (at >> 1), i32x4.shuffle(pair, pair, 0, 2, 0, 2), 0);
  }
}

/**
 * A point is in the parts that its pixel's anchor is in, but for those whose edges lie between them an odd number of
 * times. A vertex next to the path needs no care: both of its edges put it on the same side.
 */
function walkFromAnchor(x: f64, y: f64, list: usize): i32 {
  const fromX = floor(x);
  const fromY = floor(y) + 0.5;
  const anchorPart = load<i32>(list, PART);
  let count = i32(anchorPart != 0);
  let parts = anchorPart;
  let isClear = 1;
  let previous = 0;
  let isOdd = 0;
  for (let at = load<usize>(list, NEXT); at != 0; at = load<usize>(at, NEXT)) {
    const edge = load<usize>(at, EDGE);
    const ax = load<f64>(edge) - fromX;
    const ay = load<f64>(edge, 8) - fromY;
    const bx = load<f64>(edge, 16) - fromX;
    const by = load<f64>(edge, 24) - fromY;
    const px = x - fromX;
    const py = y - fromY;
    const anchorSide = (by - ay) * ax - (bx - ax) * ay;
    const pointSide = (by - ay) * (ax - px) - (bx - ax) * (ay - py);
    const doubt = CLEARANCE * (abs(bx - ax) + abs(by - ay));
    isClear &= i32(abs(anchorSide) > doubt) & i32(abs(pointSide) > doubt);
    const crosses =
      (i32(anchorSide > 0) ^ i32(pointSide > 0)) & (i32(px * ay > py * ax) ^ i32(px * by > py * bx));

    // The edges of one part follow each other.
    const part = load<i32>(at, PART);
    isOdd &= i32(part == previous);
    previous = part;
    const wasInside = isOdd ^ i32(part == anchorPart);
    count += crosses * (1 - 2 * wasInside);
    parts ^= crosses * part;
    isOdd ^= crosses;
  }
  return isClear ? labelOf(count, parts) : UNANSWERED;
}
