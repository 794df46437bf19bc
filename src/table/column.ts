import type { Points } from '../geometry/box.js';
import { polygonsOfGeometry, type Geometry } from '../geometry/encoding/geojson.js';
import { areaParts, partsOfGeometry, type Parts } from '../geometry/encoding/parts.js';
import { decodeGeometry, partsOfText } from '../geometry/encoding/text.js';
import { geometryOfWkb } from '../geometry/encoding/wkb.js';
import type { Polygon } from '../geometry/search/zone-index.js';
import { wallClockOf } from './time-zones.js';
import { isStrayNumber, TimeParser } from './times.js';
import { isMissing, parseNumber, parsePoint } from './values.js';
import { polygonsOfWkt } from '../geometry/encoding/wkt.js';
import type { Field, DateOrder } from './schema.js';
import { entryText, NULL, type Texts } from './texts.js';

/** Rows of a column by number, or undefined for all. A source's rows ascend, and may repeat after a join. */
export type Selection = Int32Array | undefined;

/** NaN stands for a value that is missing or cannot be read, and every other is finite. */
export interface Numbers {
  values: Float64Array;
  /** False if there is certainly no NaN, which saves looking for one. */
  mayHaveGaps: boolean;
}

/** A point with NaN in x or y is missing or cannot be read. */
export interface PointValues extends Points {
  mayHaveGaps: boolean;
}

export interface TimeOptions {
  /** The zone on whose wall clock instants are read; UTC by default. */
  zone?: string;
  /** Overrules the field's own. */
  dateOrder?: DateOrder;
  /** See `TimeColumns`. */
  holdsDates?: boolean;
}

/**
 * The values of one column, decoded only when they are asked for, and as what the asker needs. Every value has a
 * text, and is by definition what that text reads as; a subclass overrides the readings for which it has a shortcut.
 * Results are read-only, and valid for as long as the column's row set is.
 */
export abstract class Column {
  constructor(readonly field: Field) {}

  /** Each value as CSV spells it, without quotes. Long integers and decimals have all their digits. */
  abstract texts(rows: Selection): Texts;

  /** For a column that stores its geometry as well-known binary: those bytes. */
  wkb?(rows: Selection): Texts;

  /** For a column that has its geometry decoded. */
  geometry?(row: number): Geometry | undefined;

  /** For a column from JSON: 1 for each value whose text is JSON and not a string. Empty text is then null. */
  literals?(rows: Selection): Uint8Array;

  numbers(rows: Selection): Numbers {
    const { dictionary, codes } = this.texts(rows);
    const values = Float64Array.from(codes, (code) => parseNumber(entryText(dictionary, code), this.field));
    return { values, mayHaveGaps: true };
  }

  points(rows: Selection): PointValues {
    const { dictionary, codes } = this.texts(rows);
    const [x, y] = [new Float64Array(codes.length), new Float64Array(codes.length)];
    codes.forEach((code, i) => ([x[i], y[i]] = parsePoint(entryText(dictionary, code)) ?? [NaN, NaN]));
    return { x, y, mayHaveGaps: true };
  }

  /** Wall-clock milliseconds since 1970, rounded down; NaN where there is no time. */
  times(rows: Selection, options: TimeOptions): Float64Array {
    return this.withOtherTimes(undefined, rows, options);
  }

  /** Fills the gaps in the times that a shortcut has read. */
  protected withOtherTimes(
    known: Float64Array | undefined,
    rows: Selection,
    { zone, dateOrder = this.field.dateOrder, holdsDates }: TimeOptions,
  ): Float64Array {
    const { dictionary, codes } = this.texts(rows);
    const { bytes, spans } = dictionary;
    const parser = new TimeParser(dateOrder);
    const wallClock = wallClockOf(zone);
    const times = known ?? new Float64Array(codes.length).fill(NaN);
    for (let i = 0; i < times.length; i++) {
      const code = codes[i];
      if (!Number.isNaN(times[i]) || code === NULL) continue;
      let time = parser.parseBytes(bytes, spans[2 * code], spans[2 * code + 1]);
      if (Number.isNaN(time)) {
        const text = entryText(dictionary, code);
        if (!(holdsDates && isStrayNumber(text))) time = parser.parse(text);
      }
      times[i] = parser.isInstant && !Number.isNaN(time) ? wallClock(time) : time;
    }
    return times;
  }

  /** The polygons of one value; none if it is missing or not an area. Throws if it is not well formed. */
  polygons(row: number): Polygon[] {
    const text = this.text(row);
    if (text.length < 20 && isMissing(text)) return [];
    const geometry = decodeGeometry(text);
    return geometry ? polygonsOfGeometry(geometry) : polygonsOfWkt(text);
  }

  /** The geometry of one value, of any kind; empty if it is missing. Throws if it is not well formed. */
  parts(row: number): Parts {
    if (this.wkb) {
      const { dictionary, codes } = this.wkb(Int32Array.of(row));
      const [start, end] = codes[0] === NULL ? [0, 0] : dictionary.spans.subarray(2 * codes[0]);
      return start < end
        ? partsOfGeometry(geometryOfWkb(dictionary.bytes.subarray(start, end)))
        : areaParts([]);
    }
    const text = this.text(row);
    return text.length < 20 && isMissing(text) ? areaParts([]) : partsOfText(text);
  }

  text(row: number): string {
    const { dictionary, codes } = this.texts(Int32Array.of(row));
    return entryText(dictionary, codes[0]);
  }
}

/** Rows that are stored together: a block of CSV, a stretch of a row group, a held file, or computed values. */
export interface RowSet {
  readonly count: number;
  readonly columns: readonly Column[];
}
