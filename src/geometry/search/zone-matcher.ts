import { withRoom } from '../../base/arrays.js';
import { FIRST_ZONE, NO_ZONE, UNANSWERED } from '../../base/raster-layout.js';
import { contains, type Box, type Points } from '../box.js';
import {
  budgetFor,
  cacheWords,
  CellCache,
  OVERFLOW,
  END,
  ITEMS,
  NO_ENTRY,
  NEVER_SPLIT,
  type CellSummary,
} from './cell-cache.js';
import { clipEdges, crossings, plainEdge } from './edges.js';
import { PAIRS_PER_PIECE, type Matcher, type Matches } from './matches.js';
import { Tree } from './tree.js';
import type { ZoneIndex } from './zone-index.js';
import { ZoneRaster } from './zone-raster.js';

/** A cell that touches more parts than this is split rather than listed, unless it is deep in the grid. */
const MAX_COARSE_PARTS = 1024;
const MAX_PARTS = 1 << 18;
const BUDGET = 1 << 22;
/** Drawing the raster pays from so many points on. Zones with many vertices need more. */
const POINTS_BEFORE_RASTER = 256;
const VERTICES_PER_POINT = 256;
const RUN_POINTS = 4096;
/** A clip is the piece of a part's boundary that touches a cell: `[~part, parity, end of its edges, ...edges]`. */
const PARITY = 1;
const CLIP_END = 2;
const CLIP_EDGES = 3;

/**
 * Finds the zones that contain a point, boundary included, in zone order.
 * A cell's items are zones that cover it, which need no test, and the clips of parts that cross it.
 */
export class ZoneMatcher implements Matcher {
  private readonly tree: Tree;
  private readonly cache: CellCache;
  private readonly point = new Float64Array(2);
  private wholeParts: Int32Array = new Int32Array(1024);
  private raster: ZoneRaster | undefined;

  constructor(
    private readonly index: ZoneIndex,
    private pointsBeforeRaster = POINTS_BEFORE_RASTER + index.vertices.length / 2 / VERTICES_PER_POINT,
  ) {
    this.tree = new Tree(index.tree);
    const maxEntryWords =
      CLIP_EDGES * Math.min(index.zoneOfPart.length, MAX_PARTS) + index.vertices.length / 2;
    const corners = index.vertices.length / 2 + index.boxes.length;
    const budget = budgetFor(corners, Math.max(BUDGET, 12 * index.vertices.length));
    this.cache = new CellCache(
      index.core,
      this.describe.bind(this),
      budget,
      new Int32Array(cacheWords(budget, maxEntryWords)),
    );
  }

  matchRun(points: Points, from: number, matches: Matches): number {
    this.pointsBeforeRaster--;
    if (points.x.length - from > this.pointsBeforeRaster) {
      this.raster = ZoneRaster.of(this.index);
      this.pointsBeforeRaster = Infinity;
    }
    if (!this.raster) return from;
    const to = Math.min(from + RUN_POINTS, points.x.length);
    const answers = this.raster.lookUp(points, from, to);
    for (let i = from; ;) {
      i = takeAnswered(answers, from, i, to, matches);
      if (i === to) return to;
      this.match(points, i, matches);
      matches.ends[i++] = matches.count;
      if (matches.count >= PAIRS_PER_PIECE) return i;
    }
  }

  match({ x, y }: Points, i: number, matches: Matches): void {
    const { cache, point } = this;
    const entry = cache.find(x, y, i);
    if (entry === NO_ENTRY && !contains(this.tree.extent, x[i], y[i])) return;
    point[0] = x[i];
    point[1] = y[i];
    const end = entry === NO_ENTRY ? OVERFLOW : cache.data[entry + END];
    if (end !== OVERFLOW) {
      this.select(cache.data, entry + ITEMS, end, matches);
      return;
    }
    const items = this.search({ minX: x[i], minY: y[i], maxX: x[i], maxY: y[i] }, Infinity);
    if (items) this.select(items, 0, items.length, matches);
  }

  private select(items: Int32Array, from: number, to: number, matches: Matches): void {
    matches.reserve(to - from);
    const { held } = matches;
    const first = matches.count;
    let count = first;
    for (let at = from; at < to;) {
      let zone = items[at];
      let inside = 1;
      if (zone >= 0) {
        at++;
      } else {
        inside = this.test(items, at);
        at = items[at + CLIP_END];
        zone = this.index.zoneOfPart[~zone];
      }
      // Two parts of one zone may share the point.
      if (count > first && held[count - 1] === zone) continue;
      held[count] = zone;
      count += inside;
    }
    matches.count = count;
  }

  /** 1 if the point is inside the clip's part, else 0. */
  private test(items: Int32Array, clip: number): number {
    const { point } = this;
    const { boxes, vertices } = this.index;
    const end = items[clip + CLIP_END];
    if (end > clip + CLIP_EDGES)
      return +((crossings(vertices, items, clip + CLIP_EDGES, end, point) ^ items[clip + PARITY]) !== 0);
    const at = 4 * ~items[clip];
    return (
      +(point[0] >= boxes[at]) &
      +(point[1] >= boxes[at + 1]) &
      +(point[0] <= boxes[at + 2]) &
      +(point[1] <= boxes[at + 3])
    );
  }

  /** The parts that touch `box` as clips with all their edges, which hold for any point. */
  private search(box: Box, maxCount: number): Int32Array | undefined {
    const parts = this.tree.search([box], maxCount);
    if (!parts) return undefined;
    const { firstRing, ringStart } = this.index;
    let end = 0;
    for (const part of parts) {
      const clip = end;
      end += CLIP_EDGES;
      const vertexCount = (ringStart[firstRing[part + 1]] - ringStart[firstRing[part]]) / 2;
      const items = (this.wholeParts = withRoom(this.wholeParts, end + vertexCount));
      for (let ring = firstRing[part]; ring < firstRing[part + 1]; ring++) {
        for (let at = ringStart[ring]; at < ringStart[ring + 1] - 2; at += 2) items[end++] = plainEdge(at);
      }
      items[clip] = ~part;
      items[clip + PARITY] = 0;
      items[clip + CLIP_END] = end;
    }
    return this.wholeParts.subarray(0, end);
  }

  private describe(cell: Box, parent: number, entry: number): CellSummary {
    const { data } = this.cache;
    const { core } = this.index;
    const deep = (cell.maxX - cell.minX) * 4096 < core.maxX - core.minX + (core.maxY - core.minY);
    const items = parent === NO_ENTRY ? this.search(cell, deep ? MAX_PARTS : MAX_COARSE_PARTS) : data;
    if (!items) return { end: OVERFLOW, hitsToSplit: 1 };
    const to = parent === NO_ENTRY ? items.length : data[parent + END];
    let end = entry + ITEMS;
    let tests = 0;
    for (let at = parent === NO_ENTRY ? 0 : parent + ITEMS; at < to;) {
      if (items[at] >= 0) {
        data[end++] = items[at++];
        continue;
      }
      const clip = end;
      end = this.narrow(items, at, cell, clip);
      if (end > clip + 1) tests += end - clip - CLIP_EDGES + 1;
      at = items[at + CLIP_END];
    }
    return { end, hitsToSplit: tests === 0 ? NEVER_SPLIT : Math.floor(2048 / tests) };
  }

  /** Writes at `start` what is left of a clip inside `cell`: nothing, its zone, or a shorter clip. */
  private narrow(items: Int32Array, clip: number, cell: Box, start: number): number {
    const { data } = this.cache;
    const { boxes, vertices, zoneOfPart } = this.index;
    const part = ~items[clip];
    const minX = boxes[4 * part];
    const minY = boxes[4 * part + 1];
    const maxX = boxes[4 * part + 2];
    const maxY = boxes[4 * part + 3];
    if (minX > cell.maxX || maxX < cell.minX || minY > cell.maxY || maxY < cell.minY) return start;
    const from = clip + CLIP_EDGES;
    const to = items[clip + CLIP_END];
    let end = start + CLIP_EDGES;
    let parity: number;
    let crossesCell: boolean;
    if (from === to) {
      crossesCell = minX > cell.minX || maxX < cell.maxX || minY > cell.minY || maxY < cell.maxY;
      parity = 1;
    } else {
      const clipped = clipEdges(vertices, items, from, to, cell, data, end);
      end = clipped >>> 1;
      parity = clipped ^ items[clip + PARITY];
      crossesCell = end > start + CLIP_EDGES;
    }
    if (!crossesCell) {
      data[start] = zoneOfPart[part];
      return start + (parity & 1);
    }
    data[start] = ~part;
    data[start + PARITY] = parity & 1;
    data[start + CLIP_END] = end;
    return end;
  }
}

/** Takes the raster's answers from point `i` on, and returns the first point that has none. `answers` starts at `from`. */
function takeAnswered(answers: Int32Array, from: number, i: number, to: number, matches: Matches): number {
  const { held, ends } = matches;
  let { count } = matches;
  for (let answer; i < to && (answer = answers[i - from]) !== UNANSWERED; i++) {
    held[count] = answer - FIRST_ZONE;
    ends[i] = count += +(answer !== NO_ZONE);
  }
  matches.count = count;
  return i;
}
