import { sequence } from '../../base/arrays.js';
import { emptyBox, extend, longerSide, type Box } from '../box.js';

/*
 * An index divides its extent evenly, so one point far away, such as a "no data" value of -3.4e38, would put all
 * the others in one division. These functions find the dense part, which can then be indexed at its own scale.
 * `coordinates` has x and y of each point in turn, and `items` are positions of points in it.
 */

/** Coarser than the cell cache's grid by enough to leave it many cells inside one bin. */
const CACHE_BINS = 1 << 14;
const SAMPLED_ITEMS = 10_000;
/** Fewer are no cluster. One side of a closed square has three of its five vertices. */
const MIN_DENSE_ITEMS = 16;

/** The extent of the points, without those so far out that a cell cache could not tell the others apart. */
export function coreExtent(coordinates: Float64Array, items = sequence(coordinates.length / 2)): Box {
  return denseCluster(coordinates, items, CACHE_BINS, 1 / 2).extent;
}

/** Zooms in for as long as one of `bins` slices of the extent holds more than `share` of the items left. */
export function denseCluster(
  coordinates: Float64Array,
  items: Int32Array,
  bins: number,
  share: number,
): { items: Int32Array; extent: Box } {
  let extent = extentOfItems(coordinates, items);
  for (;;) {
    const dense = aroundFullestBin(coordinates, items, extent, bins, share);
    if (!dense || dense.length === items.length) return { items, extent };
    const denseExtent = extentOfItems(coordinates, dense);
    // A single place has no scale to zoom in to.
    if (longerSide(denseExtent) === 0) return { items, extent };
    [items, extent] = [dense, denseExtent];
  }
}

function aroundFullestBin(
  coordinates: Float64Array,
  items: Int32Array,
  { minX, minY, maxX, maxY }: Box,
  bins: number,
  share: number,
): Int32Array | undefined {
  // Halves, because the difference of two doubles can overflow.
  const [halfWidth, halfHeight] = [maxX / 2 - minX / 2, maxY / 2 - minY / 2];
  const [axis, start] = halfWidth >= halfHeight ? [0, minX / 2] : [1, minY / 2];
  const scale = (bins - 1) / Math.max(halfWidth, halfHeight);
  const binOf = (item: number): number => ((coordinates[2 * item + axis] / 2 - start) * scale) | 0;
  const counts = new Int32Array(bins);
  let fullest = 0;
  const stride = Math.ceil(items.length / SAMPLED_ITEMS);
  for (let i = 0; i < items.length; i += stride) {
    const bin = binOf(items[i]);
    if (++counts[bin] > counts[fullest]) fullest = bin;
  }
  if (counts[fullest] * stride <= Math.max(share * items.length, MIN_DENSE_ITEMS)) return undefined;
  return items.filter((item) => Math.abs(binOf(item) - fullest) <= 1);
}

function extentOfItems(coordinates: Float64Array, items: Int32Array): Box {
  const box = emptyBox();
  for (let i = 0; i < items.length; i++)
    extend(box, coordinates[2 * items[i]], coordinates[2 * items[i] + 1]);
  return box;
}
