import type { Warning } from '../../diagnostics/warnings.js';
import { ringOfBox, type Polygon } from '../../geometry/search/zone-index.js';
import type { ValidRows } from '../../read/check/check-rows.js';
import type { Cells } from '../../stats/cube.js';
import { spanLength, type Span, type TimeShape } from '../../stats/neighbourhoods.js';
import {
  findPlace,
  graphOf,
  occupiedPlaces,
  type PlaceGraph,
  type PlaceKeys,
} from '../../stats/place-graph.js';
import { gridInTime, squaresAround, type Place, type SpaceTime } from '../../stats/space-time.js';
import { areaWithoutStrays, spanOf } from '../../stats/strays.js';
import type { Slice } from '../../table/batch.js';
import type { Field } from '../../table/schema.js';
import type { Squares } from '../../write/map/source.js';
import { CellAxis } from './cell-axis.js';
import { fieldsOf, sliceOf } from './columns.js';
import { MAX_CELLS_FROM_ZERO, type CellParameters } from './options.js';
import type { Occupancy, Places } from './places.js';

type Axis = Pick<CellAxis, 'cellsOf' | 'edge'>;

/** Rounding included: here 40.73 is in cell 4072, as it was in the Spark job's results. */
const LEGACY_AXIS: Axis = {
  cellsOf: (values, cells) => cells.set(values.map((value) => Math.floor(value / 0.01))),
  edge: (cell) => cell / 100,
};

/** The squares of a grid, by column and row. Each neighbours the eight that touch it. */
export class SquarePlaces implements Places {
  readonly fields: Field[][];
  readonly maxKey = MAX_CELLS_FROM_ZERO;
  readonly xSpan?: Span;
  readonly ySpan?: Span;
  private readonly x: Axis = LEGACY_AXIS;
  private readonly y: Axis = LEGACY_AXIS;

  constructor(
    private readonly size: [width: number, height: number],
    { bounds, legacyGrid, crs }: CellParameters,
  ) {
    const edges = fieldsOf('min_x,min_y,max_x,max_y', 'number');
    this.fields = [
      fieldsOf('cell_x,cell_y', 'integer'),
      edges.map((field) => ({ ...field, crs, isCoordinate: true })),
    ];
    if (legacyGrid) {
      this.xSpan = { first: -7450, last: -7370 };
      this.ySpan = { first: 4050, last: 4090 };
      return;
    }
    const [x, y] = size.map((side) => new CellAxis(side));
    [this.x, this.y] = [x, y];
    this.xSpan = bounds && { first: x.cellOf(bounds.minX), last: x.cellOf(bounds.maxX) };
    this.ySpan = bounds && { first: y.cellOf(bounds.minY), last: y.cellOf(bounds.maxY) };
  }

  locate({ points }: ValidRows, x: Float64Array, y: Float64Array): void {
    this.x.cellsOf(points.x, x);
    this.y.cellsOf(points.y, y);
  }

  inTime({ cells }: Occupancy, time: TimeShape): SpaceTime {
    return gridInTime(cells, { x: this.xSpan ?? spanOf(cells.x), y: this.ySpan ?? spanOf(cells.y), ...time });
  }

  trendGraph(cells: Cells): PlaceGraph {
    const keys = occupiedPlaces(cells);
    return graphOf(keys, (place) =>
      squaresAround([keys.x[place], keys.y[place]])
        .map(([x, y]) => findPlace(keys, x, y))
        .filter((other) => other >= 0),
    );
  }

  strayWarnings({ cells, pointsIn }: Occupancy): Warning[] {
    const core = this.xSpan ? undefined : areaWithoutStrays(cells.x, cells.y, pointsIn);
    if (!core) return [];
    const [x, y] = core;
    const bounds = [
      this.x.edge(x.first),
      this.y.edge(y.first),
      this.x.edge(x.last + 1),
      this.y.edge(y.last + 1),
    ];
    const size = [cells.x, cells.y].map((keys) => spanLength(spanOf(keys)));
    return [{ code: 'stray-points', size, bounds }];
  }

  slices(keys: PlaceKeys): Slice[] {
    const [x, y] = [Float64Array.from(keys.x), Float64Array.from(keys.y)];
    const edges = [0, 1].flatMap((side) => [
      x.map((cell) => this.x.edge(cell + side)),
      y.map((cell) => this.y.edge(cell + side)),
    ]);
    return [sliceOf(this.fields[0], [x, y]), sliceOf(this.fields[1], edges)];
  }

  polygons([x, y]: Place): Polygon[] {
    const [minX, maxX, minY, maxY] = [this.x.edge(x), this.x.edge(x + 1), this.y.edge(y), this.y.edge(y + 1)];
    return [[ringOfBox({ minX, minY, maxX, maxY })]];
  }

  forMap(): Squares {
    return { kind: 'squares', size: this.size };
  }
}
