import { copyBytes } from '../../base/arrays.js';
import { Kernel, PADDING } from '../../base/kernel.js';
import type { Numbers, PointValues } from '../../table/column.js';
import type { DecimalMark } from '../../table/schema.js';
import { newlineOf, QUOTE, type CsvLayout } from './layout.js';

/* Each record has ROW_WORDS words in a scan's table. */
export const ROW_WORDS = 4;
export const START = 0;
/** The end of the fields that the layout has columns for. */
export const FIELDS_END = 1;
export const END = 2;
export const WIDTH = 3;
/** The WIDTH of a record with text beyond the last column. */
export const SURPLUS = -1;
/** Added to the WIDTH of a record in which text follows a closing quote. */
export const STRAY_QUOTE = 1 << 30;

/** Finds records and reads numbers with a WebAssembly SIMD kernel. */
export class Scanner {
  latest: Scan | undefined;
  /** A file's blocks are alike, so after one that was not regular the shortcut is not tried. */
  expectsRegular = true;
  private lent: ArrayBufferLike | undefined;

  constructor(readonly kernel = new Kernel()) {}

  /** Memory in which a block can be scanned without a copy. This ends the latest scan. */
  room(bytes: number): Buffer {
    const { kernel } = this;
    kernel.reset();
    const address = kernel.allocate(bytes + PADDING);
    [this.latest, this.lent] = [undefined, kernel.buffer];
    return Buffer.from(kernel.buffer, address, bytes);
  }

  /** `block` holds whole records. Unless it is in the `room`, the scan has its own copy. It is valid until the next. */
  scan(block: Uint8Array, layout: CsvLayout): Scan {
    let text = block.byteOffset;
    if (block.buffer !== this.lent) {
      const copy = this.room(block.length);
      copyBytes(block, copy, 0);
      text = copy.byteOffset;
    }
    this.lent = undefined;
    new Uint8Array(this.kernel.buffer, text + block.length, PADDING).fill(0);
    return (this.latest = new Scan(this, Buffer.from(this.kernel.buffer, text, block.length), layout));
  }
}

/** Where the records and separators of one block are. Every array that it gives is in the scanner's memory. */
export class Scan {
  readonly count: number;
  readonly lines: number;
  /** How many of those line ends are inside quotes. */
  readonly quotedLines: number = 0;
  /** How many records have a WIDTH other than the layout's. */
  readonly irregular: number = 0;
  readonly hasQuotes: boolean;
  private readonly width: number;
  private readonly separators: number;
  private records: Int32Array | undefined;
  /** For each record, the number of its first separator. A regular block (see `kernel/regular.ts`) needs none. */
  private readonly firsts: number | undefined;

  constructor(
    private readonly scanner: Scanner,
    readonly bytes: Buffer,
    layout: CsvLayout,
  ) {
    const { kernel } = scanner;
    const { findSeparators, findPlainSeparators, isRegular, findRows } = kernel.exports;
    const { length, byteOffset: text } = bytes;
    const [delimiter, newline, width] = [
      layout.delimiter.charCodeAt(0),
      newlineOf(layout),
      layout.fields.length,
    ];
    // Each list could have a word for every byte. Pages that are never touched cost nothing.
    const list = (): number => kernel.allocate(4 * length + PADDING);
    const separators = list() + 4;
    new Int32Array(kernel.buffer, separators - 4, 1)[0] = -1;
    this.separators = separators;
    this.width = width;
    this.hasQuotes = bytes.includes(QUOTE);

    if (scanner.expectsRegular && width > 1 && !this.hasQuotes) {
      const fields = findPlainSeparators(text, length, delimiter, newline, separators);
      this.count = this.lines = kernel.exports.plainLines.value;
      if (fields === this.lines * width && isRegular(text, separators, this.lines, width, newline)) return;
    }
    const [lineEnds, strays] = [list(), list()];
    const lines = findSeparators(text, length, delimiter, newline, separators, lineEnds, strays);
    const table = kernel.allocate(4 * ROW_WORDS * lines);
    this.firsts = kernel.allocate(4 * lines);
    this.count = findRows(text, separators, lineEnds, lines, strays, width, table, this.firsts);
    this.records = new Int32Array(kernel.buffer, table, ROW_WORDS * this.count);
    this.quotedLines = kernel.exports.quotedLines.value;
    this.lines = lines + this.quotedLines;
    this.irregular = kernel.exports.irregularRows.value;
    const [fields = -1] = new Int32Array(kernel.buffer, lineEnds, lines).subarray(-1);
    scanner.expectsRegular = fields + 1 === lines * width && this.irregular === 0;
  }

  get table(): Int32Array {
    if (this.records) return this.records;
    const { kernel } = this.scanner;
    const table = kernel.int32s(ROW_WORDS * this.count);
    kernel.exports.findRegularRows(
      this.bytes.byteOffset,
      this.separators,
      this.count,
      this.width,
      table.byteOffset,
    );
    return (this.records = table);
  }

  get isValid(): boolean {
    return this.scanner.latest === this;
  }

  /** Where a column's field starts and ends, quotes included, in each of `rows` or in every record. */
  spans(column: number, rows?: Int32Array): Int32Array {
    const { kernel } = this.scanner;
    const count = rows?.length ?? this.count;
    const spans = kernel.int32s(2 * count);
    const selection = rows ? kernel.put(rows) : 0;
    const { separators, firsts } = this;
    const { findSpans, findRegularSpans } = kernel.exports;
    if (firsts)
      findSpans(separators, this.table.byteOffset, firsts, selection, count, column, spans.byteOffset);
    else
      findRegularSpans(
        this.bytes.byteOffset,
        separators,
        this.width,
        selection,
        count,
        column,
        spans.byteOffset,
      );
    return spans;
  }

  /** The numbers in some of this scan's `spans`, as x. NaN marks one that the kernel left to `values.ts`. */
  numbers(spans: Int32Array, mark: DecimalMark): PointValues {
    const x = this.doubles(spans.length / 2);
    const { readNumbers } = this.scanner.kernel.exports;
    const unread = readNumbers(
      this.bytes.byteOffset,
      spans.byteOffset,
      x.length,
      mark.charCodeAt(0),
      x.byteOffset,
    );
    return { x, y: x, mayHaveGaps: unread > 0 };
  }

  points(spans: Int32Array): PointValues {
    const [x, y] = [this.doubles(spans.length / 2), this.doubles(spans.length / 2)];
    const { readPoints } = this.scanner.kernel.exports;
    const unread = readPoints(this.bytes.byteOffset, spans.byteOffset, x.length, x.byteOffset, y.byteOffset);
    return { x, y, mayHaveGaps: unread > 0 };
  }

  /** NaN marks a time that the kernel left to `times.ts`. */
  times(spans: Int32Array): Numbers {
    const values = this.doubles(spans.length / 2);
    const { readTimes } = this.scanner.kernel.exports;
    const unread = readTimes(this.bytes.byteOffset, spans.byteOffset, values.length, values.byteOffset);
    return { values, mayHaveGaps: unread > 0 };
  }

  private doubles(count: number): Float64Array {
    // The kernel may write one too many.
    return this.scanner.kernel.doubles(count + 1).subarray(0, count);
  }
}
