import { LIST_ROOM, MAX_CELLS_AWAY, MAX_RANKED_CHORD, PLACE_BYTES } from '../../base/grid-limits.js';
import { Kernel } from '../../base/kernel.js';
import type { Box, Points } from '../box.js';
import { metresPerDegree } from '../earth.js';
import { moveTo, moveToPoint, Place, type Space } from '../space.js';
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
const RUN_POINTS = 128;
const PLACE_DOUBLES = PLACE_BYTES / 8;
const POINTS_SORTED_AT_ONCE = 1 << 13;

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
 * dozen points close by, for a run of streamed points at a time.
 */
export class PointGrid {
  private readonly kernel = new Kernel();
  /** What the last search found around each point of the run in turn. */
  readonly found = this.kernel.int32s(RUN_POINTS * LIST_ROOM);
  /** How many that is for each point, or -1 where the grid has no answer. */
  readonly counts = this.kernel.int32s(RUN_POINTS);
  private readonly places = this.kernel.doubles(RUN_POINTS * PLACE_DOUBLES);
  private readonly place = new Place();
  private readonly space: Space;
  private readonly side: number;
  private readonly maxChord: number;
  private runLength = 0;

  static of(index: PointIndex): PointGrid | undefined {
    const count = index.coordinates.length / 2;
    const shape = count >= MIN_POINTS && count <= MAX_POINTS ? shapeFor(index) : undefined;
    return shape && new PointGrid(index, shape);
  }

  private constructor(
    index: PointIndex,
    { minX, minY, xScale, yScale, columns, rows, side, fringe }: GridShape,
  ) {
    const { kernel, place } = this;
    const space = (this.space = spaceOf(index.geodesic));
    this.side = side;
    this.maxChord = index.geodesic ? MAX_RANKED_CHORD / side : Infinity;
    const count = index.coordinates.length / 2;
    const list = (): number => kernel.allocate(4 * count);
    const starts = kernel.allocate(4 * (columns * rows + 1));
    kernel.exports.setGridArrays(starts, list(), list(), list(), index.geodesic ? list() : 0);
    moveTo(place, space, minX + columns / xScale / 2, minY + rows / yScale / 2);
    const origin = kernel.put(place.position);
    kernel.exports.setGridShape(minX, minY, xScale, yScale, columns, rows, fringe, origin, side);
    kernel.keep();
    const farthest = sortIntoCells(kernel, index);
    kernel.exports.setRoughError(ROUGH_ERROR * (farthest + MAX_CELLS_SEARCHED) + (4 * space.noise) / side);
  }

  /** Makes the points from `from` on the run to search around, and returns where it ends. */
  startRun(points: Points, from: number): number {
    const { places, place, space } = this;
    const { position } = place;
    const to = Math.min(from + RUN_POINTS, points.x.length);
    this.runLength = to - from;
    for (let i = from, at = 0; i < to; i++) {
      moveToPoint(place, space, points, i);
      places[at++] = place.x;
      places[at++] = place.y;
      places[at++] = position[0];
      places[at++] = position[1];
      places[at++] = position[2];
    }
    return to;
  }

  /** Moves `place` to the nth point of the run. */
  load(place: Place, n: number): void {
    const { places } = this;
    const at = PLACE_DOUBLES * n;
    place.x = places[at];
    place.y = places[at + 1];
    place.position[0] = places[at + 2];
    place.position[1] = places[at + 3];
    place.position[2] = places[at + 4];
  }

  /** Finds the items whose chords may be at most `reach`; as complements unless they are within `certain`. */
  findWithin(reach: number, certain: number, isOrdered: boolean): void {
    const { kernel, places, runLength, side, found, counts } = this;
    kernel.exports.findWithin(
      places.byteOffset,
      runLength,
      reach / side,
      certain / side,
      +isOrdered,
      found.byteOffset,
      counts.byteOffset,
    );
  }

  /** Finds the items that may be among the `k` nearest within `reach`. Returns how many in all. */
  findNearest(k: number, reach: number): number {
    const { kernel, places, runLength, side, maxChord, found, counts } = this;
    return kernel.exports.findNearest(
      places.byteOffset,
      runLength,
      k,
      reach / side,
      maxChord,
      found.byteOffset,
      counts.byteOffset,
    );
  }
}

/** Returns the size of the greatest offset. */
function sortIntoCells(kernel: Kernel, { coordinates, positions }: PointIndex): number {
  const { countInCells, sumCellCounts, placeInCells } = kernel.exports;
  const inParts = (visit: (points: number, from: number, to: number) => void): void => {
    for (let from = 0; 2 * from < coordinates.length; from += POINTS_SORTED_AT_ONCE) {
      const to = Math.min(from + POINTS_SORTED_AT_ONCE, coordinates.length / 2);
      kernel.reset();
      visit(kernel.put(coordinates.subarray(2 * from, 2 * to)), from, to);
    }
  };
  let farthest = 0;
  inParts((points, from, to) => countInCells(points, to - from));
  sumCellCounts();
  inParts((points, from, to) => {
    const own = kernel.put(positions.subarray(3 * from, 3 * to));
    farthest = Math.max(farthest, placeInCells(points, own, from, to - from));
  });
  return farthest;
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
