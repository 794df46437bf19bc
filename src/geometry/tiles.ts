import type { Box } from './box.js';

/** A k-d tree over the whole plane, whose leaves are numbered tiles. A point on a split goes to its high side. */
export type Tiles = number | { axis: 0 | 1; at: number; low: Tiles; high: Tiles };

export type WeightedPoint = [x: number, y: number, weight: number];

/** At most `count` tiles with about the same weight of `sample` in each. */
export function balancedTiles(sample: WeightedPoint[], count: number): Tiles {
  let made = 0;
  const split = (points: WeightedPoint[], parts: number): Tiles => {
    if (parts < 2 || points.length < 2) return made++;
    // The middle half gives the longer side, since a stray would stretch the extent.
    const [byX, byY] = ([0, 1] as const).map((axis) => points.toSorted((a, b) => a[axis] - b[axis]));
    const spread = (sorted: WeightedPoint[], axis: number): number =>
      sorted[(3 * sorted.length) >> 2][axis] - sorted[sorted.length >> 2][axis];
    const axis = spread(byX, 0) >= spread(byY, 1) ? 0 : 1;
    const sorted = axis === 0 ? byX : byY;
    const lowParts = parts >> 1;
    let left = (sorted.reduce((sum, point) => sum + point[2], 0) * lowParts) / parts;
    const pivot = sorted.find((point) => (left -= point[2]) < 0 && point[axis] > sorted[0][axis]);
    if (!pivot) return made++;
    const first = sorted.findIndex((point) => point[axis] === pivot[axis]);
    return {
      axis,
      at: pivot[axis],
      low: split(sorted.slice(0, first), lowParts),
      high: split(sorted.slice(first), parts - lowParts),
    };
  };
  return split(sample, count);
}

export function tileAt(tiles: Tiles, x: number, y: number): number {
  while (typeof tiles !== 'number') tiles = (tiles.axis === 0 ? x : y) < tiles.at ? tiles.low : tiles.high;
  return tiles;
}

/** Adds to `found` every tile that holds a point of `box`. */
export function tilesTouching(tiles: Tiles, box: Box, found: Set<number>): void {
  if (typeof tiles === 'number') {
    found.add(tiles);
    return;
  }
  if ((tiles.axis === 0 ? box.minX : box.minY) < tiles.at) tilesTouching(tiles.low, box, found);
  if ((tiles.axis === 0 ? box.maxX : box.maxY) >= tiles.at) tilesTouching(tiles.high, box, found);
}
