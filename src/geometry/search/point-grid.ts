import { LIST_ROOM, MAX_CELLS_AWAY, MAX_RANKED_CHORD } from '../../base/grid-limits.js';
import { Kernel } from '../../base/kernel.js';
import type { Box } from '../box.js';
import { metresPerDegree } from '../earth.js';
import { moveTo, Place } from '../space.js';
import { spaceOf, type PointIndex } from './point-index.js';

/** With fewer held points the cell cache stays small and is as quick. With more, a copy for each thread costs too much. */
const MIN_POINTS = 256;
const MAX_POINTS = 1 << 20;
const POINTS_PER_CELL = 2;
const MAX_CELLS_PER_POINT = 3;
const MAX_CELLS = 1 << 22;
const MAX_SIDE = 1 << 14;
const SAMPLED_POINTS = 2048;
const DENSITY_BINS = 64;
/** Within these, squared chords neither overflow nor lose digits. */
const [MIN_CELL_SIDE, MAX_CELL_SIDE] = [1e-100, 1e100];
/** Farther than a search ever looks, into the corners too. */
const MAX_CELLS_SEARCHED = 3 * MAX_CELLS_AWAY;
/** As a share of the offsets: rounding both ends on three axes, and then the arithmetic, change a chord by less. */
const ROUGH_ERROR = 2 ** -21;

/** `xScale` and `yScale` are cells per unit of x and y. No path across a cell is shorter than its `side`. */
interface GridShape {
  minX: number;
  minY: number;
  xScale: number;
  yScale: number;
  side: number;
  columns: number;
  rows: number;
  /** How many cells beyond it a search may go. On the Earth none, since degrees have other lengths there. */
  fringe: number;
}

/**
 * One thread's copy of the held points, sorted by the cells of a plain grid. It answers the usual search, for a few
 * dozen points close by, from a few runs of memory. The matchers fall back on the tree where it gives -1.
 */
export class PointGrid {
  /** What the last search found. */
  readonly found: Int32Array;
  private readonly foundAddress: number;
  private readonly query: Float64Array;
  private readonly exports: Kernel['exports'];
  /** Rough positions are offsets from this one, in cells. */
  private readonly origin: Float64Array;
  private readonly cellsPerUnit: number;
  private readonly maxChord: number;

  static of(index: PointIndex): PointGrid | undefined {
    const count = index.coordinates.length / 2;
    const shape = count >= MIN_POINTS && count <= MAX_POINTS ? shapeFor(index) : undefined;
    return shape && new PointGrid(index, shape);
  }

  private constructor(
    index: PointIndex,
    private readonly shape: GridShape,
  ) {
    const kernel = new Kernel();
    const count = index.coordinates.length / 2;
    const starts = kernel.int32s(shape.columns * shape.rows + 1);
    const items = kernel.int32s(count);
    const axes = Array.from({ length: index.geodesic ? 3 : 2 }, () => kernel.floats(count));
    const { minX, minY, xScale, yScale, columns, rows, side, fringe } = shape;
    const space = spaceOf(index.geodesic);
    this.origin = moveTo(new Place(), space, minX + columns / xScale / 2, minY + rows / yScale / 2).position;
    this.cellsPerUnit = 1 / side;
    this.maxChord = index.geodesic ? MAX_RANKED_CHORD / side : Infinity;
    sortByCell(cellsOf(index.coordinates, shape), starts, items);
    const inside = items.subarray(0, starts[columns * rows]);
    const farthest = Math.max(
      ...axes.map((offsets, axis) =>
        writeOffsets(index.positions, axis, inside, this.origin[axis], side, offsets),
      ),
    );
    const error = ROUGH_ERROR * (farthest + MAX_CELLS_SEARCHED) + (4 * space.noise) / side;

    this.query = kernel.doubles(5);
    this.found = kernel.int32s(LIST_ROOM);
    this.foundAddress = this.found.byteOffset;
    this.exports = kernel.exports;
    const [x, y, z = 0] = axes.map(({ byteOffset }) => byteOffset);
    kernel.exports.setGrid(
      starts.byteOffset,
      columns,
      rows,
      fringe,
      items.byteOffset,
      x,
      y,
      z,
      this.query.byteOffset,
      error,
    );
  }

  /** Finds the items whose chords may be at most `reach`, ascending; as complements unless they are within `certain`. */
  within(place: Place, reach: number, certain: number): number {
    this.setQuery(place);
    return this.exports.findWithin(reach * this.cellsPerUnit, certain * this.cellsPerUnit, this.foundAddress);
  }

  /** Finds the items that may be among the `k` nearest within `reach`. */
  nearest(place: Place, k: number, reach: number): number {
    this.setQuery(place);
    return this.exports.findNearest(k, reach * this.cellsPerUnit, this.maxChord, this.foundAddress);
  }

  private setQuery({ x, y, position }: Place): void {
    const { query, shape, origin, cellsPerUnit } = this;
    for (let axis = 0; axis < 3; axis++) query[axis] = (position[axis] - origin[axis]) * cellsPerUnit;
    query[3] = (x - shape.minX) * shape.xScale;
    query[4] = (y - shape.minY) * shape.yScale;
  }
}

/** Covers all but the strays, in cells that suit the density in which most points lie. */
function shapeFor({ coordinates, geodesic }: PointIndex): GridShape | undefined {
  const count = coordinates.length / 2;
  const [x, y] = [0, 1].map((axis) => sampleOf(coordinates, axis));
  const [minX, maxX] = spanOf(x, geodesic ? 180 : Infinity);
  const [minY, maxY] = spanOf(y, geodesic ? 85 : Infinity);
  const { minXLength = 1, minYLength = 1 } = geodesic ? metresPerDegree(minY, maxY) : {};
  const [width, height] = [(maxX - minX) * minXLength, (maxY - minY) * minYLength];
  const cells = Math.min(
    (count * crowding(x, y, { minX, minY, maxX, maxY })) / POINTS_PER_CELL,
    MAX_CELLS_PER_POINT * count,
    MAX_CELLS,
  );
  const side = Math.max(Math.sqrt((width * height) / cells), width / MAX_SIDE, height / MAX_SIDE);
  if (!(width > 0 && height > 0 && side > MIN_CELL_SIDE && side < MAX_CELL_SIDE)) return undefined;
  const [columns, rows] = [Math.floor(width / side), Math.floor(height / side)];
  if (columns === 0 || rows === 0) return undefined;
  return {
    minX,
    minY,
    xScale: minXLength / side,
    yScale: minYLength / side,
    side,
    columns,
    rows,
    fringe: geodesic ? 0 : Math.max(columns, rows),
  };
}

function sampleOf(coordinates: Float64Array, axis: number): Float64Array {
  const count = coordinates.length / 2;
  const sample = new Float64Array(Math.min(count, SAMPLED_POINTS));
  return sample.map((_, i) => coordinates[2 * Math.floor((i * count) / sample.length) + axis]);
}

/** With a margin, but not far beyond the middle nine tenths of the values, and no farther from zero than `limit`. */
function spanOf(values: Float64Array, limit: number): [number, number] {
  const sorted = values.toSorted();
  const [least, low, high, greatest] = [0.002, 0.05, 0.95, 0.998].map(
    (share) => sorted[Math.floor(share * sorted.length)],
  );
  const [margin, fence] = [(high - low) / 5, 1.5 * (high - low)];
  return [Math.max(least - margin, low - fence, -limit), Math.min(greatest + margin, high + fence, limit)];
}

/** How many times as dense the points are around one of them as they would be if spread evenly over the box. */
function crowding(x: Float64Array, y: Float64Array, { minX, minY, maxX, maxY }: Box): number {
  const counts = new Int32Array(DENSITY_BINS ** 2);
  let pairs = 0;
  for (let i = 0; i < x.length; i++) {
    const [across, up] = [(x[i] - minX) / (maxX - minX), (y[i] - minY) / (maxY - minY)];
    if (across >= 0 && across < 1 && up >= 0 && up < 1)
      pairs += counts[Math.floor(up * DENSITY_BINS) * DENSITY_BINS + Math.floor(across * DENSITY_BINS)]++;
  }
  return Math.max((2 * pairs * counts.length) / x.length ** 2, 1);
}

/** A point beyond the grid and its fringe gets the number after the last cell's. */
function cellsOf(
  coordinates: Float64Array,
  { minX, minY, xScale, yScale, columns, rows, fringe }: GridShape,
): Int32Array {
  const cells = new Int32Array(coordinates.length / 2);
  for (let i = 0; i < cells.length; i++) {
    const across = (coordinates[2 * i] - minX) * xScale;
    const up = (coordinates[2 * i + 1] - minY) * yScale;
    const column = Math.min(Math.max(across | 0, 0), columns - 1);
    const row = Math.min(Math.max(up | 0, 0), rows - 1);
    const isInside = across >= -fringe && across < columns + fringe && up >= -fringe && up < rows + fringe;
    cells[i] = isInside ? row * columns + column : columns * rows;
  }
  return cells;
}

/** A counting sort. `starts` comes as zeros. */
function sortByCell(cells: Int32Array, starts: Int32Array, items: Int32Array): void {
  for (let i = 0; i < cells.length; i++) starts[cells[i]]++;
  for (let cell = 1; cell < starts.length; cell++) starts[cell] += starts[cell - 1];
  for (let i = cells.length - 1; i >= 0; i--) items[--starts[cells[i]]] = i;
}

/** Returns the size of the greatest. */
function writeOffsets(
  positions: Float64Array,
  axis: number,
  items: Int32Array,
  origin: number,
  side: number,
  into: Float32Array,
): number {
  let farthest = 0;
  for (let i = 0; i < items.length; i++) {
    const offset = (into[i] = (positions[3 * items[i] + axis] - origin) / side);
    if (Math.abs(offset) > farthest) farthest = Math.abs(offset);
  }
  return farthest;
}
