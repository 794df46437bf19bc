import type { Box, Points } from '../box.js';
import { Place, type Space } from '../space.js';
import type { CellCache, CellSummary } from './cell-cache.js';
import type { Matcher, Matches } from './matches.js';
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

  abstract match(points: Points, i: number, matches: Matches): void;

  /** How far beyond the held points cells are worth caching. */
  protected abstract marginAround(core: Box): number;

  protected abstract describe(cell: Box, parent: number, entry: number): CellSummary;
}
