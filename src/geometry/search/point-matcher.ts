import type { Box, Points } from '../box.js';
import { Place, type Space } from '../space.js';
import type { CellCache, CellSummary } from './cell-cache.js';
import { PAIRS_PER_PIECE, type Matcher, type Matches } from './matches.js';
import { PointGrid } from './point-grid.js';
import { cachedArea, spaceOf, treeOf, type PointIndex } from './point-index.js';
import { PointLists } from './point-lists.js';
import { Tree } from './tree.js';

/** What a matcher searches held points with. The grid may answer every search, so the rest is made on demand. */
export abstract class PointMatcher implements Matcher {
  protected readonly space: Space;
  protected readonly grid: PointGrid | undefined;
  protected readonly place = new Place();
  protected readonly other = new Place();
  private ownTree: Tree | undefined;
  private ownLists: PointLists | undefined;

  /** Of the points at one place, only the first `maxPerPlace` can ever be chosen. */
  constructor(
    protected readonly index: PointIndex,
    private readonly maxPerPlace: number,
    protected readonly maxListLength: number,
  ) {
    this.space = spaceOf(index.geodesic);
    this.grid = PointGrid.of(index);
  }

  protected get tree(): Tree {
    return (this.ownTree ??= new Tree(treeOf(this.index).tree, this.maxPerPlace));
  }

  protected get lists(): PointLists {
    if (this.ownLists) return this.ownLists;
    const { geodesic, positions } = this.index;
    const { core } = treeOf(this.index);
    const area = cachedArea(geodesic, core, this.marginAround(core));
    return (this.ownLists = new PointLists(area, this.describe.bind(this), positions, this.maxListLength));
  }

  protected get cache(): CellCache {
    return this.lists.cache;
  }

  matchRun(points: Points, from: number, matches: Matches): number {
    const { grid } = this;
    if (!grid) return from;
    const to = grid.startRun(points, from);
    this.searchGrid(grid);
    for (let i = from, at = 0; i < to; i++) {
      const count = grid.counts[i - from];
      if (count < 0) {
        // Only such a point can have very many pairs.
        if (matches.count >= PAIRS_PER_PIECE) return i;
        this.match(points, i, matches);
      } else if (count > 0) {
        grid.load(this.place, i - from);
        this.take(grid.found, at, at + count, matches);
        at += count;
      }
      matches.ends[i] = matches.count;
    }
    return to;
  }

  /** Without the grid. */
  abstract match(points: Points, i: number, matches: Matches): void;

  protected abstract searchGrid(grid: PointGrid): void;

  /** Appends the pairs that `place` has among `candidates[from..to)`. */
  protected abstract take(candidates: Int32Array, from: number, to: number, matches: Matches): void;

  /** How far beyond the held points cells are worth caching. */
  protected abstract marginAround(core: Box): number;

  protected abstract describe(cell: Box, parent: number, entry: number): CellSummary;
}
