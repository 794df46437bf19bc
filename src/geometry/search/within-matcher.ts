import type { Box, Points } from '../box.js';
import { OVERFLOW, END, ITEMS, NO_ENTRY, NEVER_SPLIT, type CellSummary } from './cell-cache.js';
import type { Matches } from './matches.js';
import type { PointGrid } from './point-grid.js';
import { loadPlace, squaredChordTo, type PointIndex } from './point-index.js';
import { PointMatcher } from './point-matcher.js';
import { moveToPoint, padded } from '../space.js';

/** A cell wider than the distance is split rather than given a list longer than this. */
const MAX_COARSE_LIST = 4096;
const MAX_LIST = 1 << 20;

export interface WithinOptions {
  distance: number;
  /** Stop at each point's first match. */
  firstOnly: boolean;
  measure: boolean;
  /** A point's pairs are only counted or added up, so they need no sorting. */
  inAnyOrder?: boolean;
}

/** Finds the held points within a distance, in held order. */
export class WithinMatcher extends PointMatcher {
  private readonly reach: number;
  private readonly certainChord: number;

  constructor(
    index: PointIndex,
    private readonly options: WithinOptions,
  ) {
    super(index, options.firstOnly ? 1 : Infinity, MAX_LIST);
    this.reach = padded(this.space, options.distance);
    this.certainChord = this.space.certainChord(options.distance);
  }

  match(points: Points, i: number, matches: Matches): void {
    const { lists, place, space } = this;
    const entry = this.cache.find(points.x, points.y, i);
    const end = entry === NO_ENTRY ? OVERFLOW : this.cache.data[entry + END];
    if (end === entry + ITEMS) return;
    moveToPoint(place, space, points, i);
    if (end === OVERFLOW) {
      const near = this.tree.search(space.around(place, this.reach), Infinity)?.map((item) => ~item);
      if (near) this.take(near, 0, near.length, matches);
      return;
    }
    lists.setQuery(entry, place);
    const found = lists.sift(entry, end, lists.innerLimit(this.certainChord), lists.outerLimit(this.reach));
    this.take(lists.sifted, 0, found, matches);
  }

  protected searchGrid(grid: PointGrid): void {
    grid.findWithin(this.reach, this.certainChord, !this.options.inAnyOrder);
  }

  /** Candidates that are complements need the exact test. */
  protected take(candidates: Int32Array, from: number, to: number, matches: Matches): void {
    matches.reserve(to - from);
    const { held, count: first } = matches;
    const most = this.options.firstOnly ? Math.min(1, to - from) : to - from;
    let count = first;
    let i = from;
    // Doubts are rare, and a loop without a call is much quicker.
    for (; i < from + most && candidates[i] >= 0; i++) held[count++] = candidates[i];
    for (; i < to && count < first + most; i++) {
      const item = candidates[i];
      if (item >= 0) held[count++] = item;
      else if (this.isWithin(~item)) held[count++] = ~item;
    }
    matches.count = count;
    if (this.options.measure) this.measure(first, matches);
  }

  private measure(first: number, { held, distance, count }: Matches): void {
    for (let pair = first; pair < count; pair++) {
      const found = this.space.distance(this.place, loadPlace(this.other, this.index, held[pair]));
      distance[pair] = Math.min(found, this.options.distance);
    }
  }

  private isWithin(item: number): boolean {
    return this.space.isWithin(this.place, loadPlace(this.other, this.index, item), this.options.distance);
  }

  protected marginAround(): number {
    return this.reach;
  }

  protected describe(cell: Box, parent: number, entry: number): CellSummary {
    const { space, place: centre, index } = this;
    const radius = space.enclose(cell, centre);
    const reach = padded(space, this.reach + radius);
    const candidates = this.candidates(parent, reach, radius > this.reach ? MAX_COARSE_LIST : MAX_LIST);
    if (!candidates) return { end: OVERFLOW, hitsToSplit: radius > this.reach ? 1 : NEVER_SPLIT };
    let count = 0;
    for (let i = 0; i < candidates.length; i++) {
      const item = candidates[i];
      if (item >= 0) candidates[count++] = item;
      else if (squaredChordTo(index, ~item, centre) <= reach * reach) candidates[count++] = ~item;
    }
    if (count === 0) return { end: entry + ITEMS, hitsToSplit: NEVER_SPLIT };
    const end = this.lists.write(entry, centre, reach, candidates.subarray(0, count));
    // A split costs about as much as this many points save by it.
    const hitsToSplit = radius > 4 * this.reach ? 128 : radius > 1.5 * this.reach ? 1024 : 8192;
    return { end, hitsToSplit: radius > this.reach / 2 && count > 16 ? hitsToSplit : NEVER_SPLIT };
  }

  /** As from `sift`: those that may be out of reach come as complements. */
  private candidates(parent: number, reach: number, maxCount: number): Int32Array | undefined {
    const { lists, place: centre } = this;
    if (parent === NO_ENTRY)
      return this.tree.search(this.space.around(centre, reach), maxCount)?.map((item) => ~item);
    lists.setQuery(parent, centre);
    return lists.sifted.subarray(
      0,
      lists.sift(parent, this.cache.data[parent + END], lists.innerLimit(reach), lists.outerLimit(reach)),
    );
  }
}
