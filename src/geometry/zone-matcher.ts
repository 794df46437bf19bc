import { withRoom } from '../base/arrays.js';
import type { Box, Points } from './box.js';
import {
  cacheWords,
  CellCache,
  CROWDED,
  END,
  ITEMS,
  NO_ENTRY,
  SETTLED,
  type CellSummary,
} from './cell-cache.js';
import { crossings, edgeInCell, plainEdge } from './edges.js';
import type { Matcher, Matches } from './matches.js';
import { Tree } from './tree.js';
import type { ZoneIndex } from './zone-index.js';

/** A cell that touches more parts than this is split rather than listed, unless it is deep in the grid. */
const MOST_COARSE_PARTS = 1024;
const MOST_PARTS = 1 << 18;
const LEAST_BUDGET = 1 << 22;
/** A rim is `[~part, parity, end of its edges, ...edges]`. */
const PARITY = 1;
const RIM_END = 2;
const RIM_EDGES = 3;

/**
 * Finds the zones that contain a point, boundary included, in zone order.
 * A cell's items are zones that cover it, which need no test, and the rims of parts that cross it.
 */
export class ZoneMatcher implements Matcher {
  private readonly tree: Tree;
  private readonly cache: CellCache;
  private readonly point = new Float64Array(2);
  private wholeParts: Int32Array = new Int32Array(1024);

  constructor(private readonly index: ZoneIndex) {
    this.tree = new Tree(index.tree);
    const longestEntry =
      RIM_EDGES * Math.min(index.zoneOfPart.length, MOST_PARTS) + index.vertices.length / 2;
    const budget = Math.max(LEAST_BUDGET, 12 * index.vertices.length);
    this.cache = new CellCache(
      this.tree.extent,
      this.describe.bind(this),
      budget,
      new Int32Array(cacheWords(budget, longestEntry)),
    );
  }

  match({ x, y }: Points, i: number, matches: Matches): void {
    const { cache, point } = this;
    const entry = cache.find(x, y, i);
    if (entry === NO_ENTRY && cache.coversExtent) return;
    point[0] = x[i];
    point[1] = y[i];
    const end = entry === NO_ENTRY ? CROWDED : cache.data[entry + END];
    if (end !== CROWDED) {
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
        at = items[at + RIM_END];
        zone = this.index.zoneOfPart[~zone];
      }
      // Two parts of one zone may share the point.
      if (count > first && held[count - 1] === zone) continue;
      held[count] = zone;
      count += inside;
    }
    matches.count = count;
  }

  /** 1 if the point is inside the rim's part, else 0. */
  private test(items: Int32Array, rim: number): number {
    const { point } = this;
    const { boxes, vertices } = this.index;
    const end = items[rim + RIM_END];
    if (end > rim + RIM_EDGES)
      return +((crossings(vertices, items, rim + RIM_EDGES, end, point) ^ items[rim + PARITY]) !== 0);
    const at = 4 * ~items[rim];
    return (
      +(point[0] >= boxes[at]) &
      +(point[1] >= boxes[at + 1]) &
      +(point[0] <= boxes[at + 2]) &
      +(point[1] <= boxes[at + 3])
    );
  }

  /** The parts that touch `box` as rims with all their edges, which hold for any point. */
  private search(box: Box, most: number): Int32Array | undefined {
    const parts = this.tree.search([box], most);
    if (!parts) return undefined;
    const { firstRing, ringStart } = this.index;
    let end = 0;
    for (const part of parts) {
      const rim = end;
      end += RIM_EDGES;
      const vertexCount = (ringStart[firstRing[part + 1]] - ringStart[firstRing[part]]) / 2;
      const items = (this.wholeParts = withRoom(this.wholeParts, end + vertexCount));
      for (let ring = firstRing[part]; ring < firstRing[part + 1]; ring++) {
        for (let at = ringStart[ring]; at < ringStart[ring + 1] - 2; at += 2) items[end++] = plainEdge(at);
      }
      items[rim] = ~part;
      items[rim + PARITY] = 0;
      items[rim + RIM_END] = end;
    }
    return this.wholeParts.subarray(0, end);
  }

  private describe(cell: Box, parent: number, entry: number): CellSummary {
    const { data } = this.cache;
    const { extent } = this.tree;
    const deep = (cell.maxX - cell.minX) * 4096 < extent.maxX - extent.minX + (extent.maxY - extent.minY);
    const items = parent === NO_ENTRY ? this.search(cell, deep ? MOST_PARTS : MOST_COARSE_PARTS) : data;
    if (!items) return { end: CROWDED, patience: 1 };
    const to = parent === NO_ENTRY ? items.length : data[parent + END];
    let end = entry + ITEMS;
    let tests = 0;
    for (let at = parent === NO_ENTRY ? 0 : parent + ITEMS; at < to;) {
      if (items[at] >= 0) {
        data[end++] = items[at++];
        continue;
      }
      const rim = end;
      end = this.narrow(items, at, cell, rim);
      if (end > rim + 1) tests += end - rim - RIM_EDGES + 1;
      at = items[at + RIM_END];
    }
    return { end, patience: tests === 0 ? SETTLED : Math.floor(2048 / tests) };
  }

  /** Writes at `start` what is left of a rim inside `cell`: nothing, its zone, or a shorter rim. */
  private narrow(items: Int32Array, rim: number, cell: Box, start: number): number {
    const { data } = this.cache;
    const { boxes, vertices, zoneOfPart } = this.index;
    const part = ~items[rim];
    const minX = boxes[4 * part];
    const minY = boxes[4 * part + 1];
    const maxX = boxes[4 * part + 2];
    const maxY = boxes[4 * part + 3];
    if (minX > cell.maxX || maxX < cell.minX || minY > cell.maxY || maxY < cell.minY) return start;
    const from = rim + RIM_EDGES;
    const to = items[rim + RIM_END];
    let end = start + RIM_EDGES;
    let parity = 0;
    let crossesCell: boolean;
    if (from === to) {
      crossesCell = minX > cell.minX || maxX < cell.maxX || minY > cell.minY || maxY < cell.maxY;
      parity = 1;
    } else {
      for (let at = from; at < to; at++) {
        const edge = edgeInCell(vertices, items[at], cell);
        if (edge >= 0) data[end++] = edge;
      }
      crossesCell = end > start + RIM_EDGES;
      // The new constant is whatever makes the shorter rim agree with the longer at one point of the cell.
      this.point[0] = cell.minX;
      this.point[1] = cell.minY;
      parity ^= items[rim + PARITY] ^ crossings(vertices, items, from, to, this.point);
      parity ^= crossings(vertices, data, start + RIM_EDGES, end, this.point);
    }
    if (!crossesCell) {
      data[start] = zoneOfPart[part];
      return start + (parity & 1);
    }
    data[start] = ~part;
    data[start + PARITY] = parity & 1;
    data[start + RIM_END] = end;
    return end;
  }
}
