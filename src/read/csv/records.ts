import type { DialectAdvice, Fault } from '../../diagnostics/faults.js';
import type { Field, PointColumns } from '../../table/schema.js';
import type { Records } from '../format.js';
import { countLines } from './boundaries.js';
import { dialectAdvice, hidesRows, mayHideRows } from './dialect-advice.js';
import { withoutLineEnd } from './fields.js';
import { CR, newlineOf, type Block, type CsvLayout } from './layout.js';
import { judgeNonData } from './non-data.js';
import { END, ROW_WORDS, START, STRAY_QUOTE, SURPLUS, WIDTH, type Scan } from './scanner.js';

const BYTE_ORDER_MARK_BYTES = 3;

/** A block's rows as lines of text. */
export class CsvRecords implements Records {
  readonly lines: number;
  readonly innerLines: number;
  readonly hasHeader: boolean;
  readonly usedFallback: boolean;
  readonly failure: Block['failure'];
  private readonly isUnterminated: boolean;
  private readonly hasIrregularRows: boolean;
  private counted = { position: 0, lines: 0 };

  constructor(
    private readonly rows: { count: number; bytes: Buffer; table: Int32Array; layout: CsvLayout },
    scan: Scan,
    notes: Pick<Block, 'isUnterminated' | 'failure'> & { usedFallback: boolean },
  ) {
    this.lines = scan.lines;
    this.innerLines = scan.quotedLines;
    this.hasHeader = rows.layout.header !== undefined;
    this.usedFallback = notes.usedFallback;
    this.failure = notes.failure;
    this.isUnterminated = notes.isUnterminated ?? false;
    const hidden = scan.quotedLines > 0 && mayHideRows(rows.layout) && this.markHiddenRows();
    this.hasIrregularRows = scan.irregular > 0 || hidden;
  }

  /** Cheapest when asked in order. */
  linesBefore(row: number): number {
    if (this.lines === this.rows.count) return row;
    const { bytes, table, layout } = this.rows;
    const position = table[ROW_WORDS * row + START];
    const known = position >= this.counted.position ? this.counted : { position: 0, lines: 0 };
    const lines = known.lines + countLines(bytes.subarray(known.position, position), newlineOf(layout));
    this.counted = { position, lines };
    return lines;
  }

  text(row: number): string {
    return this.rows.bytes.toString('utf8', this.rows.table[ROW_WORDS * row + START], this.endOf(row));
  }

  suspects(findsHeaders: boolean): ((row: number) => boolean) | undefined {
    if (!this.hasIrregularRows && !(findsHeaders && this.hasHeader)) return undefined;
    const { table, layout } = this.rows;
    const isIrregular = (row: number): boolean => table[ROW_WORDS * row + WIDTH] !== layout.fields.length;
    if (!findsHeaders || layout.header === undefined) return isIrregular;
    const header = Buffer.from(withoutLineEnd(layout.header));
    const letters = letterSum(header, 0, header.length);
    // The same names in any case or order have the same length and the same letters.
    return (row) => {
      const end = this.endOf(row);
      const surplus = end - table[ROW_WORDS * row + START] - header.length;
      const fits = surplus === 0 || surplus === BYTE_ORDER_MARK_BYTES;
      return isIrregular(row) || (fits && letterSum(this.rows.bytes, end - header.length, end) === letters);
    };
  }

  judgeForm(row: number, needed: Field[]): Fault | undefined {
    const { count, table, layout } = this.rows;
    const expected = layout.fields.length;
    const marked = table[ROW_WORDS * row + WIDTH];
    if (marked === SURPLUS) return { code: 'too-many-fields', expected, hasHeader: this.hasHeader };
    if (marked >= STRAY_QUOTE && this.text(row).includes(String.fromCharCode(newlineOf(layout))))
      return { code: 'stray-quote' };
    const width = marked & ~STRAY_QUOTE;
    if (width === expected) return undefined;
    if (this.isUnterminated && row === count - 1) return { code: 'cut-short', width, expected };
    return needed.some((field) => layout.fields.indexOf(field) >= width)
      ? { code: 'too-few-fields', width, expected }
      : undefined;
  }

  judgeNonData(row: number, point?: PointColumns): Fault | undefined {
    return judgeNonData(this.text(row), this.rows.layout, point);
  }

  advice(row: number): DialectAdvice | undefined {
    return dialectAdvice(this.text(row), this.rows.layout);
  }

  private endOf(row: number): number {
    const { bytes, table } = this.rows;
    let end = table[ROW_WORDS * row + END] - 1;
    while (bytes[end - 1] === CR && end > table[ROW_WORDS * row + START]) end--;
    return end;
  }

  /** Marks quotes that take in whole rows as stray, and says whether there were any. */
  private markHiddenRows(): boolean {
    const { count, bytes, table, layout } = this.rows;
    let hasMarked = false;
    for (let row = 0, at = 0; row < count; row++, at += ROW_WORDS) {
      const isOneLine = bytes.indexOf(newlineOf(layout), table[at + START]) === table[at + END] - 1;
      if (isOneLine || !hidesRows(this.text(row), layout)) continue;
      table[at + WIDTH] = layout.fields.length | STRAY_QUOTE;
      hasMarked = true;
    }
    return hasMarked;
  }
}

function letterSum(bytes: Uint8Array, start: number, end: number): number {
  let sum = 0;
  for (let at = start; at < end; at++) sum += bytes[at] | 32;
  return sum;
}
