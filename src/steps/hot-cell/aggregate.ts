import { sequence, withRoom } from '../../base/arrays.js';
import { DataError } from '../../base/errors.js';
import type { ValidRows } from '../../read/check/check-rows.js';
import { CellCounts } from '../../stats/cell-counts.js';
import { Cube, type CubeState } from '../../stats/cube.js';
import { formatTime } from '../../table/times.js';
import type { Report } from '../../write/report.js';
import type { Aggregate } from '../step.js';
import type { CountedCube, Coverage } from './counted-cube.js';
import { gridOf, type Grid } from './grid.js';
import { MAX_CELLS_FROM_ZERO, type CubeStep } from './options.js';
import type { Places } from './places.js';

export interface CellTotals extends CubeState, Coverage {}

/** Adds up rows by place and time, for `hot-cell` and `hot-trend`. */
export class CubeCounter implements Aggregate<CellTotals> {
  matched = 0;
  private cube = new Cube();
  private counts: CellCounts | undefined;
  private coverage: Coverage;
  private unknownIds = 0;
  private readonly grid: Grid;
  private keys: Float64Array[] = [0, 1, 2].map(() => new Float64Array());

  constructor(
    step: CubeStep,
    private readonly report: (cube: CountedCube) => Report,
  ) {
    this.grid = gridOf(step);
    this.coverage = this.noCoverage();
  }

  get size(): number {
    return this.cube.size;
  }

  add(rows: ValidRows): void {
    const { places, time } = this.grid;
    const { coverage } = this;
    const { points, times, numbers } = rows;
    const { count } = rows.batch;
    const [x, y, slots] = (this.keys = this.keys.map((column) => withRoom(column, count)));
    places.locate(rows, x, y);
    if (times) time.slotsOf(times, slots);
    // `CellCounts` takes no weights, and leaves the points that are outside the cube or overflow it.
    const rest =
      numbers.length > 0
        ? sequence(count)
        : (this.counts ??= new CellCounts(limitsOf(places))).add(this.keys, count, this.cube);
    const added = addToCube(this.cube, places, rest, x, y, slots, numbers.at(0));
    const inside = count - rest.length + added;
    if (added < 0) {
      const row = ~added;
      const what = points.x.length > 0 ? `the point ${points.x[row]},${points.y[row]}` : 'a row';
      const when = times ? ` at ${formatTime(times[row])}` : '';
      throw new DataError(
        `${what}${when} is over 2 billion cells from zero; leave it out with --bounds or --to, or use larger cells`,
      );
    }
    if (times && coverage.period) widen(coverage.period, 0, times, x);
    if (coverage.extent) widen(coverage.extent, 0, points.x, x);
    if (coverage.extent) widen(coverage.extent, 2, points.y, x);
    this.matched += inside;
    // Rows with an unknown id have a warning of their own.
    const unknownIds = places.takeUnknownIds?.() ?? 0;
    this.unknownIds += unknownIds;
    coverage.outside += count - inside - unknownIds;
  }

  takeUnknownIds(): number {
    const { unknownIds } = this;
    this.unknownIds = 0;
    return unknownIds;
  }

  drain(): CellTotals {
    const totals = { ...this.takeCube().state(), ...this.coverage };
    this.coverage = this.noCoverage();
    return totals;
  }

  merge(totals: CellTotals): void {
    const { outside, period, extent } = this.coverage;
    this.cube.merge(totals);
    this.coverage = {
      outside: outside + totals.outside,
      period: widerOf(period, totals.period),
      extent: widerOf(extent, totals.extent),
    };
  }

  finish(): Report {
    const cells = this.takeCube().cells();
    return this.report({ cells, ...this.grid, ...this.coverage });
  }

  private takeCube(): Cube {
    this.counts?.flush(this.cube);
    const { cube } = this;
    this.cube = new Cube();
    return cube;
  }

  private noCoverage(): Coverage {
    const period = Float64Array.of(Infinity, -Infinity);
    const extent = this.grid.places.needsExtent ? Float64Array.of(...period, ...period) : undefined;
    return { outside: 0, period, extent };
  }
}

function limitsOf({ xSpan, ySpan, maxKey }: Places): number[] {
  const places = [xSpan, ySpan].flatMap((span) => [
    Math.max(span?.first ?? -Infinity, -maxKey),
    Math.min(span?.last ?? Infinity, maxKey),
  ]);
  return [...places, -MAX_CELLS_FROM_ZERO, MAX_CELLS_FROM_ZERO];
}

/**
 * Returns how many of the points at `positions` were inside the cube, or the complement of the position of one that
 * overflows it. The column of each that was outside becomes NaN.
 */
function addToCube(
  cube: Cube,
  { xSpan, ySpan, maxKey }: Places,
  positions: Int32Array,
  columns: Float64Array,
  rows: Float64Array,
  slots: Float64Array,
  weights: Float64Array | undefined,
): number {
  const { first: minX, last: maxX } = xSpan ?? { first: -Infinity, last: Infinity };
  const { first: minY, last: maxY } = ySpan ?? { first: -Infinity, last: Infinity };
  let inside = 0;
  for (let at = 0; at < positions.length; at++) {
    const i = positions[at];
    const column = columns[i];
    const row = rows[i];
    const slot = slots[i];
    if (!(column >= minX) || column > maxX || row < minY || row > maxY || Number.isNaN(slot)) {
      columns[i] = NaN;
      continue;
    }
    if (Math.abs(column) > maxKey || Math.abs(row) > maxKey || Math.abs(slot) > MAX_CELLS_FROM_ZERO)
      return ~i;
    cube.add(column | 0, row | 0, slot | 0, weights ? weights[i] || 0 : 1);
    inside++;
  }
  return inside;
}

/** Widens the range that starts at `ranges[at]` to the values of the rows that have a column. */
function widen(ranges: Float64Array, at: number, values: Float64Array, columns: Float64Array): void {
  let least = ranges[at];
  let most = ranges[at + 1];
  for (let i = 0; i < values.length; i++) {
    if (values[i] < least && !Number.isNaN(columns[i])) least = values[i];
    if (values[i] > most && !Number.isNaN(columns[i])) most = values[i];
  }
  ranges[at] = least + 0;
  ranges[at + 1] = most + 0;
}

/** Each has the least and the greatest of something, in turn. */
function widerOf(one: Float64Array | undefined, other: Float64Array | undefined): Float64Array | undefined {
  return other && one?.map((value, i) => (i % 2 ? Math.max : Math.min)(value, other[i]));
}
