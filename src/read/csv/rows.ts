import type { NumberArray } from '../../base/arrays.js';
import { toUtf8 } from '../bytes/encoding.js';
import type { SourceRows } from '../format.js';
import { CsvColumn } from './column.js';
import { newlineOf, type Block, type CsvLayout } from './layout.js';
import { CsvRecords } from './records.js';
import { Scanner, type Scan } from './scanner.js';

/** Scans again the rows that were kept after their own scanner moved on. */
let spare: Scanner | undefined;

/** The rows of one block. They borrow the scanner's memory until its next scan, unless they are kept. */
export class CsvRows implements SourceRows {
  readonly count: number;
  readonly bytes: Buffer;
  readonly columns: CsvColumn[];
  readonly records: CsvRecords;
  private readonly ownTable: Int32Array | undefined;

  static of(block: Block, layout: CsvLayout, scanner: Scanner): CsvRows {
    const text = toUtf8(block.bytes, newlineOf(layout));
    const { isUnterminated, failure } = block;
    const notes = { isUnterminated, failure, usedFallback: text !== block.bytes };
    return new CsvRows(layout, scanner.scan(text, layout), notes, false);
  }

  private constructor(
    readonly layout: CsvLayout,
    private latestScan: Scan,
    private readonly notes: ConstructorParameters<typeof CsvRecords>[2],
    private readonly isKept: boolean,
  ) {
    this.count = latestScan.count;
    this.bytes = isKept ? Buffer.from(latestScan.bytes) : latestScan.bytes;
    if (isKept) this.ownTable = latestScan.table.slice();
    this.columns = layout.fields.map((field, position) => new CsvColumn(field, this, position));
    this.records = new CsvRecords(this, latestScan, notes);
  }

  get scan(): Scan {
    if (!this.latestScan.isValid) this.latestScan = (spare ??= new Scanner()).scan(this.bytes, this.layout);
    return this.latestScan;
  }

  /** See `Scan`. */
  get table(): Int32Array {
    return this.ownTable ?? this.scan.table;
  }

  /** An array from the scan, made to last as long as these rows. */
  owned<T extends NumberArray>(array: T): T {
    return this.isKept ? (array.slice() as T) : array;
  }

  keep(): CsvRows {
    return this.isKept ? this : new CsvRows(this.layout, this.latestScan, this.notes, true);
  }
}
