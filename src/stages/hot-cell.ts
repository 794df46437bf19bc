import { DataError } from '../base/errors.js';
import type { Readings } from '../read/readings.js';
import { formatTime } from '../read/times.js';
import { Cube, type CubeState } from '../stats/cube.js';
import type { Report } from '../write/report.js';
import { gridOf, type Grid } from './cell-grid.js';
import { reportCells } from './hot-cell-report.js';
import { MOST_CELLS_FROM_ZERO, type HotCellStep } from './hot-cell-step.js';
import type { Aggregate } from './stage.js';

export interface CellTotals extends CubeState {
  /** How many points were outside the cube. */
  outside: number;
}

export class HotCell implements Aggregate<CellTotals> {
  matched = 0;
  private outside = 0;
  private cube = new Cube();
  private readonly grid: Grid;

  constructor(private readonly step: HotCellStep) {
    this.grid = gridOf(step.parameters);
  }

  get size(): number {
    return this.cube.size;
  }

  add({ points: { x, y }, times, numbers }: Readings): void {
    const { grid, cube } = this;
    const weights = numbers.at(0);
    const { first: minX, last: maxX } = grid.xSpan ?? { first: -Infinity, last: Infinity };
    const { first: minY, last: maxY } = grid.ySpan ?? { first: -Infinity, last: Infinity };
    let inside = 0;
    for (let i = 0; i < x.length; i++) {
      const column = grid.x.cellOf(x[i]);
      const row = grid.y.cellOf(y[i]);
      const slot = times ? grid.time.slotOf(times[i]) : 0;
      if (column < minX || column > maxX || row < minY || row > maxY || Number.isNaN(slot)) continue;
      if (Math.max(Math.abs(column), Math.abs(row), Math.abs(slot)) > MOST_CELLS_FROM_ZERO) {
        const when = times ? ` at ${formatTime(times[i])}` : '';
        throw new DataError(
          `the point ${x[i]},${y[i]}${when} is over 2 billion cells from zero; leave it out with --bounds or --to, or use larger cells`,
        );
      }
      cube.add(column | 0, row | 0, slot | 0, weights ? weights[i] || 0 : 1);
      inside++;
    }
    this.matched += inside;
    this.outside += x.length - inside;
  }

  drain(): CellTotals {
    const totals = { ...this.cube.state(), outside: this.outside };
    this.cube = new Cube();
    this.outside = 0;
    return totals;
  }

  merge(totals: CellTotals): void {
    this.cube.merge(totals);
    this.outside += totals.outside;
  }

  finish(): Report {
    const cells = this.cube.cells();
    this.cube = new Cube();
    return reportCells(cells, this.grid, this.step, this.outside);
  }
}
