import { sharedArray, withRoom } from '../base/arrays.js';
import { counted } from '../base/words.js';
import { Batch } from './batch.js';
import { choosePoint, type PointColumns } from './columns.js';
import { forEachBlock, heldFaultError, openOptionsOf, type HeldOptions } from './held-file.js';
import { HeldBudget } from './held-budget.js';
import { heldRowsOf, HeldRowsBuilder, type HeldRows } from './held-rows.js';
import type { Column } from './layout.js';
import { readBatch, requestsOf, type Binding } from './readings.js';
import { FIELDS_END, ROW_WORDS, START } from './scanner.js';
import { listFiles, nameOf, totalBytes, type Input } from './sources.js';
import { openTable, type TableFile } from './table-file.js';
import { Rearranger } from './rearrange.js';

export interface HeldPoints {
  rows: HeldRows;
  /** x and y of each row in turn, in shared memory. */
  coordinates: Float64Array;
  notes: string[];
}

/** Reads a file, or a folder of files, of points into memory. */
export async function readHeldPoints(
  input: Input,
  options: HeldOptions,
  geodesic: boolean,
): Promise<HeldPoints> {
  const inputs = listFiles([input]);
  const budget = new HeldBudget(nameOf(input), options.memory);
  const size = totalBytes(inputs) ?? 0;
  const notes: string[] = [];
  let coordinates: Float64Array = sharedArray(Float64Array, 2048);
  let first: { file: TableFile; point: PointColumns; rows: HeldRowsBuilder } | undefined;
  let missing = 0;

  for (const part of inputs) {
    const file = await openTable(part, openOptionsOf(options));
    if (!file) continue;
    try {
      const binding: Binding = {
        point: choosePoint(file, options, '--with-').columns,
        geodesic,
        numbers: [],
      };
      budget.checkPoints(0, size);
      first ??= {
        file,
        point: binding.point,
        rows: new HeldRowsBuilder(namedColumns(file, binding.point), file.layout, size + 1024),
      };
      const { rows } = first;
      const rearranger = Rearranger.between(
        { layout: file.layout, point: binding.point },
        { layout: first.file.layout, point: first.point },
      );
      notes.push(...(rearranger?.notes(file.name) ?? []));
      await forEachBlock(file, requestsOf(binding), (records, firstLine) => {
        const { batch, points } = readBatch(new Batch(records), binding, (row, verdict) => {
          if (verdict.kind === 'missing') missing++;
          else if (verdict.kind !== 'ignored')
            throw heldFaultError(file.name, firstLine + records.linesBefore(row), verdict);
          return true;
        });
        budget.checkPoints(rows.count + batch.count, rows.bytes + records.bytes.length);
        coordinates = withRoom(coordinates, 2 * (rows.count + batch.count));
        interleave(points.x, points.y, coordinates, 2 * rows.count);
        if (rearranger) for (const fields of batch.fields()) rows.addFields(rearranger.apply(fields));
        else addVerbatim(batch, rows);
      });
    } finally {
      file.close();
    }
  }
  if (missing > 0) notes.push(`${nameOf(input)}: left out ${counted(missing, 'row')} with a missing point`);
  const rows =
    first?.rows.finish() ??
    heldRowsOf(
      ['x', 'y'].map((name) => ({ name, numeric: true })),
      [],
    );
  return { rows, coordinates: coordinates.subarray(0, 2 * rows.count), notes };
}

function interleave(x: Float64Array, y: Float64Array, into: Float64Array, at: number): void {
  for (let i = 0; i < x.length; i++) {
    into[at++] = x[i];
    into[at++] = y[i];
  }
}

function addVerbatim(batch: Batch, rows: HeldRowsBuilder): void {
  const { records } = batch;
  for (let i = 0; i < batch.count; i++) {
    const row = batch.rowAt(i);
    const lacking = records.layout.columns.length - records.width(row);
    rows.addBytes(
      records.bytes,
      records.rows[ROW_WORDS * row + START],
      records.rows[ROW_WORDS * row + FIELDS_END],
      lacking,
    );
  }
}

/** A headerless file's coordinates are called x and y. */
export function namedColumns(
  { columns, hasHeader }: Pick<TableFile, 'columns' | 'hasHeader'>,
  point: PointColumns,
): Column[] {
  if (hasHeader) return columns;
  const names = new Map(
    'point' in point
      ? [[point.point, 'point']]
      : [
          [point.x, 'x'],
          [point.y, 'y'],
        ],
  );
  return columns.map((column, i) => ({ ...column, name: names.get(i) ?? column.name }));
}
