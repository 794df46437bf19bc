import FlatQueue from 'flatqueue';
import { withRoom } from '../base/arrays.js';
import { longerSide, type Box, type Points } from './box.js';
import { CellCache, CROWDED, END, ITEMS, NO_ENTRY, SETTLED, type CellSummary } from './cell-cache.js';
import type { Matcher, Matches } from './matches.js';
import { cachedArea, loadPlace, POINT_CACHE_BUDGET, spaceOf, type PointIndex } from './point-index.js';
import { padded, Place, squaredChord, type Space } from './space.js';
import { Tree } from './tree.js';

export interface NearestOptions {
  k: number;
  /** Infinity for no limit. */
  maxDistance: number;
}

/** Finds the k nearest held points, nearest first and, among equals, in held order. */
export class NearestMatcher implements Matcher {
  private readonly space: Space;
  private readonly tree: Tree;
  private readonly cache: CellCache;
  private readonly k: number;
  private readonly maxDistance: number;
  private readonly longestList: number;
  private readonly place = new Place();
  private readonly other = new Place();
  private readonly farthestKept = new FlatQueue<number>();
  private readonly leastSquares: Float64Array;
  private squares: Float64Array = new Float64Array(256);
  /** Strays repeat (many dumps write 0,0 for "unknown") and are the slowest points to search for. */
  private lastSearch: { x: number; y: number; found: Int32Array } | undefined;

  constructor(
    private readonly index: PointIndex,
    { k, maxDistance }: NearestOptions,
  ) {
    this.space = spaceOf(index.geodesic);
    this.tree = new Tree(index.tree);
    this.k = Math.min(k, index.coordinates.length / 2);
    this.maxDistance = maxDistance;
    this.leastSquares = new Float64Array(this.k);
    this.longestList = 1024 + 8 * this.k;
    const area = cachedArea(index, this.tree.extent, 8 * longerSide(this.tree.extent));
    this.cache = new CellCache(area, this.describe.bind(this), POINT_CACHE_BUDGET, this.longestList);
  }

  match({ x, y }: Points, i: number, matches: Matches): void {
    if (this.k === 0) return;
    const { place, space, cache } = this;
    const entry = cache.find(x, y, i);
    place.x = space.wrap(x[i]);
    place.y = y[i];
    space.locate(place);
    if (entry !== NO_ENTRY && cache.data[entry + END] !== CROWDED) {
      this.rank(cache.data, entry + ITEMS, cache.data[entry + END], matches);
      return;
    }
    if (this.lastSearch?.x !== place.x || this.lastSearch.y !== place.y) {
      const near = this.contenders(place, 0, undefined, Infinity) ?? new Int32Array();
      const first = matches.count;
      this.rank(near, 0, near.length, matches);
      this.lastSearch = { x: place.x, y: place.y, found: matches.held.slice(first, matches.count).sort() };
      return;
    }
    this.rank(this.lastSearch.found, 0, this.lastSearch.found.length, matches);
  }

  /** Appends the nearest of the candidates, which are in held order. */
  private rank(candidates: Int32Array, from: number, to: number, matches: Matches): void {
    matches.reserve(to - from);
    const { place, other, index, space, maxDistance } = this;
    const { held, distance } = matches;
    const bound = Math.min(space.longest(Math.sqrt(this.kthSquare(candidates, from, to))), maxDistance);
    const limit = padded(space, bound) ** 2;
    const { squares } = this;
    const first = matches.count;
    let end = first;
    for (let at = from; at < to; at++) {
      held[end] = candidates[at];
      end += +(squares[at - from] <= limit);
    }
    const contenders = end;
    end = first;
    for (let at = first; at < contenders; at++) {
      const found = space.distance(place, loadPlace(other, index, held[at]));
      if (found > maxDistance - space.noise && !space.isWithin(place, other, maxDistance)) continue;
      held[end] = held[at];
      distance[end++] = Math.min(found, maxDistance);
    }
    sortPairs(matches, first, end);
    if (index.geodesic && this.hasCloseCall(matches, first, end)) this.settleTies(matches, first, end);
    matches.count = Math.min(end, first + this.k);
  }

  /** Orders by the reference distance but reports the usual one, whichever contenders the cell listed. */
  private settleTies(matches: Matches, first: number, end: number): void {
    const { place, other, index, space } = this;
    const { held, distance } = matches;
    for (let at = first; at < end; at++) {
      distance[at] = space.referenceDistance(place, loadPlace(other, index, held[at]));
    }
    sortPairs(matches, first, end);
    let [reference, reported] = [NaN, 0];
    for (let at = first; at < end; at++) {
      const usual = Math.min(space.distance(place, loadPlace(other, index, held[at])), this.maxDistance);
      if (distance[at] !== reference) reported = Math.max(reported, usual);
      reference = distance[at];
      distance[at] = reported;
    }
  }

  /** Fills `squares` with the candidates' squared chords and returns the kth smallest. */
  private kthSquare(candidates: Int32Array, from: number, to: number): number {
    const squares = (this.squares = withRoom(this.squares, to - from));
    const { k, leastSquares: least } = this;
    const { positions } = this.index;
    const x = this.place.position[0];
    const y = this.place.position[1];
    const z = this.place.position[2];
    for (let at = from; at < to; at++) {
      const item = candidates[at];
      const dx = x - positions[3 * item];
      const dy = y - positions[3 * item + 1];
      const dz = z - positions[3 * item + 2];
      squares[at - from] = dx * dx + dy * dy + dz * dz;
    }
    if (to - from < k) return Infinity;
    if (k > 32) return squares.slice(0, to - from).sort()[k - 1];
    for (let rank = 0; rank < k; rank++) least[rank] = Infinity;
    for (let i = 0; i < to - from; i++) {
      const square = squares[i];
      if (square >= least[k - 1]) continue;
      let rank = k - 1;
      for (; rank > 0 && least[rank - 1] > square; rank--) least[rank] = least[rank - 1];
      least[rank] = square;
    }
    return least[k - 1];
  }

  /** Whether rounding could have decided the order of two different places. */
  private hasCloseCall({ held, distance }: Matches, first: number, end: number): boolean {
    const { coordinates } = this.index;
    for (let at = first + 1; at < end; at++) {
      if (distance[at] - distance[at - 1] > this.space.noise) continue;
      const [a, b] = [2 * held[at - 1], 2 * held[at]];
      if (coordinates[a] !== coordinates[b] || coordinates[a + 1] !== coordinates[b + 1]) return true;
    }
    return false;
  }

  private describe(cell: Box, parent: number, start: number): CellSummary {
    const { data } = this.cache;
    const radius = this.space.enclose(cell, this.place);
    const among = parent === NO_ENTRY ? undefined : data.subarray(parent + ITEMS, data[parent + END]);
    const found = this.contenders(this.place, radius, among, this.longestList);
    if (!found) return { end: CROWDED, patience: 1 };
    data.set(found, start);
    const surplus = found.length / (this.k + 2);
    return { end: start + found.length, patience: surplus < 3 ? SETTLED : surplus < 12 ? 64 : 8 };
  }

  /**
   * The held points, ascending, that can be among the nearest for a point within `radius` of `centre`.
   * By the triangle inequality they are at most twice the radius farther than the centre's own kth nearest.
   */
  private contenders(
    centre: Place,
    radius: number,
    among: Int32Array | undefined,
    most: number,
  ): Int32Array | undefined {
    const { space, index, other, k, farthestKept } = this;
    const items: number[] = [];
    const distances: number[] = [];
    let reach = padded(space, this.maxDistance + radius);
    farthestKept.clear();
    const offer = (item: number): number => {
      if (Math.sqrt(squaredChord(centre, loadPlace(other, index, item))) > reach) return reach;
      const distance = space.distance(centre, other);
      items.push(item);
      distances.push(distance);
      if (farthestKept.length < k || distance < -(farthestKept.peekValue() ?? 0)) {
        farthestKept.push(item, -distance);
        if (farthestKept.length > k) farthestKept.pop();
        if (farthestKept.length === k) {
          reach = Math.min(reach, padded(space, 2 * radius - (farthestKept.peekValue() ?? 0)));
        }
      }
      return items.length > most ? -Infinity : reach;
    };
    if (among) among.forEach(offer);
    else this.tree.offerNearest((box) => space.gap(centre, box), offer, reach);
    if (items.length > most) return undefined;
    const found = new Int32Array(items.filter((_, i) => distances[i] <= reach));
    return among ? found : found.sort();
  }
}

/** By distance, then by held row. */
function sortPairs({ held, distance }: Matches, first: number, end: number): void {
  if (end - first > 64) {
    const pairs = Array.from(held.subarray(first, end), (item, i) => ({ item, far: distance[first + i] }));
    pairs.sort((a, b) => a.far - b.far || a.item - b.item);
    pairs.forEach(({ item, far }, i) => {
      held[first + i] = item;
      distance[first + i] = far;
    });
    return;
  }
  for (let next = first + 1; next < end; next++) {
    const item = held[next];
    const far = distance[next];
    let at = next;
    for (
      ;
      at > first && (distance[at - 1] > far || (distance[at - 1] === far && held[at - 1] > item));
      at--
    ) {
      held[at] = held[at - 1];
      distance[at] = distance[at - 1];
    }
    held[at] = item;
    distance[at] = far;
  }
}
