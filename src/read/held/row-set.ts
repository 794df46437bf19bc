import { asBuffer, sequence } from '../../base/arrays.js';
import { Column, type Numbers, type RowSet, type Selection } from '../../table/column.js';
import type { Dialect, Field } from '../../table/schema.js';
import { NULL, type Dictionary, type Texts } from '../../table/texts.js';
import { fieldEnd } from '../csv/boundaries.js';
import { unquoted } from '../csv/fields.js';
import { hasEmptyText, isFromJson, jsonFlag, NULL_TEXT, PLAIN } from './literals.js';

/** The rows of a held file as CSV in shared memory, ready to be copied after a streamed row. */
export interface HeldRows extends Dialect {
  fields: Field[];
  count: number;
  text: Uint8Array;
  /** Row i is `text[starts[i]..starts[i + 1]]`, without a line end. */
  starts: Int32Array;
  /** A flag for each value (row × width + column), if any is from JSON or is NULL text: see `literals.ts`. */
  literals?: Uint8Array;
}

/** A column of up to this many rows is split out once. Of a longer one, just the rows asked for are, each time. */
const MAX_CACHED_ROWS = 1 << 17;

/** One thread's view of held rows as columns. Its rows may be asked for in any order, and may be NULL. */
export class HeldRowSet implements RowSet {
  readonly count: number;
  readonly columns: Column[];

  constructor(readonly held: HeldRows) {
    this.count = held.count;
    this.columns = held.fields.map((_, position) => new HeldColumn(held, position));
  }
}

class HeldColumn extends Column {
  private dictionary: Dictionary | undefined;
  private allNumbers: Float64Array | undefined;

  constructor(
    private readonly held: HeldRows,
    private readonly position: number,
  ) {
    super(held.fields[position]);
    if (!isFromJson(this.flagAt(0))) return;
    this.literals = (rows = sequence(held.count)) =>
      Uint8Array.from(rows, (row) => {
        const flag = row === NULL ? 1 : this.flagAt(row);
        return isFromJson(flag) ? flag : jsonFlag(flag, this.text(row), this.field);
      });
  }

  texts(selection: Selection = sequence(this.held.count)): Texts {
    const rows =
      this.held.literals && hasEmptyText(this.field)
        ? selection.map((row) => (row !== NULL && this.flagAt(row) === NULL_TEXT ? NULL : row))
        : selection;
    if (this.held.count > MAX_CACHED_ROWS)
      return { dictionary: this.split(rows), codes: rows.map((row, i) => (row === NULL ? NULL : i)) };
    return { dictionary: (this.dictionary ??= this.split(sequence(this.held.count))), codes: rows };
  }

  override numbers(rows: Selection): Numbers {
    if (!rows || this.held.count > MAX_CACHED_ROWS) return super.numbers(rows);
    const all = (this.allNumbers ??= super.numbers(undefined).values);
    const values = new Float64Array(rows.length);
    // A conditional expression would make V8 box every number.
    for (let i = 0; i < rows.length; i++)
      if (rows[i] === NULL) values[i] = NaN;
      else values[i] = all[rows[i]];
    return { values, mayHaveGaps: true };
  }

  private flagAt(row: number): number {
    const { literals, fields } = this.held;
    return literals?.[row * fields.length + this.position] ?? PLAIN;
  }

  private split(rows: Int32Array): Dictionary {
    const { held, position } = this;
    const text = asBuffer(held.text);
    const delimiter = held.delimiter.charCodeAt(0);
    const spans = new Int32Array(2 * rows.length);
    for (let i = 0; i < rows.length; i++) {
      if (rows[i] === NULL) continue;
      const end = held.starts[rows[i] + 1];
      let start = held.starts[rows[i]];
      for (let skipped = 0; skipped < position; skipped++)
        start = Math.min(fieldEnd(text, start, end, delimiter) + 1, end);
      spans[2 * i] = start;
      spans[2 * i + 1] = fieldEnd(text, start, end, delimiter);
    }
    return unquoted(text, spans, held);
  }
}
