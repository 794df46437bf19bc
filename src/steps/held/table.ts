import { sequence, sharedArray, sharedCopy } from '../../base/arrays.js';
import { faultError, severityOf } from '../../diagnostics/faults.js';
import type { OnWarning } from '../../diagnostics/warnings.js';
import { checkRows, type Reads, type ValidRows } from '../../read/check/check-rows.js';
import { ColumnError, findColumn, type Sampled } from '../../read/detect/columns.js';
import { DateOrderSearch, setDateOrders } from '../../read/detect/date-order.js';
import { chooseTime } from '../../read/detect/time.js';
import type { HeldRows } from '../../read/held/row-set.js';
import { heldBatch, heldRowsOf } from '../../read/held/rows.js';
import { Batch } from '../../table/batch.js';
import { stringsOf } from '../../table/texts.js';
import { scopeOf, StepInput, type StepOptions } from '../binding/input.js';
import { textDoubts, type DoubtedField } from '../binding/numbers-as-text.js';
import { originField } from '../binding/origin.js';
import type { RowOperator } from '../step.js';
import { timeKindOf, type TimeKind } from '../joins/window-hints.js';

const SAMPLE_ROWS = 1000;
/** Fewer, since every join pays for these. */
const DOUBT_SAMPLE_ROWS = 100;
const ID_FIELD = originField('@id');

/** The rows of a held file between reading and indexing, while some are chosen and their times and ids are read. */
export class HeldTable {
  private batch: Batch;
  private readonly ids: HeldRows | undefined;

  /** `ids` are the features' own, if they have any. */
  constructor(
    private readonly name: string,
    private readonly all: HeldRows,
    ids: string[] | undefined,
    private readonly timeOptions: StepOptions['times'],
    private readonly warn: OnWarning,
  ) {
    this.ids = ids && rowsOfIds(ids);
    this.batch = new Batch(all.count, heldBatch(all).slices, this.ids && heldBatch(this.ids).slices);
  }

  /** The positions in the file of the rows that are left. */
  get kept(): Int32Array {
    return this.batch.origin.rows ?? sequence(this.batch.count);
  }

  /** No row has been left out. */
  get isWhole(): boolean {
    return this.batch.count === this.all.count;
  }

  get rows(): HeldRows {
    return withDoubts(this.isWhole ? this.all : selectedRows(this.all, this.kept));
  }

  get featureIds(): HeldRows | undefined {
    return this.ids && selectedRows(this.ids, this.kept);
  }

  /** `positions` count among the rows that are left. */
  keep(positions: Int32Array): void {
    this.batch = this.batch.select(positions);
  }

  async keepWhere(condition: string): Promise<void> {
    const { where, whereStep } = await import('../tables/where.js');
    const step = whereStep(condition);
    if (this.all.count === 0) return;
    const scope = scopeOf(this.sampled());
    const schema = { ...scope.schema, hidden: this.ids ? [ID_FIELD] : [] };
    const input = new StepInput({ ...scope, schema }, { columns: {}, times: this.timeOptions }, this.warn);
    const { binding } = where.bind(step, input);
    const times = (binding.reads.values ?? []).flatMap((read) => (read.as === 'time' ? [read.column] : []));
    this.settleDates(times);
    for (const batch of (where.start(step, binding) as RowOperator).apply(this.check(binding.reads)))
      this.batch = batch.copy();
  }

  /** Leaves out the rows without a time. `reference` is `--with-time`. */
  readTimes(reference: string | undefined): { times: Float64Array; kind?: TimeKind } {
    if (this.batch.count === 0) return { times: new Float64Array(0) };
    const file = this.sampled();
    for (const part of reference?.split('+') ?? [])
      if (!file.fields.some(({ name }) => name === reference)) findColumn(file, part, '--with-time');
    const chosen = chooseTime(file, { time: reference });
    if (!chosen)
      throw new ColumnError(file, '--window found no column of times; name it with --with-time COL');
    for (const warning of chosen.warnings) this.warn({ ...warning, file: this.name, isHeld: true });
    this.settleDates([chosen.columns.column]);
    const { batch, times = new Float64Array(0) } = this.check({
      time: { ...chosen.columns, ...this.timeOptions },
    });
    const count = this.batch.count - batch.count;
    if (count > 0) this.warn({ code: 'missing-held-times', count, file: this.name });
    this.batch = batch;
    return { times, kind: timeKindOf(file, chosen.columns) };
  }

  /** The texts of the held column of `--on`. */
  readIds(reference: string): string[] {
    if (this.all.count === 0) return [];
    const isOwnId = this.ids !== undefined && reference.toLowerCase() === ID_FIELD.name;
    return stringsOf(this.batch.texts(isOwnId ? ~0 : findColumn(this.sampled(), reference, '--on')));
  }

  private sampled(): Sampled {
    const sample = this.batch.select(sequence(Math.min(this.batch.count, SAMPLE_ROWS))).rows();
    return { name: this.name, hasHeader: true, fields: this.all.fields, sample };
  }

  /** The held file's own dates say whether its day or month comes first, unless the user has. */
  private settleDates(columns: number[]): void {
    if (this.timeOptions?.dateOrder) return;
    const search = new DateOrderSearch();
    search.begin(this.sampled(), columns);
    search.look(this.batch);
    setDateOrders(this.batch, search.orders);
  }

  /** A missing value costs its row, and a malformed one stops the run, as in the held file's geometry. */
  private check(reads: Reads): ValidRows {
    return checkRows(this.batch, reads, (fault, _, row) => {
      if (severityOf(fault) === 'missing') return true;
      throw faultError(`${this.name}: held row ${row + 1}`, fault, true);
    });
  }
}

export function rowsOfIds(ids: string[]): HeldRows {
  return heldRowsOf(
    [ID_FIELD],
    ids.map((id) => [id]),
  );
}

function withDoubts(rows: HeldRows): HeldRows {
  const start = heldBatch({ ...rows, count: Math.min(rows.count, DOUBT_SAMPLE_ROWS) });
  const fields = rows.fields.map((field, column): DoubtedField => {
    const doubts = textDoubts(field, () => stringsOf(start.texts(column)));
    return doubts ? { ...field, doubts } : field;
  });
  return { ...rows, fields };
}

function selectedRows(rows: HeldRows, kept: Int32Array): HeldRows {
  const starts = sharedArray(Int32Array, kept.length + 1);
  kept.forEach((row, i) => (starts[i + 1] = starts[i] + rows.starts[row + 1] - rows.starts[row]));
  const text = sharedArray(Uint8Array, starts[kept.length]);
  kept.forEach((row, i) => {
    text.set(rows.text.subarray(rows.starts[row], rows.starts[row + 1]), starts[i]);
  });
  const width = rows.fields.length;
  const { literals } = rows;
  const flags =
    literals && Array.from(kept).flatMap((row) => [...literals.subarray(row * width, (row + 1) * width)]);
  return { ...rows, count: kept.length, text, starts, literals: flags && sharedCopy(Uint8Array, flags) };
}
