import { deepStrictEqual, equal, ok } from 'node:assert';
import fc from 'fast-check';
import { parquetReadObjects, type CompressionCodec } from 'hyparquet';
import t from 'tap';
import { DataError } from '../dist/lib/base/errors.js';
import type { Statistics } from '../dist/lib/read/format.js';
import { wktOfGeometry, type Geometry } from '../dist/lib/geometry/encoding/geojson.js';
import type { ParquetUnit } from '../dist/lib/read/parquet/open.js';
import { TextColumn } from '../dist/lib/table/array-columns.js';
import type { Column, Selection } from '../dist/lib/table/column.js';
import { stringsOf } from '../dist/lib/table/texts.js';
import {
  openBytes,
  parquetBytes,
  rowsOf,
  throughJson,
  unitsOf,
  type Encoding,
  type Opened,
  type SchemaElement,
  type WriteOptions,
} from './fixtures/parquet.js';
import { holds, randomFrom } from './fixtures/properties.js';

type Random = () => number;

/** A kind of column: its schema, how to make a value, and the text of what hyparquet reads. */
interface Kind {
  element: Omit<SchemaElement, 'name'>;
  below?: SchemaElement[];
  make: (random: Random) => unknown;
  text?: (value: never) => string;
  encodings?: Encoding[];
}

const below = (random: Random, limit: number): number => Math.floor(random() * limit);
const oneOf = <T>(random: Random, choices: readonly T[]): T => choices[below(random, choices.length)];
const listOf = <T>(random: Random, item: () => T): T[] => Array.from({ length: below(random, 4) }, item);
const bits = (random: Random, count: number): bigint =>
  BigInt.asIntN(
    1 + below(random, count),
    (BigInt(below(random, 2 ** 32)) << 32n) + BigInt(below(random, 2 ** 32)),
  );
const position = (random: Random): number[] => [below(random, 3600) / 10 - 180, 90 * random()];

const INTEGERS: Encoding[] = ['DELTA_BINARY_PACKED', 'BYTE_STREAM_SPLIT'];
const BYTE_ARRAYS: Encoding[] = ['DELTA_BYTE_ARRAY', 'DELTA_LENGTH_BYTE_ARRAY'];
const ODD_DOUBLES = [NaN, Infinity, -Infinity, 0, 1e21, 1e-7, 5e-324];

function timestamps(unit: 'MILLIS' | 'MICROS' | 'NANOS', digits: number, isAdjustedToUTC: boolean): Kind {
  const perSecond = 10n ** BigInt(digits);
  return {
    element: { type: 'INT64', logical_type: { type: 'TIMESTAMP', unit, isAdjustedToUTC } },
    make: (random) => bits(random, { MILLIS: 52, MICROS: 62, NANOS: 63 }[unit]),
    encodings: INTEGERS,
    text(ticks: bigint) {
      const fraction = ((ticks % perSecond) + perSecond) % perSecond;
      const time = new Date(1000 * Number((ticks - fraction) / perSecond)).toISOString().slice(0, -5);
      const decimals = `.${String(fraction).padStart(digits, '0')}`.replace(/\.?0*$/, '');
      return `${time.replace('T', ' ')}${decimals}${isAdjustedToUTC ? 'Z' : ''}`;
    },
  };
}

/** Small enough that hyparquet's doubles have all their digits. */
function decimals(element: Kind['element']): Kind {
  return {
    element: { ...element, converted_type: 'DECIMAL', precision: 9, scale: 3 },
    make: (random) => bits(random, 29),
  };
}

function geometries(make: (random: Random) => Geometry): Kind {
  return {
    element: { type: 'BYTE_ARRAY', logical_type: { type: 'GEOMETRY' } },
    make,
    text: (value) => wktOfGeometry(value, true),
  };
}

const KINDS: Kind[] = [
  { element: { type: 'BOOLEAN' }, make: (random) => random() < 0.5, encodings: ['RLE'] },
  { element: { type: 'INT32' }, make: (random) => Number(bits(random, 32)), encodings: INTEGERS },
  { element: { type: 'INT32', converted_type: 'UINT_32' }, make: (random) => below(random, 2 ** 32) },
  { element: { type: 'INT64' }, make: (random) => bits(random, 64), encodings: INTEGERS },
  {
    element: { type: 'INT64', converted_type: 'UINT_64' },
    make: (random) => BigInt.asUintN(64, bits(random, 64)),
  },
  { element: { type: 'DOUBLE' }, make: (random) => 200 * random() - 100, encodings: ['BYTE_STREAM_SPLIT'] },
  {
    element: { type: 'DOUBLE' },
    make: (random) => oneOf(random, ODD_DOUBLES),
    text: (value: number) => (Number.isNaN(value) ? '' : String(value)),
  },
  {
    element: { type: 'FLOAT' },
    make: (random) => (below(random, 2e5) - 1e5) / 1000,
    text: (value: number) => String(Number(value.toFixed(3))),
    encodings: ['BYTE_STREAM_SPLIT'],
  },
  decimals({ type: 'INT32' }),
  decimals({ type: 'INT64' }),
  decimals({ type: 'FIXED_LEN_BYTE_ARRAY', type_length: 11 }),
  decimals({ type: 'BYTE_ARRAY' }),
  {
    element: { type: 'INT32', converted_type: 'DATE' },
    make: (random) => Number(bits(random, 24)),
    text: (date: Date) => date.toISOString().split('T')[0],
  },
  timestamps('MILLIS', 3, true),
  timestamps('MICROS', 6, false),
  timestamps('NANOS', 9, true),
  {
    element: { type: 'BYTE_ARRAY', converted_type: 'UTF8' },
    make: (random) =>
      listOf(random, () => oneOf(random, ['a', '12.5', 'é', '日本', ',"\n', 'x'.repeat(130)])).join(''),
    encodings: BYTE_ARRAYS,
  },
  geometries((random) => ({ type: 'Point', coordinates: position(random) })),
  geometries((random) => {
    const ring = [position(random), position(random), position(random)];
    return oneOf(random, [
      { type: 'Point', coordinates: [...ring[0], 7] },
      { type: 'Polygon', coordinates: [[...ring, ring[0]]] },
      { type: 'LineString', coordinates: ring },
    ]);
  }),
  {
    element: { num_children: 2 },
    below: ['x', 'y'].map((name) => ({ name, type: 'DOUBLE', repetition_type: 'REQUIRED' })),
    make: (random) => ({ x: random(), y: random() }),
    text: ({ x, y }: { x: number; y: number }) => `POINT (${x} ${y})`,
  },
  {
    element: { num_children: 1, converted_type: 'LIST' },
    below: [
      { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
      { name: 'element', repetition_type: 'OPTIONAL', num_children: 2 },
      { name: 'note', repetition_type: 'OPTIONAL', type: 'BYTE_ARRAY', converted_type: 'UTF8' },
      { name: 'counts', repetition_type: 'REQUIRED', num_children: 1, converted_type: 'LIST' },
      { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
      { name: 'element', repetition_type: 'REQUIRED', type: 'INT32' },
    ],
    make: (random) =>
      listOf(random, () => ({
        note: oneOf(random, ['a"', 'é', null]),
        counts: listOf(random, () => below(random, 9)),
      })),
    text: (value) => JSON.stringify(value),
  },
];

const CODECS: CompressionCodec[] = [
  'UNCOMPRESSED',
  'SNAPPY',
  'SNAPPY',
  'GZIP',
  'BROTLI',
  'ZSTD',
  'LZ4',
  'LZ4_RAW',
];

function randomTable(random: Random, maxRows: number): { kinds: Kind[]; options: WriteOptions } {
  const count = 1 + below(random, maxRows);
  const kinds = Array.from({ length: 1 + below(random, 4) }, () => oneOf(random, KINDS));
  const schema: SchemaElement[] = [{ name: 'root', num_children: kinds.length }];
  const columnData = kinds.map((kind, i) => {
    const name = `c${i}`;
    const nulls = oneOf(random, [undefined, 0, 0.01, 0.5, 1]);
    schema.push(
      { name, ...kind.element, repetition_type: nulls === undefined ? 'REQUIRED' : 'OPTIONAL' },
      ...(kind.below ?? []),
    );
    const few = Array.from({ length: oneOf(random, [0, 0, 1, 5, 600]) }, () => kind.make(random));
    const value = (): unknown => (few.length > 0 ? oneOf(random, few) : kind.make(random));
    const data = Array.from({ length: count }, () => (random() < (nulls ?? 0) ? null : value()));
    return {
      name,
      data,
      encoding: oneOf(random, [undefined, undefined, 'PLAIN', ...(kind.encodings ?? [])] as const),
    };
  });
  const pageSize = Math.max(oneOf(random, [40, 1000, 1 << 20]), count >> 2);
  return {
    kinds,
    options: { columnData, schema, pageSize, rowGroupSize: Math.ceil(count / oneOf(random, [1, 1, 3])) },
  };
}

async function textsByHyparquet(kinds: Kind[], options: WriteOptions): Promise<string[][]> {
  const ticks = (value: bigint): bigint => value;
  const rows = await parquetReadObjects({
    file: new Uint8Array(parquetBytes({ ...options, codec: 'UNCOMPRESSED' })).buffer,
    parsers: {
      timestampFromMilliseconds: ticks,
      timestampFromMicroseconds: ticks,
      timestampFromNanoseconds: ticks,
    },
  });
  return rows.map((row) =>
    kinds.map(({ text = String }, i) => ((row[`c${i}`] ?? null) === null ? '' : text(row[`c${i}`] as never))),
  );
}

/** Pieces of random sizes, of which some go to other threads. Each comes with the number of its first row. */
function* piecesOf({ file }: Opened, random: Random): Generator<[ParquetUnit, number]> {
  let row = 0;
  for (const whole of unitsOf(file)) {
    for (let rest: ParquetUnit | undefined = whole, piece; rest; row += piece.endRow - piece.firstRow) {
      [piece, rest] = file.split(throughJson(rest), whole.size * oneOf(random, [0.001, 0.1, 0.4, 1]));
      if (random() < 0.8) yield [piece, row];
    }
  }
}

function randomSelection(random: Random, count: number): Selection {
  const share = oneOf(random, [undefined, undefined, 0, 0.01, 0.5, 1.5]);
  if (share === undefined) return undefined;
  return Int32Array.from({ length: Math.ceil(share * count) }, () => below(random, count)).sort();
}

/** 0 and -0 are the same number, and have the same text. */
const plain = (values: Float64Array): number[] => Array.from(values, (value) => value + 0);

function assertShortcuts(column: Column, rows: Selection): void {
  const byText = new TextColumn(column.field, column.texts(rows));
  const [numbers, points] = [column.numbers(rows), column.points(rows)];
  deepStrictEqual(plain(numbers.values), plain(byText.numbers(undefined).values));
  ok(numbers.mayHaveGaps || !numbers.values.includes(NaN));
  const { x, y } = byText.points(undefined);
  deepStrictEqual([plain(points.x), plain(points.y)], [plain(x), plain(y)]);
  ok(points.mayHaveGaps || !x.includes(NaN));
  for (const zone of [undefined, '+05:30'])
    deepStrictEqual(plain(column.times(rows, { zone })), plain(byText.times(undefined, { zone })));
  if (column.field.type !== 'shape') return;
  for (let i = 0; i < Math.min(x.length, 20); i++)
    deepStrictEqual(column.polygons(rows?.[i] ?? i), byText.polygons(i));
}

function assertBounds(statistics: Statistics, index: number, column: Column): void {
  const holdsAll = (values: Float64Array, min = -Infinity, max = Infinity): void =>
    ok(!values.some((value) => value < min || value > max));
  const [numbers, times, box] = [
    statistics.numbers(index),
    statistics.times(index),
    statistics.extent(index),
  ];
  if (numbers) holdsAll(column.numbers(undefined).values, numbers.min, numbers.max);
  if (times) holdsAll(column.times(undefined, {}), times.min, times.max);
  if (box) holdsAll(column.points(undefined).x, box.minX, box.maxX);
  if (box) holdsAll(column.points(undefined).y, box.minY, box.maxY);
}

const seeds = { seed: fc.noShrink(fc.noBias(fc.integer())) };

void t.test('every piece and selection is what hyparquet reads', (t) =>
  holds(t, 120, seeds, async ({ seed }: { seed: number }) => {
    const random: Random = randomFrom(seed);
    const { kinds, options } = randomTable(random, random() < 0.03 ? 20_000 : 500);
    const expected = await textsByHyparquet(kinds, options);
    const opened = await openBytes(
      parquetBytes({ ...options, codec: oneOf(random, CODECS) }),
      random() < 0.5,
    );
    deepStrictEqual(opened.file.sample, expected.slice(0, Math.min(100, unitsOf(opened.file)[0].endRow)));

    // Results are compared late, as they must last as long as their rows do.
    const keptChecks: (() => void)[] = [];
    for (const [piece, firstRow] of piecesOf(opened, random)) {
      let row = firstRow;
      for (const set of opened.decoder.decode(piece)) {
        const own = expected.slice(row, (row += set.count));
        const ask = (columns: readonly Column[]): (() => void) => {
          const [index, rows] = [below(random, kinds.length), randomSelection(random, set.count)];
          const texts = columns[index].texts(rows);
          const wanted = (rows ? Array.from(rows, (i) => own[i]) : own).map((fields) => fields[index]);
          return () => deepStrictEqual(stringsOf(texts), wanted);
        };
        for (const check of Array.from({ length: below(random, 6) }, () => ask(set.columns))) check();
        if (random() < 0.8) continue;
        const { columns } = set.keep();
        keptChecks.push(() => ask(columns)());
      }
      equal(row - firstRow, piece.endRow - piece.firstRow);
    }
    for (const check of keptChecks) check();
  }),
);

void t.test('shortcuts give what the text reads as, within the bounds of the statistics', (t) =>
  holds(t, 80, seeds, async ({ seed }: { seed: number }) => {
    const random: Random = randomFrom(seed);
    const opened = await openBytes(parquetBytes(randomTable(random, 200).options));
    for (const [piece] of piecesOf(opened, random)) {
      const statistics = opened.file.statistics?.(piece);
      ok(statistics);
      for (const { count, columns } of opened.decoder.decode(piece)) {
        columns.forEach((column, index) => {
          assertShortcuts(column, randomSelection(random, count));
          assertBounds(statistics, index, column);
        });
      }
    }
  }),
);

void t.test('a damaged file is read or refused by name, and nothing else happens', (t) =>
  holds(t, 50, seeds, async ({ seed }: { seed: number }) => {
    const random: Random = randomFrom(seed);
    const sound = parquetBytes({ ...randomTable(random, 60).options, codec: oneOf(random, CODECS) });
    for (let attempt = 0; attempt < 8; attempt++) {
      const bytes = Buffer.from(sound);
      const at = below(random, bytes.length);
      bytes.fill(
        oneOf(random, [0, 255, below(random, 256)]),
        at,
        Math.min(at + oneOf(random, [1, 1, 4]), bytes.length),
      );
      try {
        rowsOf(await openBytes(bytes, random() < 0.5));
      } catch (error) {
        if (!(error instanceof DataError && error.message.startsWith('in.parquet: '))) throw error;
      }
    }
  }),
);
