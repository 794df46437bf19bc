import { BORDER, FIRST_ZONE, LINK_BYTES, LISTED, NO_ZONE, UNANSWERED } from '../base/raster-layout';
import { wordAt } from './bytes';
import { clamped } from './clamp';

/*
 * Draws the raster of `geometry/search/zone-raster.ts`. All lengths are in pixels. A pixel's anchor is the middle of its
 * left side.
 */

const MAX_LABEL = 0xffff;
/** A pixel lists the edges that come this near. */
const MARGIN: f64 = 1e-3;
/** With more edges than this in a pixel, the cell cache is quicker. */
const MAX_LISTED_EDGES = 48;

/* A link is three words. The first link of a finished list has no edge, and names the part that holds the anchor. */
export const NEXT = 0;
/** The number of a part plus one, or 0 for none. */
export const PART = 4;
/** The address of the edge's first vertex. */
export const EDGE = 8;

export let west: f64 = 0;
export let south: f64 = 0;
export let scale: f64 = 0;
export let columns = 0;
export let rows = 0;
/** For each pixel, its label in 16 bits and its first link. Row by row, after one that stands for all outside. */
export let labels: usize = 0;
export let lists: usize = 0;
let zoneOfPart: usize = 0;
let nextLink: usize = 0;

/** The arrays of pixels must be zeros. `links` needs room for one link a pixel, besides those that are drawn. */
export function setRaster(
  minX: f64,
  minY: f64,
  pixelsPerUnit: f64,
  columnCount: i32,
  rowCount: i32,
  pixelLabels: usize,
  pixelLists: usize,
  zones: usize,
  links: usize,
): void {
  west = minX;
  south = minY;
  scale = pixelsPerUnit;
  columns = columnCount;
  rows = rowCount;
  labels = pixelLabels;
  lists = pixelLists;
  zoneOfPart = zones;
  nextLink = links;
}

export function inPixels(point: v128): v128 {
  return f64x2.add(f64x2.mul(f64x2.sub(point, f64x2(west, south)), f64x2.splat(scale)), f64x2.splat(BORDER));
}

/** The label for being in `count` parts, whose numbers plus one have the exclusive or `parts`. */
export function labelOf(count: i32, parts: i32): i32 {
  return count == 0 ? NO_ZONE : count == 1 ? FIRST_ZONE + wordAt(zoneOfPart, parts - 1) : UNANSWERED;
}

/** Converts a closed ring in place, and lists its edges. False if that would take links beyond `limit`. */
export function drawRing(start: usize, end: usize, part: i32, limit: usize): bool {
  for (let vertex = start; vertex < end; vertex += 16) v128.store(vertex, inPixels(v128.load(vertex)));
  for (let edge = start; edge + 16 < end; edge += 16) {
    const isRepeat = i64x2.all_true(f64x2.eq(v128.load(edge), v128.load(edge, 16)));
    // A ring may be all one point.
    if ((!isRepeat || edge == start) && !drawEdge(edge, part + 1, limit)) return false;
  }
  return true;
}

/** What lies to the left or right of the raster is listed in its first or last column, where it counts for the row. */
function drawEdge(edge: usize, part: i32, limit: usize): bool {
  const ax = load<f64>(edge);
  const ay = load<f64>(edge, 8);
  const bx = load<f64>(edge, 16);
  const by = load<f64>(edge, 24);
  const top = min(<i32>floor(max(ay, by) + MARGIN), rows - 1);
  for (let row = max(<i32>floor(min(ay, by) - MARGIN), 0); row <= top; row++) {
    const enters = ay == by ? ax : xAt(edge, row - MARGIN);
    const leaves = ay == by ? bx : xAt(edge, row + 1 + MARGIN);
    const right = clamped(max(enters, leaves) + MARGIN, columns);
    for (let column = clamped(min(enters, leaves) - MARGIN, columns); column <= right; column++) {
      if (nextLink >= limit) return false;
      link(1 + row * columns + column, part, edge);
    }
  }
  return true;
}

/** Where an edge that is not level is at the height `y`, or comes nearest to it. */
function xAt(edge: usize, y: f64): f64 {
  const share = (y - load<f64>(edge, 8)) / (load<f64>(edge, 24) - load<f64>(edge, 8));
  return load<f64>(edge) + (load<f64>(edge, 16) - load<f64>(edge)) * min(max(share, 0), 1);
}

function link(pixel: i32, part: i32, edge: usize): void {
  store<i32>(nextLink, wordAt(lists, pixel), NEXT);
  store<i32>(nextLink, part, PART);
  store<usize>(nextLink, edge, EDGE);
  store<usize>(lists + 4 * pixel, nextLink);
  nextLink += LINK_BYTES;
}

/** Labels a row's pixels, by following its anchors from the left. `inside` is a zero byte for each part, and one. */
export function labelRow(row: i32, inside: usize): void {
  const y = row + 0.5;
  let count = 0;
  let parts = 0;
  let label = NO_ZONE;
  for (let column = 0, pixel = 1 + row * columns; column < columns; column++, pixel++) {
    const list = load<usize>(lists + 4 * pixel);
    if (list == 0 && label <= MAX_LABEL) {
      store<u16>(labels + 2 * pixel, label);
      continue;
    }
    const anchorPart = parts;
    let edges = 0;
    for (let at = list; at != 0; at = load<usize>(at, NEXT), edges++) {
      const edge = load<usize>(at, EDGE);
      if (load<f64>(edge, 8) > y == load<f64>(edge, 24) > y || clamped(xAt(edge, y), columns) != column)
        continue;
      const part = load<i32>(at, PART);
      const isEntered = load<u8>(inside + part) ^ 1;
      store<u8>(inside + part, isEntered);
      count += 2 * isEntered - 1;
      parts ^= part;
    }
    // Any other pixel stays UNANSWERED. The first has edges from beyond its anchor.
    if (label != UNANSWERED && column > 0 && edges <= MAX_LISTED_EDGES) {
      store<u16>(labels + 2 * pixel, LISTED);
      link(pixel, anchorPart, 0);
    }
    label = labelOf(count, parts);
  }
}
