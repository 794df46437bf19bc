import { orient2d } from 'robust-predicates';
import type { Box } from '../box.js';

/*
 * Point in polygon from the edges that touch one cell. An edge is named by its first vertex's position.
 *
 * A point is inside when a ray to its right crosses an odd number of edges. An edge that misses the cell but
 * passes to its right is crossed when exactly one of its ends is above the point. Along a chain of such edges
 * the inner ends cancel in pairs, and ends above or below the cell count the same for all its points. That
 * leaves a constant for the cell, and one term for each end of a *touching* edge that lies level with the cell
 * and to its right. So the touching edges, marked with those ends, and one bit decide every point exactly.
 */

/** A marked edge is `position << 1`, whose two free bits say which ends lie level with the cell on its right. */
const FIRST_END = 1;
const SECOND_END = 2;

/** Set in the result of `crossings`, beside the parity in its lowest bit. */
const ON_BOUNDARY = 2;

const corner = new Float64Array(2);

export function plainEdge(position: number): number {
  return position << 1;
}

/**
 * Writes at `start` those of `edges[from..to)` that touch `cell`, marked for it. Returns twice their end, plus the
 * constant that makes them agree with all the edges at one point of the cell, and so at every point.
 */
export function clipEdges(
  vertices: Float64Array,
  edges: Int32Array,
  from: number,
  to: number,
  cell: Box,
  into: Int32Array,
  start: number,
): number {
  const level = levelEdges(vertices, edges, from, to, cell, into, start);
  const levelEnd = level >>> 1;
  corner[0] = cell.minX;
  corner[1] = cell.minY;
  const parity = level ^ crossings(vertices, into, start, levelEnd, corner);
  const end = keepTouching(vertices, into, start, levelEnd, cell);
  return 2 * end + ((parity ^ crossings(vertices, into, start, end, corner)) & 1);
}

/** As `clipEdges`, but it only drops the edges above and below the cell, which are most. Of those only marks count. */
function levelEdges(
  vertices: Float64Array,
  edges: Int32Array,
  from: number,
  to: number,
  { minY, maxY }: Box,
  into: Int32Array,
  end: number,
): number {
  let parity = 0;
  for (let i = from; i < to; i++) {
    const edge = edges[i];
    const ay = vertices[((edge >> 2) << 1) + 1];
    const by = vertices[((edge >> 2) << 1) + 3];
    if (ay > maxY && by > maxY) parity ^= edge ^ (edge >> 1);
    else if (ay >= minY || by >= minY) into[end++] = edge;
  }
  return 2 * end + (parity & 1);
}

/** In place; returns the new end. */
function keepTouching(
  vertices: Float64Array,
  edges: Int32Array,
  from: number,
  to: number,
  cell: Box,
): number {
  let end = from;
  for (let i = from; i < to; i++) {
    const edge = edgeInCell(vertices, edges[i], cell);
    if (edge >= 0) edges[end++] = edge;
  }
  return end;
}

/** For an edge that is level with `cell`: the edge marked for the cell, or -1 if it misses it. */
function edgeInCell(vertices: Float64Array, edge: number, cell: Box): number {
  const at = (edge >> 2) << 1;
  const ax = vertices[at];
  const bx = vertices[at + 2];
  const { minX, minY, maxX, maxY } = cell;
  if ((ax < minX && bx < minX) || (ax > maxX && bx > maxX)) return -1;
  const ay = vertices[at + 1];
  const by = vertices[at + 3];
  if (ax < minX || ax > maxX || ay < minY || ay > maxY) {
    // The line passes the cell by if the two corners farthest across it are on one side.
    const rises = ax < bx === ay < by;
    const one = orient2d(ax, ay, bx, by, minX, rises ? maxY : minY);
    const other = orient2d(ax, ay, bx, by, maxX, rises ? minY : maxY);
    if ((one > 0 && other > 0) || (one < 0 && other < 0)) return -1;
  }
  const first = ax > maxX && ay >= minY && ay <= maxY ? FIRST_END : 0;
  const second = bx > maxX && by >= minY && by <= maxY ? SECOND_END : 0;
  return (at << 1) | first | second;
}

/** The parity that `edges[from..to)` contribute for `point` (x, y), with ON_BOUNDARY if it lies on one. */
export function crossings(
  vertices: Float64Array,
  edges: Int32Array,
  from: number,
  to: number,
  point: Float64Array,
): number {
  const x = point[0];
  const y = point[1];
  let result = 0;
  for (let i = from; i < to; i++) {
    const edge = edges[i];
    const at = (edge >> 2) << 1;
    const ay = vertices[at + 1];
    const by = vertices[at + 3];
    const firstAbove = +(ay > y);
    const secondAbove = +(by > y);
    result ^= (firstAbove & edge) ^ (secondAbove & (edge >> 1));
    if (firstAbove === secondAbove && ay !== y && by !== y) continue;
    const ax = vertices[at];
    const bx = vertices[at + 2];
    if (x > ax && x > bx) continue;
    if (x < ax && x < bx) {
      result ^= firstAbove ^ secondAbove;
      continue;
    }
    // Negative when the point is to the left of the edge.
    const side = orient2d(ax, ay, bx, by, x, y);
    if (side === 0) result |= ON_BOUNDARY;
    else if (firstAbove !== secondAbove && +(side < 0) === secondAbove) result ^= 1;
  }
  return result;
}
