import { closeSync, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { DataError } from '../base/errors.js';
import type { FilePlanner, PlannedFile } from '../engine/planner.js';
import { crsDefinition } from '../read/crs.js';
import type { CsvLayout } from '../read/csv/layout.js';
import type { WorkUnit } from '../read/format.js';
import type { OpenFile } from '../read/open.js';
import type { OpenOptions } from '../read/options.js';
import type { ParquetUnit } from '../read/parquet/layout.js';
import type { FoundFile, SparkFiles } from './files.js';
import type { TaskFile } from './protocol.js';

/** A task keeps in memory what Spark pipes to it, unless it can read that from front to back. */
const MAX_PIPED_BYTES = 2 ** 31;

/** A file as the driver knows it. */
export interface SparkInput {
  file: TaskFile;
  firstLine: number;
  /** Of a file that is split by them. Statistics show that no row of a skipped one is needed. */
  rowGroups: { unit: ParquetUnit; isSkipped: boolean }[];
}

/** Settles each file's dialect and columns here, once, so that no task has to guess from its middle. */
export async function planInputs(
  found: FoundFile[],
  files: SparkFiles,
  planner: FilePlanner,
): Promise<SparkInput[]> {
  // A slow file system is not a pipe that pauses.
  planner.openOptions.isEnough = undefined;
  const inputs: SparkInput[] = [];
  for (const location of found) {
    const opened: { file?: OpenFile; copy?: RowGroupCopy } = {};
    try {
      const planned = await planner.open(files.input(location), (file) => {
        opened.file = file;
        if (!location.isLocal && splitOf(file, location) === 'row groups')
          opened.copy = new RowGroupCopy(file, location, files);
      });
      opened.copy?.close();
      if (!planned) continue;
      const isSkipped = (unit: WorkUnit): boolean => planner.skippableRows(planned, unit) !== undefined;
      inputs.push(await inputOf(location, planned, planner.openOptions, isSkipped));
    } finally {
      opened.copy?.close();
      opened.file?.close();
    }
  }
  return inputs;
}

export async function inputOf(
  found: FoundFile,
  { file, plan, units }: PlannedFile,
  open: OpenOptions,
  isSkipped: (unit: WorkUnit) => boolean = () => false,
): Promise<SparkInput> {
  const { name, path, size, isLocal, codec } = found;
  const split = splitOf(file, found);
  const needsRandomAccess =
    split === 'whole' && !codec && (file.setup.format !== 'csv' || file.name !== name);
  if (needsRandomAccess && !isLocal && size > MAX_PIPED_BYTES)
    throw new DataError(`${name}: at a URL, a file of this format must be under 2 GB; use CSV or Parquet`);
  const rowGroups: SparkInput['rowGroups'] = [];
  for await (const each of split === 'row groups' ? units : []) {
    const unit = each as ParquetUnit;
    if (!isLocal && unit.end - unit.start > MAX_PIPED_BYTES)
      throw new DataError(`${name}: at a URL, a row group must be under 2 GB; write smaller ones`);
    rowGroups.push({ unit, isSkipped: isSkipped(unit) });
  }
  // An executor does not have the driver's files.
  const crs = open.crs === undefined ? undefined : crsDefinition(open.crs);
  return {
    file: {
      path,
      size,
      isLocal,
      codec,
      split,
      needsRandomAccess,
      open: { ...open, crs },
      plan,
      isOther: false,
    },
    firstLine: file.firstLine,
    rowGroups,
  };
}

function splitOf({ name, setup, sample }: OpenFile, found: FoundFile): TaskFile['split'] {
  // A member of an archive has a name of its own.
  if (found.codec || name !== found.name) return 'whole';
  if (setup.format === 'parquet') return 'row groups';
  if (setup.format !== 'csv' || (setup.layout as CsvLayout).isConverted) return 'whole';
  return sample.some((fields) => fields.some((field) => /[\r\n]/.test(field))) ? 'whole' : 'lines';
}

/**
 * The planner may decode row groups, to learn whether days or months come first, and a decoder cannot wait for Spark.
 * So until this is closed, each row group that is asked for is first copied to its place in a sparse local file.
 */
class RowGroupCopy {
  private descriptor: number | undefined;

  constructor(
    file: OpenFile,
    private readonly location: FoundFile,
    private readonly files: SparkFiles,
  ) {
    file.setup.descriptor = this.descriptor = openSync(join(files.folder, 'row-groups'), 'w+');
    const units = this.copying(file.units());
    file.units = () => units;
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  private async *copying(units: PlannedFile['units']): AsyncGenerator<WorkUnit> {
    for await (const unit of units) {
      if (this.descriptor !== undefined) await this.copy(unit as ParquetUnit, this.descriptor);
      yield unit;
    }
  }

  private async copy({ start, end }: ParquetUnit, descriptor: number): Promise<void> {
    for await (const chunk of this.files.chunks(this.location, start, end))
      start += writeSync(descriptor, chunk, 0, chunk.length, start);
  }
}
