import { emptyBox, extend, longerSide, type Box } from '../box.js';
import { EDGE_TOLERANCE } from '../edge-distance.js';
import { padded, Place } from '../space.js';
import {
  budgetFor,
  cacheWords,
  CellCache,
  END,
  ITEMS,
  NEVER_SPLIT,
  NO_ENTRY,
  OVERFLOW,
  type CellSummary,
} from './cell-cache.js';
import { coreExtent } from './clusters.js';
import type { Matcher, Matches, TimedPoints } from './matches.js';
import { OccupancyGrid } from './occupancy.js';
import { cachedArea, spaceOf } from './point-index.js';
import { settleNearTies, sortPairs } from './ranking.js';
import { holdsOnlyPoints, type ShapeIndex } from './shape-index.js';
import { ShapeSearch } from './shape-search.js';

/** The words that a thread may spend on lists of chains. */
const BUDGET = 1 << 23;
/** The trees are searched faster than a longer list is. */
const MAX_LIST = 192;
/** Ends the list of a cell that is inside a polygon, so that it is not empty. */
const INSIDE = -1;

export interface ShapeOptions {
  /** Infinity for no limit. */
  maxDistance: number;
  /** Only so many items, nearest first and, among equals, in held order. Without it, all in held order. */
  k?: number;
  /** Whether the distances are wanted. */
  measure: boolean;
}

/**
 * Finds the held shapes near a point. Each cell of a grid remembers the few chains of edges that can be nearest
 * there. Under a time window they change from point to point, and the trees of the time slices are searched instead.
 */
export class ShapeMatcher implements Matcher {
  private readonly search: ShapeSearch;
  private readonly cache: CellCache | undefined;
  /** For each item, a box around all within the distance of it. */
  private readonly reaches: Float64Array | undefined;
  private readonly occupied: OccupancyGrid | undefined;
  private readonly data: Int32Array;

  constructor(
    private readonly index: ShapeIndex,
    private readonly options: ShapeOptions,
  ) {
    const { k, maxDistance, measure } = options;
    this.search = new ShapeSearch(index, k ?? Infinity, maxDistance, measure || k !== undefined);
    const budget = budgetFor(index.vertices.length / 2, BUDGET);
    this.data = new Int32Array(cacheWords(budget, ITEMS + MAX_LIST + 1));
    if (index.slices || index.vertices.length === 0) return;
    if (maxDistance < Infinity) this.reaches = reachesOf(index, maxDistance);
    this.occupied = this.reaches && new OccupancyGrid(this.reaches);
    const core = coreExtent(index.vertices);
    const margin = maxDistance < Infinity ? padded(this.search.space, maxDistance) : 8 * longerSide(core);
    const area = cachedArea(index.geodesic, core, margin);
    this.cache = new CellCache(area, this.describe.bind(this), budget, this.data);
  }

  match({ x, y, times }: TimedPoints, i: number, matches: Matches): void {
    const { search, cache, occupied } = this;
    const { place, space } = search;
    if (occupied && !occupied.mayContain(space.wrap(x[i]), y[i])) return;
    const entry = cache ? cache.find(x, y, i) : NO_ENTRY;
    place.x = space.wrap(x[i]);
    place.y = y[i];
    if (entry !== NO_ENTRY && !this.mayMatch(entry)) return;
    space.locate(place);
    search.begin(times ? times[i] : 0);
    this.offerChains(entry);
    if (search.count > 0) this.append(matches);
  }

  /** Whether any item in the cell's list reaches the point, which is known without a search. */
  private mayMatch(entry: number): boolean {
    const { data, reaches } = this;
    const end = data[entry + END];
    if (end === OVERFLOW || !reaches) return true;
    const { chains } = this.index;
    const { x, y } = this.search.place;
    for (let at = entry + ITEMS; at < end; at++) {
      if (data[at] === INSIDE) return true;
      const box = 4 * chains[3 * data[at]];
      if (
        +(x >= reaches[box]) &
        +(y >= reaches[box + 1]) &
        +(x <= reaches[box + 2]) &
        +(y <= reaches[box + 3])
      )
        return true;
    }
    return false;
  }

  private offerChains(entry: number): void {
    const { search, data } = this;
    const end = entry === NO_ENTRY ? OVERFLOW : data[entry + END];
    if (end === OVERFLOW) search.searchTrees();
    else search.searchList(data, entry + ITEMS, end - +(end > entry + ITEMS && data[end - 1] === INSIDE));
  }

  private append(matches: Matches): void {
    const { search, index } = this;
    const { k, maxDistance } = this.options;
    const { items, distances, count } = search;
    const limit = Math.min(search.reach, maxDistance);
    matches.reserve(count);
    const { held, distance, count: first } = matches;
    let end = first;
    for (let i = 0; i < count; i++) {
      if (distances[i] > limit) continue;
      held[end] = items[i];
      distance[end++] = k === undefined ? 0 : distances[i];
    }
    sortPairs(matches, first, end);
    if (k === undefined) for (let at = first; at < end; at++) distance[at] = search.distanceOf(held[at]);
    else if (index.geodesic && holdsOnlyPoints(index))
      settleNearTies(matches, first, end, search.place, index.vertices, maxDistance);
    matches.count = k === undefined ? end : Math.min(end, first + k);
  }

  /** By the triangle inequality, a chain matters only if it is within twice the radius of mattering at the centre. */
  private describe(cell: Box, parent: number, entry: number): CellSummary {
    const { search, data, index } = this;
    const { space, seen } = search;
    const radius = padded(space, space.enclose(cell, search.place)) + (index.geodesic ? EDGE_TOLERANCE : 0);
    search.begin(0, radius, 2 * MAX_LIST);
    const isInside = search.count > 0;
    this.offerChains(parent);
    let count = 0;
    for (let i = 0; i < seen.count; i++) {
      const nearest = search.distanceOf(index.chains[3 * seen.held[i]]);
      if (seen.distance[i] > Math.min(search.reach, padded(space, nearest + 2 * radius))) continue;
      seen.held[count] = seen.held[i];
      seen.distance[count++] = seen.distance[i];
    }
    if (search.reach < 0 || count > MAX_LIST) return { end: OVERFLOW, hitsToSplit: 16 };
    sortPairs(seen, 0, count);
    let end = entry + ITEMS;
    for (let i = 0; i < count; i++) data[end++] = seen.held[i];
    if (isInside) data[end++] = INSIDE;
    // A split costs about as much as this many points save by it.
    const surplus = count - 2 - (this.options.k ?? 0);
    return { end, hitsToSplit: surplus <= 0 ? NEVER_SPLIT : 48 + Math.floor(2048 / surplus) };
  }
}

/** minX, minY, maxX and maxY for each item in turn. One whose reach crosses 180° gets all longitudes. */
function reachesOf({ count, chains, vertices, geodesic }: ShapeIndex, distance: number): Float64Array {
  const extents = Array.from({ length: count }, emptyBox);
  for (let at = 0; at < chains.length; at += 3)
    for (let i = chains[at + 1]; i <= chains[at + 2]; i++)
      extend(extents[chains[at]], vertices[2 * i], vertices[2 * i + 1]);
  const [space, centre] = [spaceOf(geodesic), new Place()];
  const reaches = new Float64Array(4 * count);
  extents.forEach((extent, item) => {
    const boxes = space.around(centre, padded(space, space.enclose(extent, centre) + distance));
    const [{ minX, minY, maxX, maxY }] = boxes;
    reaches.set(boxes.length > 1 ? [-180, minY, 180, maxY] : [minX, minY, maxX, maxY], 4 * item);
  });
  return reaches;
}
