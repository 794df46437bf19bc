import { gather, sequence } from '../base/arrays.js';
import { scratchKernel } from '../base/kernel.js';
import { SLOT_BYTES, formatDoubles } from '../base/number-text.js';
import { wktOfPolygons } from '../geometry/encoding/wkt.js';
import type { Polygon } from '../geometry/search/zone-index.js';
import { areaParts, type Parts } from '../geometry/encoding/parts.js';
import { Column, type Numbers, type RowSet, type Selection } from './column.js';
import type { Field } from './schema.js';
import { NULL, textsOf, type Texts } from './texts.js';

/* Columns whose values are at hand: computed by a step, or given by a program. */

/** Where arrays come from. They need not be zeroed. */
interface Allocator {
  copy(source: Uint8Array): Buffer;
  int32s(length: number): Int32Array;
}

const FRESH: Allocator = {
  copy: (source) => Buffer.alloc(source.length, source.length > 0 ? source : 0),
  int32s: (length) => new Int32Array(length),
};

/** As `String()` spells them. NaN is NULL. */
export function textsOfNumbers(values: Float64Array, memory = FRESH): Texts {
  const bytes = memory.copy(formatDoubles(scratchKernel(), values));
  const spans = memory.int32s(2 * values.length);
  const codes = memory.int32s(values.length);
  for (let i = 0, start = 0; i < values.length; i++, start += SLOT_BYTES) {
    const length = bytes[start + SLOT_BYTES - 1];
    spans[2 * i] = start;
    spans[2 * i + 1] = start + length;
    codes[i] = length === 0 ? NULL : i;
  }
  return { dictionary: { bytes, spans }, codes };
}

/** NaN is a missing value. */
export class NumberColumn extends Column {
  constructor(
    field: Field,
    private readonly values: Float64Array,
  ) {
    super(field);
  }

  override numbers(rows: Selection): Numbers {
    return { values: rows ? gather(this.values, rows) : this.values, mayHaveGaps: true };
  }

  texts(rows: Selection): Texts {
    return textsOfNumbers(this.numbers(rows).values);
  }
}

export class TextColumn extends Column {
  constructor(
    field: Field,
    private readonly values: Texts,
  ) {
    super(field);
  }

  texts(rows: Selection): Texts {
    const { dictionary, codes } = this.values;
    return { dictionary, codes: rows ? gather(codes, rows) : codes };
  }
}

/** Areas that are made when they are asked for. */
export class AreaColumn extends Column {
  constructor(
    field: Field,
    private readonly count: number,
    private readonly areaAt: (row: number) => Polygon[],
  ) {
    super(field);
  }

  override polygons(row: number): Polygon[] {
    return this.areaAt(row);
  }

  override parts(row: number): Parts {
    return areaParts(this.areaAt(row));
  }

  texts(rows: Selection = sequence(this.count)): Texts {
    return textsOf(Array.from(rows, (row) => wktOfPolygons(this.areaAt(row))));
  }
}

export function rowSetOf(count: number, columns: Column[]): RowSet {
  return { count, columns };
}
