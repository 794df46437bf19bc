import type { Polygon } from '../../geometry/search/zone-index.js';
import {
  Column,
  type Numbers,
  type PointValues,
  type Selection,
  type TimeOptions,
} from '../../table/column.js';
import type { Field } from '../../table/schema.js';
import { NULL, type Texts } from '../../table/texts.js';
import { polygonsOfGeometry } from '../../geometry/encoding/geojson.js';
import { wallClockOf } from '../../table/time-zones.js';
import { geometryOfWkb } from '../../geometry/encoding/wkb.js';
import { HEAP, type Arena } from './arena.js';
import { wkbPoints } from './geometry.js';
import type { Reading, Readings } from './readings.js';
import { textsInOrder } from './spelling.js';
import { bytesAt, dense, lasting, pickRows, type Coded, type Values } from './values.js';

/** The stored values of a selection of a row set's rows. */
export type Fetch = (rows: Selection) => Coded;

/** With fewer, it is quicker to read each row's own value than the whole dictionary. */
const ROWS_PER_ENTRY = 3;

/** How many rows have asked for a reading of a dictionary, and at last its result for every entry. */
interface Use {
  rows: number;
  result?: unknown;
}

const dictionaries = new WeakMap<Values, Map<Reading<unknown>, Use>>();

/** A column that has one plain value, or none, in each row. */
export class LeafColumn extends Column {
  constructor(
    field: Field,
    protected readonly readings: Readings,
    protected readonly fetch: Fetch,
    protected readonly arena: Arena,
  ) {
    super(field);
  }

  texts(rows: Selection): Texts {
    // Text needs no converting, and whoever asks can make use of its dictionary.
    return this.textsBy(this.readings.texts, rows, this.field.type === 'text');
  }

  override numbers(rows: Selection): Numbers {
    if (!this.readings.numbers) return super.numbers(rows);
    const [numbers, codes] = this.read(this.readings.numbers, rows, this.field.type !== 'decimal');
    return this.spread(numbers, codes);
  }

  override times(rows: Selection, options: TimeOptions): Float64Array {
    if (!this.readings.times) return super.times(rows, options);
    const [values, codes] = this.read(this.readings.times, rows);
    const times = this.spread({ values, mayHaveGaps: true }, codes).values;
    if (!this.field.isInstant || options.zone === undefined) return times;
    const wallClock = wallClockOf(options.zone);
    const local = this.arena.doubles(times.length);
    for (let i = 0; i < times.length; i++) local[i] = Number.isNaN(times[i]) ? NaN : wallClock(times[i]);
    return local;
  }

  /** The same column, valid for ever. */
  keep(): LeafColumn {
    const all = lasting(this.fetch(undefined));
    const Kind = this.constructor as typeof LeafColumn;
    return new Kind(this.field, this.readings, (rows) => (rows ? pickRows(all, rows, 0, HEAP) : all), HEAP);
  }

  /**
   * The results of a reading, and which of them each row has. A dictionary is read whole, once, as soon as the rows
   * that have used it far outnumber its entries, or at once if the reading is cheap.
   */
  protected read<T>(reading: Reading<T>, rows: Selection, isCheap = false): [T, Int32Array | undefined] {
    const coded = this.fetch(rows);
    const { dictionaryArena } = coded.values;
    if (dictionaryArena) {
      let uses = dictionaries.get(coded.values);
      if (!uses) dictionaries.set(coded.values, (uses = new Map<Reading<unknown>, Use>()));
      let use = uses.get(reading);
      if (!use) uses.set(reading, (use = { rows: 0 }));
      use.rows += coded.codes?.length ?? 0;
      if (isCheap || use.rows >= ROWS_PER_ENTRY * coded.values.count)
        return [(use.result ??= reading(coded.values, dictionaryArena)) as T, coded.codes];
    }
    const { values, codes } = dense(coded, this.arena);
    return [reading(values, this.arena), codes];
  }

  protected textsBy(reading: Reading<Texts>, rows: Selection, isCheap: boolean): Texts {
    const [texts, codes] = this.read(reading, rows, isCheap);
    if (!codes) return texts;
    return {
      dictionary: texts.dictionary,
      codes: lookUpCodes(texts.codes, codes, this.arena.int32s(codes.length)),
    };
  }

  protected spread(numbers: Numbers, codes: Int32Array | undefined): Numbers {
    if (!codes) return numbers;
    const values = this.arena.doubles(codes.length);
    return { values, mayHaveGaps: lookUpNumbers(numbers.values, codes, values) || numbers.mayHaveGaps };
  }
}

const asStored: Reading<Texts> = ({ bytes, spans }, arena) => textsInOrder(bytes, spans, arena);

export class WkbColumn extends LeafColumn {
  override wkb(rows: Selection): Texts {
    return this.textsBy(asStored, rows, true);
  }

  override points(rows: Selection): PointValues {
    const [{ x, y, mayHaveGaps }, codes] = this.read(wkbPoints, rows);
    const [xs, ys] = [x, y].map((values) => this.spread({ values, mayHaveGaps }, codes));
    return { x: xs.values, y: ys.values, mayHaveGaps: xs.mayHaveGaps };
  }

  override polygons(row: number): Polygon[] {
    const { values, codes } = this.fetch(Int32Array.of(row));
    const code = codes ? codes[0] : 0;
    const bytes = code === NULL ? undefined : bytesAt(values, code);
    return bytes?.length ? polygonsOfGeometry(geometryOfWkb(bytes)) : [];
  }
}

/** Says whether any code was NULL. */
function lookUpNumbers(numbers: Float64Array, codes: Int32Array, into: Float64Array): boolean {
  let hasNull = false;
  for (let i = 0; i < codes.length; i++) {
    const code = codes[i];
    // A conditional expression would make V8 box every number.
    if (code >= 0) into[i] = numbers[code];
    else {
      into[i] = NaN;
      hasNull = true;
    }
  }
  return hasNull;
}

function lookUpCodes(entries: Int32Array, codes: Int32Array, into: Int32Array): Int32Array {
  for (let i = 0; i < codes.length; i++) into[i] = codes[i] < 0 ? codes[i] : entries[codes[i]];
  return into;
}
