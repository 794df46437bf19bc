import {
  choosePoint,
  chooseTime,
  clockColumnAfter,
  columnError,
  findColumn,
  type ColumnOptions,
  type PointColumns,
  type Sampled,
} from '../read/columns.js';
import { withDistinctNames, type Column, type Layout } from '../read/layout.js';
import type { Binding } from '../read/readings.js';
import { arrangementOf, type Arrangement } from '../read/rearrange.js';
import type { TableFile } from '../read/table-file.js';
import { addedColumns, isGeodesic, valuesRead, type LoadedStep } from '../stages/steps.js';
import type { RowShape } from '../write/rows.js';
import type { JobStep } from './job.js';

/** How one file is read, settled once on the main thread. It is plain JSON. */
export interface FilePlan {
  name: string;
  layout: Layout;
  /** The lines above the first block. */
  skipLines: number;
  jobs: JobPlan[];
}

export interface JobPlan {
  bindings: Binding[];
  own: Arrangement;
  shape: RowShape;
}

/** `first` is the plan of the same job for the first file, unless this is it. */
export function planJob(file: TableFile, steps: JobStep<LoadedStep>[], first: JobPlan | undefined): JobPlan {
  const bindings: Binding[] = [];
  let added: Column[] | undefined;
  for (const { step, columns } of steps) {
    const joined = withAdded(file, added);
    const inherited = bindings.at(-1)?.point;
    const point =
      inherited && (columns.x ?? columns.point) === undefined
        ? inherited
        : choosePoint(joined, columns).columns;
    bindings.push(bindStep(joined, step, columns, point));
    const more = addedColumns(step);
    if (more) added = [...(added ?? []), ...more];
  }
  const own = arrangementOf(file, bindings[0].point);
  return { bindings, own, shape: first?.shape ?? { first: own, added } };
}

export function withAdded(file: Sampled, added: Column[] = []): Sampled {
  return { ...file, columns: [...file.columns, ...withDistinctNames(file.columns, added)] };
}

export function bindStep(
  file: Sampled,
  step: LoadedStep,
  columns: ColumnOptions,
  point: PointColumns,
): Binding {
  const { time, numbers, flag } = valuesRead(step);
  const binding: Binding = {
    point,
    geodesic: isGeodesic(step),
    numbers: numbers.map((name) => findColumn(file, name, flag)),
  };
  if (!time || step.query !== 'hot-cell') return binding;
  const column = chooseTime(file, columns)?.columns;
  if (column === undefined)
    throw columnError(file, 'found no column of times; name it with --time COL, or use --step none');
  return {
    ...binding,
    time: { column, clock: clockColumnAfter(file, column), order: step.dateOrder, zone: step.parameters.tz },
  };
}
