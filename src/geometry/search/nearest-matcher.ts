import FlatQueue from 'flatqueue';
import { longerSide, type Box, type Points } from '../box.js';
import { OVERFLOW, END, NO_ENTRY, NEVER_SPLIT, type CellSummary } from './cell-cache.js';
import type { Matches } from './matches.js';
import type { PointGrid } from './point-grid.js';
import { loadPlace, prefetchPositions, squaredChordTo, type PointIndex } from './point-index.js';
import { CENTRE, FIRST_CANDIDATE, ROUGH_ERROR, roughSquare } from './point-lists.js';
import { PointMatcher } from './point-matcher.js';
import { settleNearTies, sortPairs } from './ranking.js';
import { moveToPoint, padded } from '../space.js';

/** Bounds on a distance that differ by less than this share of it are always tight enough to search with. */
const MAX_RELATIVE_SLACK = 1e-4;

export interface NearestOptions {
  k: number;
  /** Infinity for no limit. */
  maxDistance: number;
}

/** Finds the k nearest held points, nearest first and, among equals, in held order. */
export class NearestMatcher extends PointMatcher {
  private readonly k: number;
  private readonly maxDistance: number;
  private readonly reach: number;
  private readonly farthestKept = new FlatQueue<number>();
  private readonly leastSquares: Int32Array;
  /** Outliers are the slowest points to search for, and they repeat: many dumps write 0,0 for "unknown". */
  private lastSearch: { x: number; y: number; found: Int32Array } | undefined;

  constructor(index: PointIndex, options: NearestOptions) {
    const k = Math.min(options.k, index.coordinates.length / 2);
    super(index, k, 2048 + 8 * k);
    this.k = k;
    this.maxDistance = options.maxDistance;
    this.reach = padded(this.space, options.maxDistance);
    this.leastSquares = new Int32Array(k);
  }

  match(points: Points, i: number, matches: Matches): void {
    if (this.k === 0) return;
    const { place, space, cache } = this;
    const entry = cache.find(points.x, points.y, i);
    moveToPoint(place, space, points, i);
    const end = entry === NO_ENTRY ? OVERFLOW : cache.data[entry + END];
    if (end !== OVERFLOW) {
      this.take(this.lists.sifted, 0, this.shortlist(entry, 0), matches);
      return;
    }
    const isRepeat = this.lastSearch?.x === place.x && this.lastSearch.y === place.y;
    const near = (isRepeat ? this.lastSearch?.found : this.search()) ?? new Int32Array();
    const first = matches.count;
    this.take(near, 0, near.length, matches);
    this.lastSearch = { x: place.x, y: place.y, found: matches.held.slice(first, matches.count) };
  }

  /** Any k points bound the distance of the kth nearest. Close by, the box of that size holds few others. */
  private search(): Int32Array | undefined {
    const { place, space, index, tree, k } = this;
    const some = tree.neighbours(place.x, place.y, k);
    const square = some.map((item) => squaredChordTo(index, item, place)).sort((a, b) => a - b)[k - 1];
    const reach = padded(space, Math.min(space.longest(Math.sqrt(square)), this.maxDistance));
    return (
      tree.search(space.around(place, reach), 16 + 4 * k) ?? this.candidates(0, undefined, Infinity)?.items
    );
  }

  /**
   * Sifts out the entry's candidates that, by their rough distances, may be no more than `slack` farther than the
   * kth nearest, and returns how many. The list runs outwards from its centre, so the scan can stop early.
   */
  private shortlist(entry: number, slack: number): number {
    const { lists, k, leastSquares: least } = this;
    const { data } = this.cache;
    lists.setQuery(entry, this.place);
    const { packedQuery } = lists;
    const offCentre = Math.sqrt(roughSquare(packedQuery, CENTRE)) + 2 * ROUGH_ERROR;
    const from = entry + FIRST_CANDIDATE;
    const end = data[entry + END];
    let limit = lists.outerLimit(Infinity);
    let at = from;
    for (let filled = 0, stop = Math.min(from + 2 * (k + 3), end); at < stop;) {
      const square = roughSquare(data[at + 1], packedQuery);
      if (filled < k || square < least[k - 1]) {
        let rank = filled < k ? filled++ : k - 1;
        for (; rank > 0 && least[rank - 1] > square; rank--) least[rank] = least[rank - 1];
        least[rank] = square;
      }
      at += 2;
      if (at < stop || filled < k) continue;
      const kth = this.space.longest((Math.sqrt(least[k - 1]) + ROUGH_ERROR) / lists.scale);
      limit = lists.outerLimit(padded(this.space, kth + slack));
      const passed = Math.sqrt(roughSquare(data[at - 1], CENTRE));
      if (passed <= Math.sqrt(limit + 1) + offCentre) stop = Math.min(at + 16, end);
    }
    return lists.sift(entry, at, limit, limit);
  }

  protected searchGrid(grid: PointGrid): void {
    prefetchPositions(this.index, grid.found, grid.findNearest(this.k, this.reach));
  }

  protected take(candidates: Int32Array, from: number, to: number, matches: Matches): void {
    matches.reserve(to - from);
    const { place, other, index, space, maxDistance } = this;
    const { held, distance, count: first } = matches;
    let end = first;
    for (let i = from; i < to; i++) {
      let found = space.shortDistance(
        squaredChordTo(index, candidates[i], place),
        place.position[2],
        index.positions[3 * candidates[i] + 2],
      );
      if (!(found <= maxDistance - space.noise)) {
        if (!space.isWithin(place, loadPlace(other, index, candidates[i]), maxDistance)) continue;
        found = space.distance(place, other);
      }
      held[end] = candidates[i];
      distance[end++] = Math.min(found, maxDistance);
    }
    sortPairs(matches, first, end);
    if (index.geodesic) settleNearTies(matches, first, end, place, index.coordinates, maxDistance);
    matches.count = Math.min(end, first + this.k);
  }

  protected marginAround(core: Box): number {
    return 8 * longerSide(core);
  }

  protected describe(cell: Box, parent: number, entry: number): CellSummary {
    const radius = this.space.enclose(cell, this.place);
    const among =
      parent === NO_ENTRY ? undefined : this.lists.sifted.subarray(0, this.shortlist(parent, 2 * radius));
    const found = this.candidates(radius, among, this.maxListLength);
    if (!found) return { end: OVERFLOW, hitsToSplit: 1 };
    const end = this.lists.write(
      entry,
      this.place,
      found.reach,
      this.sortedFromCentre(found.items, found.reach),
    );
    const surplus = found.items.length / (this.k + 2);
    return { end, hitsToSplit: surplus < 6 ? NEVER_SPLIT : surplus < 24 ? 2048 : surplus < 96 ? 512 : 32 };
  }

  /** In order of their chords from the centre, to within a quarter of a step. */
  private sortedFromCentre(items: Int32Array, reach: number): Int32Array {
    const { place, index } = this;
    const keys = new Float64Array(items.length);
    for (let i = 0; i < items.length; i++) {
      const step = ((Math.sqrt(squaredChordTo(index, items[i], place)) / reach) * 2047) | 0;
      keys[i] = step * items.length + i;
    }
    keys.sort();
    return items.map((_, i) => items[keys[i] % items.length]);
  }

  /**
   * The held points that can be among the nearest for a point within `radius` of `this.place`, and their reach.
   * By the triangle inequality they are at most twice the radius farther than the centre's own kth nearest.
   */
  private candidates(
    radius: number,
    among: Int32Array | undefined,
    maxCount: number,
  ): { items: Int32Array; reach: number } | undefined {
    const { space, index, place: centre, other, k, farthestKept } = this;
    const items: number[] = [];
    const distances: number[] = [];
    let reach = padded(space, this.maxDistance + radius);
    farthestKept.clear();
    const offer = (item: number): number => {
      const square = squaredChordTo(index, item, centre);
      const chord = Math.sqrt(square);
      if (chord > reach) return reach;
      let distance = space.shortDistance(square, centre.position[2], index.positions[3 * item + 2]);
      let lowerBound = distance;
      if (Number.isNaN(distance)) {
        // A long geodesic is slow to compute. Its bounds serve instead if they add few candidates.
        lowerBound = space.shortest(chord);
        if (lowerBound > reach) return reach;
        distance = space.longest(chord);
        if (distance - lowerBound > Math.max(radius / 4, MAX_RELATIVE_SLACK * chord))
          lowerBound = distance = space.distance(centre, loadPlace(other, index, item));
      }
      items.push(item);
      distances.push(lowerBound);
      if (farthestKept.length < k || distance < -(farthestKept.peekValue() ?? 0)) {
        farthestKept.push(item, -distance);
        if (farthestKept.length > k) farthestKept.pop();
        if (farthestKept.length === k) {
          reach = Math.min(reach, padded(space, 2 * radius - (farthestKept.peekValue() ?? 0)));
        }
      }
      return items.length > maxCount ? -Infinity : reach;
    };
    if (among) among.forEach(offer);
    else this.tree.offerNearest((box) => space.gap(centre, box), offer, reach);
    if (items.length > maxCount) return undefined;
    return { items: new Int32Array(items.filter((_, i) => distances[i] <= reach)), reach };
  }
}
