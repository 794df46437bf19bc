import { orient2d } from 'robust-predicates';
import type { Polygon, Ring } from './search/zone-index.js';

export interface PolygonDefect {
  kind: 'no area' | 'ring crosses itself' | 'rings cross' | 'misplaced hole';
  /** A vertex at or near the defect. */
  x: number;
  y: number;
}

interface Vertex {
  x: number;
  y: number;
  /** The edges whose left end this is. */
  edges: Edge[];
}

interface Edge {
  left: Vertex;
  right: Vertex;
  /** Whether its ring says that the polygon's interior is above it. */
  isFloor: boolean;
}

/** What makes the inside of a polygon ambiguous, if anything. Rings may touch at points, and run either way. */
export function findDefect(polygon: Polygon): PolygonDefect | undefined {
  if (polygon.length === 1 && isStarShaped(polygon[0])) return undefined;
  const rings = polygon.map(distinctVertices);
  const flat = rings.findIndex((ring) => ring.length < 3);
  if (flat >= 0) return { kind: 'no area', x: polygon[flat][0], y: polygon[flat][1] };
  rings.forEach((ring, i) => {
    addEdges(ring, i > 0);
  });
  const defect = sweep(rings.length === 1 ? rings[0] : rings.flat());
  if (!defect) return undefined;
  if (rings.length === 1) return { ...defect, kind: 'ring crosses itself' };
  for (const ring of polygon) {
    const own = findDefect([ring]);
    if (own) return own;
  }
  return defect;
}

/** A ring that goes once around the mean of its vertices, and never turns back, cannot cross itself. Most small ones do. */
function isStarShaped(ring: Ring): boolean {
  let [x, y] = [0, 0];
  for (let at = 0; at < ring.length; at += 2) {
    x += (2 * ring[at]) / ring.length;
    y += (2 * ring[at + 1]) / ring.length;
  }
  let [direction, laps] = [0, 0];
  for (let at = 0; at < ring.length; at += 2) {
    const next = (at + 2) % ring.length;
    if (ring[at] === ring[next] && ring[at + 1] === ring[next + 1]) continue;
    const side = Math.sign(orient2d(ring[at], ring[at + 1], ring[next], ring[next + 1], x, y));
    if (side * (direction ||= side) !== 1) return false;
    laps += +(ring[at + 1] <= y && ring[next + 1] > y);
  }
  return laps === 1;
}

/** Without repeated vertices, including the one that closes the ring. */
function distinctVertices(ring: Ring): Vertex[] {
  const vertices: Vertex[] = [];
  for (let at = 0; at < ring.length; at += 2) {
    const next = (at + 2) % ring.length;
    if (ring[at] !== ring[next] || ring[at + 1] !== ring[next + 1])
      vertices.push({ x: ring[at], y: ring[at + 1], edges: [] });
  }
  return vertices;
}

function addEdges(ring: Vertex[], isHole: boolean): void {
  const vertex = (i: number): Vertex => ring[(i + ring.length) % ring.length];
  // A ring is convex at its leftmost vertex, so the turn there gives its direction.
  let leftmost = 0;
  for (let i = 1; i < ring.length; i++) if (leftToRight(ring[i], ring[leftmost]) < 0) leftmost = i;
  const isAnticlockwise = turn(vertex(leftmost - 1), ring[leftmost], vertex(leftmost + 1)) > 0;
  const hasInteriorOnLeft = isAnticlockwise !== isHole;
  for (let i = 0; i < ring.length; i++) {
    const from = ring[i];
    const to = vertex(i + 1);
    const edge =
      leftToRight(from, to) < 0
        ? { left: from, right: to, isFloor: hasInteriorOnLeft }
        : { left: to, right: from, isFloor: !hasInteriorOnLeft };
    edge.left.edges.push(edge);
  }
}

/**
 * The Shamos-Hoey sweep: a vertical line moves right and keeps the edges that it cuts, from bottom to top. Two
 * edges are neighbours in that list before they cross, so only neighbours are tested. In a valid polygon floors
 * and ceilings also alternate, which finds holes in the wrong place and crossings exactly at a vertex.
 */
function sweep(vertices: Vertex[]): PolygonDefect | undefined {
  vertices.sort(leftToRight);
  const cut: Edge[] = [];
  for (let next = 0; next < vertices.length;) {
    const point = vertices[next];
    const { x, y } = point;
    const leaving: Edge[] = [];
    while (next < vertices.length && leftToRight(vertices[next], point) === 0)
      leaving.push(...vertices[next++].edges);
    const from = countBelow(cut, point);
    let to = from;
    for (; to < cut.length && sideOf(cut[to], point) === 0; to++) {
      if (leftToRight(cut[to].right, point) > 0) leaving.push(cut[to]);
    }
    if (leaving.length > 1) leaving.sort((a, b) => turn(point, b.right, a.right));
    if (leaving.length === 1 && to === from + 1) cut[from] = leaving[0];
    else cut.splice(from, to - from, ...leaving);
    const end = from + leaving.length;
    for (let i = Math.max(from, 1); i <= end && i < cut.length; i++) {
      const overlaps = i > from && i < end && turn(point, cut[i - 1].right, cut[i].right) === 0;
      if (overlaps || cross(cut[i - 1], cut[i])) return { kind: 'rings cross', x, y };
    }
    for (let i = from; i < end; i++) {
      if (cut[i].isFloor !== (i % 2 === 0)) return { kind: 'misplaced hole', x, y };
    }
  }
  return undefined;
}

function countBelow(edges: Edge[], point: Vertex): number {
  let low = 0;
  for (let high = edges.length; low < high;) {
    const middle = (low + high) >> 1;
    if (sideOf(edges[middle], point) > 0) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Whether two edges cross at a point that is an end of neither. */
function cross(a: Edge, b: Edge): boolean {
  return sideOf(a, b.left) * sideOf(a, b.right) < 0 && sideOf(b, a.left) * sideOf(b, a.right) < 0;
}

/** 1 if the point is above the edge's line, -1 if below, and 0 if on it. */
function sideOf({ left, right }: Edge, point: Vertex): number {
  return point === right ? 0 : turn(left, right, point);
}

/** 1 for a left turn, -1 for a right turn, and 0 for none; exact. */
function turn(a: Vertex, b: Vertex, c: Vertex): number {
  return -Math.sign(orient2d(a.x, a.y, b.x, b.y, c.x, c.y));
}

function leftToRight(a: Vertex, b: Vertex): number {
  return a.x - b.x || a.y - b.y;
}
