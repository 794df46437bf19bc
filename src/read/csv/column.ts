import { gather, sequence, type NumberArray } from '../../base/arrays.js';
import {
  Column,
  type Numbers,
  type PointValues,
  type Selection,
  type TimeOptions,
} from '../../table/column.js';
import type { Field } from '../../table/schema.js';
import type { Dictionary, Texts } from '../../table/texts.js';
import { couldMarkThousands, parseNumber, parsePoint } from '../../table/values.js';
import { fieldText, unquoted } from './fields.js';
import type { CsvLayout } from './layout.js';
import type { Scan } from './scanner.js';

const POINT = 46;

/** What a column needs of `CsvRows`. */
interface ScannedRows {
  readonly count: number;
  readonly bytes: Buffer;
  readonly layout: CsvLayout;
  readonly scan: Scan;
  owned<T extends NumberArray>(array: T): T;
}

type Reading = 'numbers' | 'points' | 'times';

/** One column of a block. The kernel reads the usual spellings, and `values.ts` whatever it leaves. */
export class CsvColumn extends Column {
  private dictionary: Dictionary | undefined;
  private readonly whole: Partial<Record<Reading, PointValues>> = {};
  private rowsRead = 0;

  constructor(
    field: Field,
    private readonly records: ScannedRows,
    private readonly position: number,
  ) {
    super(field);
  }

  texts(rows: Selection): Texts {
    const { records } = this;
    if (!this.dictionary) {
      const { bytes, scan, layout } = records;
      const spans = records.owned(scan.spans(this.position));
      this.dictionary = scan.hasQuotes ? unquoted(bytes, spans, layout) : { bytes, spans };
    }
    return { dictionary: this.dictionary, codes: rows ?? sequence(records.count) };
  }

  override numbers(rows: Selection): Numbers {
    const { x, mayHaveGaps } = this.values('numbers', rows);
    return { values: x, mayHaveGaps };
  }

  override points(rows: Selection): PointValues {
    return this.values('points', rows);
  }

  override times(rows: Selection, options: TimeOptions): Float64Array {
    const { x, mayHaveGaps } = this.values('times', rows);
    return mayHaveGaps ? this.withOtherTimes(x.slice(), rows, options) : x;
  }

  /** A few rows are read alone. Once half as many as the block has were asked for, all are read and remembered. */
  private values(reading: Reading, rows: Selection): PointValues {
    if (rows && !this.whole[reading] && (this.rowsRead += rows.length) < this.records.count / 2)
      return this.read(reading, rows);
    const all = (this.whole[reading] ??= this.read(reading, undefined));
    if (!rows) return all;
    const x = gather(all.x, rows);
    return { x, y: reading === 'points' ? gather(all.y, rows) : x, mayHaveGaps: all.mayHaveGaps };
  }

  private read(reading: Reading, rows: Selection): PointValues {
    const { records, field } = this;
    const { scan, layout } = records;
    const spans = scan.spans(this.position, rows);
    if (reading === 'times') {
      const { values, mayHaveGaps } = scan.times(spans);
      const times = records.owned(values);
      return { x: times, y: times, mayHaveGaps };
    }
    const values = reading === 'points' ? scan.points(spans) : scan.numbers(spans, field.decimalMark ?? '.');
    const { x, y } = values;
    let mayHaveGaps = false;
    for (let i = values.mayHaveGaps ? 0 : x.length; i < x.length; i++) {
      if (!Number.isNaN(x[i])) continue;
      if (spans[2 * i] < spans[2 * i + 1]) {
        const text = fieldText(scan.bytes, spans[2 * i], spans[2 * i + 1], layout);
        if (reading === 'points') [x[i], y[i]] = parsePoint(text) ?? [NaN, NaN];
        else x[i] = parseNumber(text, field, layout.delimiter);
      }
      mayHaveGaps ||= Number.isNaN(x[i]);
    }
    if (reading === 'numbers' && field.isPointAmbiguous && this.refuseThousands(x, spans)) mayHaveGaps = true;
    const ownX = records.owned(x);
    return { x: ownX, y: reading === 'points' ? records.owned(y) : ownX, mayHaveGaps };
  }

  /** The kernel has read `1.250` as a fraction. Says whether there was any such value. */
  private refuseThousands(values: Float64Array, spans: Int32Array): boolean {
    const { bytes, layout } = this.records;
    let hasRefused = false;
    for (let i = 0; i < values.length; i++) {
      let at = spans[2 * i];
      while (at < spans[2 * i + 1] && bytes[at] !== POINT) at++;
      if (
        at === spans[2 * i + 1] ||
        !couldMarkThousands(fieldText(bytes, spans[2 * i], spans[2 * i + 1], layout))
      )
        continue;
      values[i] = NaN;
      hasRefused = true;
    }
    return hasRefused;
  }
}
