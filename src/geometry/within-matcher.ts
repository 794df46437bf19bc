import type { Box, Points } from './box.js';
import { CellCache, CROWDED, END, ITEMS, NO_ENTRY, SETTLED, type CellSummary } from './cell-cache.js';
import type { Matcher, Matches } from './matches.js';
import { cachedArea, loadPlace, POINT_CACHE_BUDGET, spaceOf, type PointIndex } from './point-index.js';
import { padded, Place, type ChordLimits, type Space } from './space.js';
import { Tree } from './tree.js';

/** A cell much wider than the distance is split rather than given a list longer than this. */
const LONGEST_COARSE_LIST = 2048;
const LONGEST_LIST = 1 << 20;

export interface WithinOptions {
  distance: number;
  /** Stop at each point's first match. */
  firstOnly: boolean;
  measure: boolean;
}

/** Finds the held points within a distance, in held order. */
export class WithinMatcher implements Matcher {
  private readonly space: Space;
  private readonly tree: Tree;
  private readonly cache: CellCache;
  private readonly limits: ChordLimits;
  private readonly reach: number;
  private readonly place = new Place();
  private readonly other = new Place();

  constructor(
    private readonly index: PointIndex,
    private readonly options: WithinOptions,
  ) {
    this.space = spaceOf(index.geodesic);
    this.tree = new Tree(index.tree);
    this.limits = this.space.chordLimits(options.distance);
    this.reach = padded(this.space, options.distance);
    const area = cachedArea(index, this.tree.extent, this.reach);
    this.cache = new CellCache(area, this.describe.bind(this), POINT_CACHE_BUDGET, LONGEST_LIST);
  }

  match({ x, y }: Points, i: number, matches: Matches): void {
    const { place, space, cache } = this;
    const entry = cache.find(x, y, i);
    const end = entry === NO_ENTRY ? CROWDED : cache.data[entry + END];
    if (end === entry + ITEMS) return;
    place.x = space.wrap(x[i]);
    place.y = y[i];
    space.locate(place);
    if (end !== CROWDED) {
      this.select(cache.data, entry + ITEMS, end, matches);
      return;
    }
    const near = this.tree.search(space.around(place, this.reach), Infinity);
    if (near) this.select(near, 0, near.length, matches);
  }

  private select(candidates: Int32Array, from: number, to: number, matches: Matches): void {
    matches.reserve(to - from);
    const { place, other, index, space } = this;
    const { distance, firstOnly, measure } = this.options;
    const { inner, outer } = this.limits;
    const { positions } = index;
    const { held } = matches;
    const x = place.position[0];
    const y = place.position[1];
    const z = place.position[2];
    const first = matches.count;
    let count = first;
    for (let at = from; at < to; at++) {
      const item = candidates[at];
      const dx = x - positions[3 * item];
      const dy = y - positions[3 * item + 1];
      const dz = z - positions[3 * item + 2];
      const square = dx * dx + dy * dy + dz * dz;
      const certain = +(square <= inner);
      held[count] = item;
      count += certain;
      if (+(square <= outer) !== certain && space.isWithin(place, loadPlace(other, index, item), distance)) {
        count++;
      }
      if (firstOnly && count > first) break;
    }
    matches.count = count;
    if (!measure) return;
    for (let pair = first; pair < count; pair++) {
      matches.distance[pair] = Math.min(space.distance(place, loadPlace(other, index, held[pair])), distance);
    }
  }

  private describe(cell: Box, parent: number, start: number): CellSummary {
    const { data } = this.cache;
    const { space, other: centre } = this;
    const radius = space.enclose(cell, centre);
    const reach = padded(space, this.reach + radius);
    const coarse = radius > this.reach / 2;
    const candidates =
      parent === NO_ENTRY
        ? this.tree.search(
            space.around(centre, reach),
            radius > this.reach ? LONGEST_COARSE_LIST : LONGEST_LIST,
          )
        : data.subarray(parent + ITEMS, data[parent + END]);
    if (!candidates) return { end: CROWDED, patience: coarse ? 1 : SETTLED };

    const { positions } = this.index;
    const x = centre.position[0];
    const y = centre.position[1];
    const z = centre.position[2];
    const limit = reach * reach;
    let end = start;
    for (let at = 0; at < candidates.length; at++) {
      const item = candidates[at];
      const dx = x - positions[3 * item];
      const dy = y - positions[3 * item + 1];
      const dz = z - positions[3 * item + 2];
      data[end] = item;
      end += +(dx * dx + dy * dy + dz * dz <= limit);
    }
    const length = end - start;
    return { end, patience: coarse && length > 8 ? (radius > 4 * this.reach ? 8 : 48) : SETTLED };
  }
}
