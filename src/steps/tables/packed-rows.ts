import { asBuffer, sequence } from '../../base/arrays.js';
import { TextBuilder } from '../../expression/text-builder.js';
import { CsvRows } from '../../read/csv/rows.js';
import { flagsOfBatch, PLAIN } from '../../read/held/literals.js';
import { HeldRowSet } from '../../read/held/row-set.js';
import { HeldRowsBuilder } from '../../read/held/rows.js';
import { rowSetOf, TextColumn } from '../../table/array-columns.js';
import { Batch, type Slice } from '../../table/batch.js';
import type { Schema } from '../../table/schema.js';
import { NULL, textsOf, type Texts } from '../../table/texts.js';

/*
 * Whole rows as a few texts that outlive their batch: the row as a line of CSV, which for a CSV file is the record
 * as it was typed; the flags of `HeldRows.literals`; and each hidden column.
 */

const INITIAL_BYTES = 4096;

export function packedWidth({ hidden }: Schema): number {
  return 2 + hidden.length;
}

export function packRows(batch: Batch, schema: Schema): Texts[] {
  return [linesOf(batch, schema), packFlags(batch), ...schema.hidden.map((_, i) => batch.texts(~i))];
}

/** Each of the texts must be in a dictionary whose entries follow each other. Returns a way to pick rows. */
export function unpackRows([lines, flags, ...hidden]: Texts[], schema: Schema): (rows: Int32Array) => Batch {
  const { fields, spelling } = schema;
  const count = lines.codes.length;
  const { bytes: text, spans } = lines.dictionary;
  const starts = new Int32Array(count + 1).map((_, row) => (row < count ? spans[2 * row] : text.length));
  const set = new HeldRowSet({
    delimiter: spelling.delimiter,
    lineEnd: spelling.lineEnd,
    fields,
    count,
    text,
    starts,
    literals: unpackFlags(flags, fields.length),
  });
  const hiddenSets = hidden.map((texts, i) => rowSetOf(count, [new TextColumn(schema.hidden[i], texts)]));
  return (rows) =>
    new Batch(
      rows.length,
      [{ set, rows }],
      hiddenSets.map((own) => ({ set: own, rows })),
    );
}

function linesOf(batch: Batch, schema: Schema): Texts {
  const [first, ...others] = batch.slices;
  if (!(first.set instanceof CsvRows) || others.length === 0) return spelled(batch, batch.slices, schema);
  const [records, added] = [spelled(batch, [first], schema), spelled(batch, others, schema)];
  const { dictionary: delimiter } = textsOf([schema.spelling.delimiter]);
  const builder = new TextBuilder();
  const codes = records.codes.map((row) => {
    builder.write(records.dictionary, row);
    if (schema.fields.length > first.set.columns.length) builder.write(delimiter, 0);
    builder.write(added.dictionary, row);
    return builder.end();
  });
  return { dictionary: builder.dictionary(), codes };
}

function spelled(batch: Batch, slices: readonly Slice[], { spelling }: Schema): Texts {
  const part = batch.withSlices([...slices]);
  const builder = new HeldRowsBuilder(
    part.columns().map(([{ field }]) => field),
    spelling,
    INITIAL_BYTES,
  );
  builder.add(part);
  const { text, starts } = builder.finish();
  const spans = new Int32Array(2 * batch.count).map((_, i) => starts[(i + 1) >> 1]);
  return { dictionary: { bytes: asBuffer(text), spans }, codes: sequence(batch.count) };
}

function packFlags(batch: Batch): Texts {
  const flags = flagsOfBatch(batch);
  if (!flags) return { ...textsOf([]), codes: new Int32Array(batch.count).fill(NULL) };
  const width = batch.columns().length;
  const spans = new Int32Array(2 * batch.count).map((_, i) => ((i + 1) >> 1) * width);
  return { dictionary: { bytes: asBuffer(flags), spans }, codes: sequence(batch.count) };
}

function unpackFlags({ dictionary: { bytes, spans }, codes }: Texts, width: number): Uint8Array | undefined {
  if (codes.every((code) => code === NULL)) return undefined;
  const flags = new Uint8Array(codes.length * width).fill(PLAIN);
  codes.forEach((code, row) => {
    if (code !== NULL) for (let i = 0; i < width; i++) flags[row * width + i] = bytes[spans[2 * code] + i];
  });
  return flags;
}
