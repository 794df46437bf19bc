import { freshSequence, gather } from '../../base/arrays.js';
import { UsageError } from '../../base/errors.js';
import { counted, grouped } from '../../base/words.js';
import { describeWarning, type Warning } from '../../diagnostics/warnings.js';
import type { PlaceGraph } from '../../stats/place-graph.js';
import { descendingOrder } from '../../stats/ranking.js';
import { Trends } from '../../stats/trends.js';
import { withDistinctNames } from '../../table/names.js';
import type { Schema } from '../../table/schema.js';
import type { CubeSource } from '../../write/map/source.js';
import { areaSchema, ROWS_PER_BATCH, type Report } from '../../write/report.js';
import { batchOfPlaces, fieldsOf, sliceOf } from '../hot-cell/columns.js';
import { inSteps, outsideWarnings, strayTimeWarnings, type CountedCube } from '../hot-cell/counted-cube.js';
import { mapSource } from '../hot-cell/map-source.js';
import type { CubeStep } from '../hot-cell/options.js';
import type { Places } from '../hot-cell/places.js';
import { crsOfPlaces } from '../hot-cell/system.js';
import { incompleteStepWarnings } from './incomplete-steps.js';
import type { HotTrendStep } from './options.js';

const MIN_STEPS = 10;
/** Memory follows the steps, and time the places times the steps. */
const MAX_STEPS = 1_000_000;
const MAX_CELLS = 2_000_000_000;

const TREND_FIELDS = [
  ...fieldsOf('value', 'number'),
  ...fieldsOf('hot_steps,cold_steps', 'integer'),
  ...fieldsOf('last_z,trend_z,trend_p', 'number'),
  ...fieldsOf('pattern', 'text'),
];

export function trendSchema({ fields }: Places, step: CubeStep): Schema {
  return areaSchema(
    [...fields.flat(), ...withDistinctNames(fields.flat(), TREND_FIELDS)],
    crsOfPlaces(step),
    step.held?.dropped,
  );
}

export function reportTrends(cube: CountedCube, step: HotTrendStep): Report {
  const { places } = cube;
  const { parameters, view } = step;
  const schema = trendSchema(places, step);
  const warnings = outsideWarnings(cube, step);
  if (cube.cells.value.length === 0)
    return { schema, batches: () => [], warnings, map: () => mapSource(cube, step) };

  const strays = strayTimeWarnings(cube, parameters);
  const steps = inSteps(cube);
  const stepCount = steps.t.last + 1;
  const graph = places.trendGraph(steps.cells);
  checkSize(graph.x.length, stepCount, strays);
  const isWeighted = parameters.weight !== undefined;
  warnings.push(...(strays.length > 0 ? strays : incompleteStepWarnings(steps, cube.period, isWeighted)));
  const trends = new Trends(steps.cells, graph, stepCount, view.fdr);
  if (trends.undefinedBecause) warnings.push({ code: 'no-trend-scores' });

  const { numbers, patterns, order } = tableOf(trends, graph.x.length);
  const listed = view.top === 'all' ? order : order.subarray(0, view.top);
  return {
    schema,
    *batches() {
      for (let from = 0; from < listed.length; from += ROWS_PER_BATCH) {
        const rows = listed.subarray(from, from + ROWS_PER_BATCH);
        const keys = { x: gather(graph.x, rows), y: gather(graph.y, rows) };
        const values = [
          ...numbers.map((column) => gather(column, rows)),
          Array.from(rows, (row) => patterns[row]),
        ];
        yield batchOfPlaces(places, keys, [...places.slices(keys), sliceOf(TREND_FIELDS, values)]);
      }
    },
    warnings,
    map: () => mapSource(cube, step, steps, seriesOf(trends, graph, stepCount)),
  };
}

function checkSize(places: number, steps: number, strays: Warning[]): void {
  if (steps < MIN_STEPS)
    throw new UsageError(
      `a trend needs ${MIN_STEPS} steps, but the data has ${counted(steps, 'step')}; use a shorter --step or a longer period`,
    );
  if (steps <= MAX_STEPS && places * steps <= MAX_CELLS) return;
  const advice =
    strays.map(describeWarning).at(0) ?? 'use a longer --step, larger places, or --from and --to';
  throw new UsageError(
    `${grouped(places)} places in ${grouped(steps)} steps are too many for a trend, which takes up to ` +
      `${grouped(MAX_STEPS)} steps and ${grouped(MAX_CELLS)} cells; ${advice}`,
  );
}

/** The columns of `TREND_FIELDS` by place, and the places from the most rising to the most falling. */
function tableOf(
  trends: Trends,
  count: number,
): { numbers: Float64Array[]; patterns: string[]; order: Int32Array } {
  const numbers = TREND_FIELDS.slice(0, -1).map(() => new Float64Array(count));
  const [totals, hotSteps, coldSteps, lastZ, trendZ, trendP] = numbers;
  const patterns = Array.from({ length: count }, (_, place) => {
    const trend = trends.trendOf(place);
    totals[place] = trend.total;
    hotSteps[place] = trend.hotSteps;
    coldSteps[place] = trend.coldSteps;
    lastZ[place] = trend.z[trend.z.length - 1];
    trendZ[place] = trend.trendZ;
    trendP[place] = trend.trendP;
    return trend.pattern;
  });
  return { numbers, patterns, order: descendingOrder(trendZ) };
}

function seriesOf(trends: Trends, { x, y }: PlaceGraph, size: number): CubeSource['forEachPlace'] {
  const step = freshSequence(size);
  return (visit) => {
    for (let place = 0; place < x.length; place++) {
      const { value, z, bin, pattern, trendZ, trendP } = trends.trendOf(place);
      visit({
        x: x[place],
        y: y[place],
        size,
        step,
        value,
        z,
        bin,
        trend: { pattern, z: trendZ, p: trendP },
      });
    }
  };
}
