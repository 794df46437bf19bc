import { asBuffer, sequence, sharedArray, sharedCopy, withRoom } from '../../base/arrays.js';
import { Batch } from '../../table/batch.js';
import type { Dialect, Field } from '../../table/schema.js';
import { entryText, NULL } from '../../table/texts.js';
import { joinFields } from '../csv/fields.js';
import { CR, LF, QUOTE } from '../csv/layout.js';
import { CsvRows } from '../csv/rows.js';
import { FIELDS_END, ROW_WORDS, START, STRAY_QUOTE, WIDTH } from '../csv/scanner.js';
import { HeldRowSet, type HeldRows } from './row-set.js';

const ROWS_AT_A_TIME = 4096;
const COMMAS: Dialect = { delimiter: ',', lineEnd: '\n' };

export class HeldRowsBuilder {
  count = 0;
  private text: Uint8Array;
  private starts: Int32Array = sharedArray(Int32Array, 1024);
  /** Where the row that is being added ends so far. */
  private size = 0;
  private readonly delimiter: number;

  constructor(
    private readonly fields: Field[],
    private readonly dialect: Dialect = COMMAS,
    expectedBytes = 1 << 16,
  ) {
    this.text = sharedArray(Uint8Array, expectedBytes);
    this.delimiter = dialect.delimiter.charCodeAt(0);
  }

  get bytes(): number {
    return this.size;
  }

  add(batch: Batch): void {
    const [{ set, rows = sequence(batch.count) }, ...others] = batch.slices;
    if (others.length === 0 && set instanceof CsvRows && set.layout.delimiter === this.dialect.delimiter)
      this.addRecords(set, rows);
    else this.addColumns(batch);
  }

  addFields(texts: string[]): void {
    this.appendText(joinFields(texts, this.dialect.delimiter));
    this.endRow();
  }

  finish(): HeldRows {
    const { fields, count, dialect } = this;
    const [text, starts] = [this.text.subarray(0, this.size), this.starts.subarray(0, count + 1)];
    return { delimiter: dialect.delimiter, lineEnd: dialect.lineEnd, fields, count, text, starts };
  }

  /** Records that are already in the dialect need only a delimiter for each field that they lack. */
  private addRecords({ bytes, table }: CsvRows, rows: Int32Array): void {
    const first = this.count;
    this.count += rows.length;
    this.starts = withRoom(this.starts, this.count + 1);
    const starts = this.starts.subarray(first, this.count + 1);
    measureRecords(table, rows, this.fields.length, starts);
    this.size = starts[rows.length];
    this.text = withRoom(this.text, this.size);
    // What a short record leaves of this is its padding.
    this.text.fill(this.delimiter, starts[0], this.size);
    copyRecords(bytes, table, rows, this.text, starts);
  }

  private addColumns(batch: Batch): void {
    const columns = batch.columns().map(([column, rows]) => column.texts(rows));
    for (let i = 0; i < batch.count; i++) {
      for (let column = 0; column < columns.length; column++) {
        if (column > 0) this.appendDelimiter();
        const { dictionary, codes } = columns[column];
        if (codes[i] === NULL) continue;
        const [start, end] = [dictionary.spans[2 * codes[i]], dictionary.spans[2 * codes[i] + 1]];
        if (!this.needsQuotes(dictionary.bytes, start, end)) this.append(dictionary.bytes, start, end);
        else this.appendText(joinFields([entryText(dictionary, codes[i])], this.dialect.delimiter));
      }
      this.endRow();
    }
  }

  private needsQuotes(bytes: Uint8Array, start: number, end: number): boolean {
    for (let at = start; at < end; at++) {
      const byte = bytes[at];
      if (byte === this.delimiter || byte === QUOTE || byte === LF || byte === CR) return true;
    }
    return false;
  }

  private append(bytes: Uint8Array, start: number, end: number): void {
    let at = this.size;
    const text = (this.text = withRoom(this.text, at + end - start));
    while (start < end) text[at++] = bytes[start++];
    this.size = at;
  }

  private appendText(text: string): void {
    const bytes = Buffer.from(text);
    this.append(bytes, 0, bytes.length);
  }

  private appendDelimiter(): void {
    this.text = withRoom(this.text, this.size + 1);
    this.text[this.size++] = this.delimiter;
  }

  private endRow(): void {
    this.starts = withRoom(this.starts, this.count + 2);
    this.starts[++this.count] = this.size;
  }
}

/** Given where the first record starts, writes where each of them ends once it has `width` fields. */
function measureRecords(table: Int32Array, rows: Int32Array, width: number, starts: Int32Array): void {
  for (let i = 0; i < rows.length; i++) {
    const at = ROW_WORDS * rows[i];
    const lacking = Math.max(width - (table[at + WIDTH] & ~STRAY_QUOTE), 0);
    starts[i + 1] = starts[i] + table[at + FIELDS_END] - table[at + START] + lacking;
  }
}

function copyRecords(
  bytes: Uint8Array,
  table: Int32Array,
  rows: Int32Array,
  text: Uint8Array,
  starts: Int32Array,
): void {
  for (let i = 0; i < rows.length; i++) {
    const end = table[ROW_WORDS * rows[i] + FIELDS_END];
    for (let from = table[ROW_WORDS * rows[i] + START], to = starts[i]; from < end;)
      text[to++] = bytes[from++];
  }
}

export function heldRowsOf(fields: Field[], rows: string[][], literals?: Uint8Array): HeldRows {
  const builder = new HeldRowsBuilder(fields);
  for (const texts of rows) builder.addFields(texts);
  return { ...builder.finish(), literals: literals && sharedCopy(Uint8Array, literals) };
}

export function heldBatch(held: HeldRows): Batch {
  return Batch.of(new HeldRowSet(held));
}

export function inDelimiter(held: HeldRows, delimiter: string): HeldRows {
  if (held.delimiter === delimiter) return held;
  const text = asBuffer(held.text);
  if (!text.includes('"') && !text.includes(delimiter)) {
    const [from, to] = Buffer.from(held.delimiter + delimiter);
    const converted = sharedArray(Uint8Array, text.length);
    for (let at = 0; at < text.length; at++) converted[at] = text[at] === from ? to : text[at];
    return { ...held, delimiter, text: converted };
  }
  const builder = new HeldRowsBuilder(held.fields, { delimiter, lineEnd: '\n' }, text.length + 1024);
  for (const batch of heldBatch(held).divided(ROWS_AT_A_TIME)) builder.add(batch);
  return { ...held, ...builder.finish() };
}
