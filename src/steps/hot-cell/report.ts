import { binning, confidenceBin, scoreCells, type Scores } from '../../stats/getis-ord.js';
import { reachAlong } from '../../stats/neighbourhoods.js';
import { twoSidedP } from '../../stats/normal.js';
import type { SpaceTime } from '../../stats/space-time.js';
import type { Batch } from '../../table/batch.js';
import { withDistinctNames } from '../../table/names.js';
import type { Field, Schema } from '../../table/schema.js';
import type { CubeSource } from '../../write/map/source.js';
import { areaSchema, ROWS_PER_BATCH, type Report } from '../../write/report.js';
import { batchOfPlaces, fieldsOf, sliceOf } from './columns.js';
import {
  inSteps,
  occupancyOf,
  outsideWarnings,
  strayTimeWarnings,
  type CountedCube,
  type SteppedCells,
} from './counted-cube.js';
import { mapSource } from './map-source.js';
import type { CubeStep, HotCellStep } from './options.js';
import type { Places } from './places.js';
import { crsOfPlaces } from './system.js';

const CELL_FIELDS: Field[] = [
  ...fieldsOf('cell_t', 'integer'),
  // A time, or in a cycle a time of day or week.
  { name: 'start', type: 'text', isGuessed: true },
  ...fieldsOf('value,z,p', 'number'),
  ...fieldsOf('bin', 'integer'),
];

export function cellSchema({ fields }: Places, step: CubeStep): Schema {
  const [cellT, ...rest] = withDistinctNames(fields.flat(), CELL_FIELDS);
  return areaSchema(
    [...fields[0], cellT, ...fields.slice(1).flat(), ...rest],
    crsOfPlaces(step),
    step.held?.dropped,
  );
}

export function reportCells(counted: CountedCube, step: HotCellStep): Report {
  const { places } = counted;
  const { parameters, view } = step;
  const schema = cellSchema(places, step);
  const warnings = outsideWarnings(counted, step);
  if (counted.cells.value.length === 0)
    return { schema, batches: () => [], warnings, map: () => mapSource(counted, step) };

  const occupancy = occupancyOf(counted, parameters);
  warnings.push(...places.strayWarnings(occupancy), ...strayTimeWarnings(counted, parameters));
  const steps = inSteps(counted);
  const { cells, t, cyclic } = steps;
  const cube = places.inTime({ ...occupancy, cells }, { t, cyclic }, view.peaks);
  const scores = scoreCells(cube, {
    ...view,
    top: view.top === 'all' ? Infinity : view.top,
    correct: view.fdr,
  });
  if (scores.undefinedBecause) warnings.push({ code: scores.undefinedBecause });
  return {
    schema,
    *batches() {
      for (let from = 0; from < scores.ranked.z.length; from += ROWS_PER_BATCH)
        yield batchOfCells(scores, places, steps, from);
    },
    warnings,
    map: () => mapSource(counted, step, steps, scoredSeries(cube, scores)),
  };
}

function batchOfCells(
  { ranked, cutOffs }: Scores,
  places: Places,
  { label }: SteppedCells,
  from: number,
): Batch {
  const to = from + ROWS_PER_BATCH;
  const keys = { x: ranked.x.subarray(from, to), y: ranked.y.subarray(from, to) };
  const [t, value, z] = [ranked.t, ranked.value, ranked.z].map((all) =>
    Float64Array.from(all.subarray(from, to)),
  );
  const p = z.map(twoSidedP);
  const bin = z.map((score, i) => confidenceBin(score, p[i], cutOffs));
  const labels = new Map([...new Set(t)].map((step) => [step, label(step)]));
  const start = Array.from(t, (step) => labels.get(step) ?? '');
  const [place, ...more] = places.slices(keys);
  return batchOfPlaces(places, keys, [
    place,
    sliceOf(CELL_FIELDS, [t]),
    ...more,
    sliceOf(CELL_FIELDS.slice(1), [start, value, z, p, bin]),
  ]);
}

function scoredSeries(cube: SpaceTime, { statistic, cutOffs }: Scores): CubeSource['forEachPlace'] {
  const binOf = binning(cutOffs);
  const { t: span, cyclic } = cube.time;
  const [z, bin]: number[][] = [[], []];
  return (visit) =>
    cube.forEachSeries(({ x, y, across, size, t, value, total }) => {
      for (let i = 0; i < size; i++) {
        z[i] = statistic.z(total[i], across * reachAlong(span, t[i], cyclic));
        bin[i] = binOf(z[i]);
      }
      visit({ x, y, size, step: t, value, z, bin });
    });
}
