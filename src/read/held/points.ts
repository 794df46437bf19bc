import { sharedArray, sharedCopy, withRoom } from '../../base/arrays.js';
import { DataError } from '../../base/errors.js';
import { oncePerRun, type OnWarning } from '../../diagnostics/warnings.js';
import { looksProjected } from '../../geometry/degrees.js';
import type { Ordinates } from '../../geometry/encoding/ordinates.js';
import { isPlainDegrees, isSameSystem } from '../../geometry/projection/conversions.js';
import { align } from '../../table/alignment.js';
import type { Dialect, Field, PointColumns } from '../../table/schema.js';
import { checkRows, type ValidRows } from '../check/check-rows.js';
import { Ledger } from '../check/ledger.js';
import { countRows, emptyTally, faultCounter, STOP_AT_FAULTS } from '../check/tally.js';
import type { Crs } from '../crs.js';
import { columnsOfPoint, markPoint, type FileRoles } from '../detect/columns.js';
import { matchColumns, rolesOf, withNamedPoint } from '../detect/match-columns.js';
import { choosePoint, pointWarnings } from '../detect/point.js';
import { listFiles, nameOf, totalBytes, type Input } from '../inputs.js';
import { eachFile, openFile } from '../open.js';
import { sampledPoints } from '../point-sample.js';
import { scanFile } from '../scan.js';
import { HeldBudget } from './budget.js';
import type { FeatureOptions } from './feature-list.js';
import { LiteralsBuilder } from './literals.js';
import { openOptionsOf } from './options.js';
import { readOrdinates } from './ordinates.js';
import type { HeldRows } from './row-set.js';
import { heldRowsOf, HeldRowsBuilder } from './rows.js';

export interface PointRows {
  rows: HeldRows;
  /** x and y of each row in turn, in shared memory. */
  coordinates: Float64Array;
  /** Of each point, with `readsOrdinates`. */
  ordinates?: Ordinates[];
  crs?: Crs;
}

export class PointRowsBuilder {
  private readonly rows: HeldRowsBuilder;
  private readonly literals = new LiteralsBuilder();
  private coordinates: Float64Array = sharedArray(Float64Array, 2048);

  constructor(
    fields: Field[],
    dialect: Dialect,
    private readonly budget: HeldBudget,
    expectedBytes?: number,
  ) {
    this.rows = new HeldRowsBuilder(fields, dialect, expectedBytes);
  }

  add({ batch, points }: Pick<ValidRows, 'batch' | 'points'>): void {
    const { rows } = this;
    this.budget.checkPoints(rows.count + batch.count, rows.bytes);
    this.coordinates = withRoom(this.coordinates, 2 * (rows.count + batch.count));
    interleave(points.x, points.y, this.coordinates, 2 * rows.count);
    rows.add(batch);
    this.literals.add(batch);
  }

  finish(): PointRows {
    const literals = this.literals.finish();
    return {
      rows: { ...this.rows.finish(), literals: literals && sharedCopy(Uint8Array, literals) },
      coordinates: this.coordinates.subarray(0, 2 * this.rows.count),
    };
  }
}

/** Reads a file, or a folder of files, of points into memory, in the columns and dialect of the first. */
export async function readHeldPoints(
  input: Input,
  options: FeatureOptions,
  isGeodesic: boolean,
  onWarning: OnWarning,
): Promise<PointRows> {
  const inputs = listFiles([input]);
  const budget = new HeldBudget(nameOf(input), options.memory);
  const size = totalBytes(inputs) ?? 0;
  const warn = oncePerRun(onWarning);
  const ledger = new Ledger(true);
  const ordinates: Ordinates[] | undefined = options.readsOrdinates ? [] : undefined;
  let first: { roles: FileRoles; builder: PointRowsBuilder; point: PointColumns } | undefined;
  /** That of the first file that declares one or has a point. */
  let system: { crs: Crs } | undefined;
  budget.checkPoints(0, size);

  const opening = openOptionsOf(options, warn);
  for await (const listed of eachFile(inputs, opening)) {
    const file = await openFile(listed, opening);
    if (!file) continue;
    try {
      budget.checkPoints(0, listed.opened?.size ?? 0);
      const point = choosePoint(file, options, true, first?.roles);
      const roles = rolesOf(file, point.columns, first?.roles);
      const { alignment, warnings = [] } = first ? matchColumns(roles, first.roles) : {};
      const { crs } = file.fields[columnsOfPoint(point.columns)[0]];
      const sample = sampledPoints(file, point.columns);
      if ((crs || sample.x.length > 0) && !isSameSystem(crs, (system ??= { crs }).crs))
        throw new DataError(`${file.name}: its coordinate system differs from that of the first held file`);
      // Other coordinates are converted once the streamed file's system is known.
      const hasLatitudes = isGeodesic && isPlainDegrees(crs) && !looksProjected(sample);
      first ??= {
        roles,
        point: point.columns,
        builder: new PointRowsBuilder(
          withNamedPoint(file, point.columns),
          file.spelling,
          budget,
          size + 1024,
        ),
      };
      for (const warning of [...file.warnings, ...pointWarnings(point, isGeodesic), ...warnings])
        warn({ ...warning, file: file.name, isHeld: true });
      for await (const { rows, batch, place } of scanFile(file)) {
        const tally = emptyTally();
        const valid = checkRows(
          batch,
          { point: point.columns, isGeodesic: hasLatitudes },
          faultCounter(tally, STOP_AT_FAULTS),
        );
        countRows(tally, rows);
        ledger.record(tally, place);
        first.builder.add({ ...valid, batch: align(valid.batch, alignment) });
        if (ordinates)
          for (const own of readOrdinates(
            valid.batch,
            'point' in point.columns ? point.columns.point : undefined,
          ))
            ordinates.push(own);
      }
    } finally {
      file.close();
    }
  }
  for (const warning of ledger.takeWarnings())
    warn(
      warning.code === 'missing-rows'
        ? { ...warning, code: 'missing-held-points', file: nameOf(input) }
        : warning,
    );
  if (!first) return noPointRows();
  const { rows, coordinates } = first.builder.finish();
  const { fields } = markPoint(rows, first.point, { isCoordinate: true, ...system });
  return { rows: { ...rows, fields }, coordinates, ordinates, crs: system?.crs };
}

export function noPointRows(
  fields: Field[] = ['x', 'y'].map((name) => ({ name, type: 'number' })),
): PointRows {
  return { rows: heldRowsOf(fields, []), coordinates: sharedArray(Float64Array, 0) };
}

function interleave(x: Float64Array, y: Float64Array, into: Float64Array, at: number): void {
  for (let i = 0; i < x.length; i++) {
    into[at++] = x[i];
    into[at++] = y[i];
  }
}
