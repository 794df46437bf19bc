import { deepStrictEqual } from 'node:assert';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { parquetMetadata, parquetRead, type FileMetaData, type SchemaElement } from 'hyparquet';
import t, { type Test } from 'tap';
import { geometryOfWkb } from '../dist/lib/geometry/encoding/wkb.js';
import { NumberColumn, rowSetOf, TextColumn } from '../dist/lib/table/array-columns.js';
import { Batch } from '../dist/lib/table/batch.js';
import type { Column, Selection } from '../dist/lib/table/column.js';
import { PLAIN_CSV, type Field, type Schema } from '../dist/lib/table/schema.js';
import { NULL, textsOf, type Texts } from '../dist/lib/table/texts.js';
import { parquet } from '../dist/lib/write/parquet/index.js';
import { SEED } from './fixtures/properties.js';

type Strings = (string | null)[];

const OPTIONS = { excel: false };
const SECOND = 1_000_000n;

/** Each value is JSON. */
class JsonColumn extends TextColumn {
  constructor(
    field: Field,
    private readonly json: string[],
  ) {
    const textOf = (one: string): string => (one.startsWith('"') ? (JSON.parse(one) as string) : one);
    super(field, textsOf(json.map((one) => (one === 'null' ? '' : textOf(one)))));
  }

  override literals(): Uint8Array {
    return Uint8Array.from(this.json, (one) => Number(!one.startsWith('"')));
  }
}

class WkbColumn extends TextColumn {
  constructor(field: Field, hex: string) {
    const bytes = Buffer.from(hex, 'hex');
    super(field, {
      dictionary: { bytes, spans: Int32Array.of(0, bytes.length) },
      codes: Int32Array.of(0, NULL),
    });
  }

  override wkb(rows: Selection): Texts {
    return this.texts(rows);
  }
}

const column = (field: Field, values: Strings): Column => new TextColumn(field, textsOf(values));
const numbers = (name: string, values: number[]): Column =>
  new NumberColumn({ name, type: 'number' }, Float64Array.from(values));
const micros = (iso: string): bigint => BigInt(Date.parse(`${iso}Z`)) * 1000n;

function schemaOf(columns: Column[], more: Partial<Schema> = {}): Schema {
  return { fields: columns.map(({ field }) => field), hidden: [], spelling: PLAIN_CSV, ...more };
}

/** Each batch has an encoder of its own, and the pieces arrive cut into `cut` bytes. */
async function fileOf(schema: Schema, batches: Batch[], cut = Infinity): Promise<Buffer> {
  const written: Buffer[] = [];
  const assembler = parquet.assembler(schema, (bytes) => void written.push(Buffer.from(bytes)), OPTIONS);
  const add = async (pieces: Iterable<Uint8Array>): Promise<void> => {
    for (const piece of pieces)
      for (let at = 0; at < piece.length; at += cut) await assembler.add(piece.subarray(at, at + cut));
  };
  await assembler.start();
  for (const batch of batches) {
    const encoder = parquet.encoder(schema, OPTIONS);
    await add(encoder.encode(batch));
    await add(encoder.flush());
  }
  await assembler.finish();
  return Buffer.concat(written);
}

interface Table {
  metadata: FileMetaData;
  names: string[];
  types: string[];
  /** As they are stored, but for strings and geometries. */
  columns: unknown[][];
  geo?: { primary_column: string; version: string; columns: Record<string, Record<string, unknown>> };
}

function typeName({ type, converted_type: converted, logical_type: logical }: SchemaElement): string {
  return logical ? Object.values(logical).join(' ') : String(converted ?? type);
}

async function tableOf(bytes: Buffer): Promise<Table> {
  const file = new Uint8Array(bytes).buffer;
  const metadata = parquetMetadata(file, { geoparquet: false });
  const elements = metadata.schema.slice(1);
  // Without the annotations, hyparquet rounds nothing.
  const schema = metadata.schema.map((one) => ({
    ...one,
    converted_type: undefined,
    logical_type: undefined,
  }));
  let rows: unknown[][] = [];
  const onComplete = (all: unknown[][]): void => void (rows = all);
  await parquetRead({ file, metadata: { ...metadata, schema }, utf8: false, onComplete });
  const columns = elements.map(({ type, logical_type: logical }, i) =>
    rows.map(({ [i]: value }) => {
      if (!(value instanceof Uint8Array)) return value;
      if (!logical) return geometryOfWkb(value);
      return Buffer.from(value).toString(type === 'BYTE_ARRAY' ? 'utf8' : 'hex');
    }),
  );
  const geo = metadata.key_value_metadata?.find(({ key }) => key === 'geo')?.value;
  return {
    metadata,
    names: elements.map(({ name }) => name),
    types: elements.map(typeName),
    columns,
    geo: geo === undefined ? undefined : (JSON.parse(geo) as Table['geo']),
  };
}

async function written(columns: Column[], more?: Partial<Schema>): Promise<Table> {
  const count = columns[0].texts(undefined).codes.length;
  return tableOf(await fileOf(schemaOf(columns, more), [Batch.of(rowSetOf(count, columns))]));
}

type Case = [field: Partial<Field>, texts: Strings, type: string, stored?: unknown[]];

async function check(test: Test, base: Omit<Field, 'name'>, cases: Case[]): Promise<void> {
  for (const [field, texts, type, stored = texts] of cases) {
    const { types, columns } = await written([column({ name: 'a', ...base, ...field }, texts)]);
    test.strictSame([types[0], columns[0]], [type, stored], JSON.stringify(texts));
  }
}

await t.test('declared types are kept exactly', async (t) => {
  const eight = micros('2024-01-01T08:00:00');
  // prettier-ignore
  await check(t, { type: 'text' }, [
    [{}, ['', null, 'NA', '12', 'Zürich'], 'STRING'],
    [{ type: 'json' }, ['{"id":12345678901234567890}', null, '"a"'], 'JSON'],
    [{ type: 'boolean' }, ['true', null, 'false'], 'BOOLEAN', [true, null, false]],
    [{ type: 'number' }, ['1.5', null, 'NaN', '-Infinity', '1e+300'], 'DOUBLE', [1.5, null, NaN, -Infinity, 1e300]],
    [{ type: 'number' }, ['0', '-0', '0', '0', '0', '0'], 'DOUBLE', [0, -0, 0, 0, 0, 0]],
    [{ type: 'integer' }, ['9007199254740993', '-9223372036854775808', null], 'INT64', [2n ** 53n + 1n, -(2n ** 63n), null]],
    [{ type: 'integer' }, ['1', '18446744073709551615'], 'UINT_64', [1n, -1n]],
    [{ type: 'decimal', digits: [5, 2] }, ['-0.05', '100', '999.90'], 'DECIMAL 2 5', [-5, 10000, 99990]],
    [{ type: 'decimal', digits: [18, 1] }, ['12345678901234567.8'], 'DECIMAL 1 18', [123456789012345678n]],
    [{ type: 'decimal', digits: [38, 18] }, ['-0.000000000000000002', null], 'DECIMAL 18 38', [`${'ff'.repeat(15)}fe`, null]],
    [{ type: 'date' }, ['1969-12-31', '+010000-01-01', 'infinity', null], 'DATE', [-1, 2932897, 2 ** 31 - 1, null]],
    [{ type: 'time' }, ['2024-01-01 08:00:00.25', '1969-12-31 23:59:59.999999'], 'TIMESTAMP false MICROS', [eight + 250_000n, -1n]],
    [{ type: 'time', isInstant: true }, ['2024-01-01 08:00:00Z', '1970-01-01 00:00:00.000000001Z'], 'TIMESTAMP true NANOS', [eight * 1000n, 1n]],
    [{ type: 'time', isInstant: true }, ['2024-01-01 08:00:00Z', '2024-01-01 08:00:00'], 'STRING'],
    [{ type: 'time', isInstant: true }, [null], 'TIMESTAMP true MICROS'],
    [{ type: 'time' }, ['1500-01-01 00:00:00.000000001'], 'STRING'],
    [{ type: 'clock' }, ['00:01:00.25', null], 'TIME false MICROS', [60n * SECOND + 250_000n, null]],
    [{ type: 'clock' }, ['00:00:00.000000007'], 'TIME false NANOS', [7n]],
  ]);
});

await t.test('a value that belies a declared type is an error', async (t) => {
  await t.rejects(written([column({ name: 'id', type: 'integer' }, ['1', '1.5'])]), {
    name: 'DataError',
    message: 'column "id" cannot be written as Parquet: "1.5" does not fit its type, integer',
  });
});

await t.test('a guessed type is settled by all values, and loses none', async (t) => {
  const [april1st, april13th] = [micros('2014-04-01T00:00:00'), micros('2014-04-13T17:05:00')];
  // prettier-ignore
  await check(t, { type: 'number', isGuessed: true }, [
    [{}, ['1', '', 'NA', ' -7', '9223372036854775807'], 'INT64', [1n, null, null, -7n, 2n ** 63n - 1n]],
    [{}, ['1', '2.5', 'NaN', '1e3', '-73.991957999999997'], 'DOUBLE', [1, 2.5, null, 1000, -73.991958]],
    [{}, ['1.000000000000000056e-01'], 'DOUBLE', [0.1]],
    [{ decimalMark: ',' }, ['1,5', '2'], 'DOUBLE', [1.5, 2]],
    [{ decimalMark: ',' }, ['1,5', '1.234'], 'STRING'],
    [{}, ['10001', '08123', 'NA'], 'STRING'],
    [{}, ['1', '9223372036854775808'], 'STRING'],
    [{}, ['0.5', '9007199254740993'], 'STRING'],
    [{}, ['0.12345678901234567890123'], 'STRING'],
    [{}, ['1e-999'], 'STRING'],
    [{}, ['1', '-'], 'STRING'],
    [{}, ['1', '1.2.3'], 'STRING'],
    [{}, ['', ''], 'DOUBLE', [null, null]],
    [{ type: 'text' }, ['NA', 'None'], 'STRING'],
    [{ type: 'text' }, ['TRUE', 'false', ''], 'BOOLEAN', [true, false, null]],
    [{ type: 'text' }, ['1.13.10', '1.2.11'], 'STRING'],
    [{ type: 'text' }, ['', '1970-01-03'], 'DATE', [null, 2]],
    [{ type: 'time' }, ['NA', '4/1/2014', '4/13/2014 17:05'], 'TIMESTAMP false MICROS', [null, april1st, april13th]],
    [{ type: 'time' }, ['1/4/2014', '13/4/2014 17:05'], 'TIMESTAMP false MICROS', [april1st, april13th]],
    [{ type: 'time', dateOrder: 'dmy' }, ['1/4/2014 0:00'], 'TIMESTAMP false MICROS', [april1st]],
    [{ type: 'time' }, ['1/4/2014 0:00', '2/4/2014 0:00'], 'STRING'],
    [{ type: 'time' }, ['4/13/2014', '13/4/2014'], 'STRING'],
    [{ type: 'time' }, ['13/4/2014', '4/13/2014'], 'STRING'],
    [{ type: 'time' }, ['2014-04-13T19:05:00+02:00'], 'TIMESTAMP true MICROS', [april13th]],
    [{ type: 'time' }, ['2014-04-13T17:05:00Z', '2014-04-13 17:05:00'], 'STRING'],
    [{ type: 'time' }, ['2016-12-31 23:59:60'], 'STRING'],
    [{ type: 'time' }, ['2014-04-13 17:05', '1397408700'], 'STRING'],
  ]);
});

await t.test('numbers in text become the doubles that they spell', async (t) => {
  const spelled = fc
    .tuple(fc.integer({ min: -1e15 + 1, max: 1e15 - 1 }), fc.nat(12), fc.nat(8))
    .map(([digits, shift, places]) => (digits / 10 ** (shift + 3)).toFixed(Math.min(places, shift + 3)));
  const texts = fc.sample(spelled, { seed: 1, numRuns: 5000 });
  const { columns } = await written([column({ name: 'a', type: 'number', isGuessed: true }, texts)]);
  t.strictSame(
    texts.filter((text, i) => !Object.is(Number(text), columns[0][i])),
    [],
  );
});

await t.test('columns from JSON tell strings from literals', async (t) => {
  const json = [
    ['1', 'null'],
    ['"1"', '""'],
    ['true', 'false'],
    ['{"a":1}', '[2]'],
    ['1', '"one"'],
  ];
  const { types, columns } = await written(
    json.map((one, i) => new JsonColumn({ name: `c${i}`, type: 'text' }, one)),
  );
  t.strictSame(types, ['INT64', 'STRING', 'BOOLEAN', 'JSON', 'STRING']);
  t.strictSame(columns, [[1n, null], ['1', ''], [true, false], json[3], ['1', 'one']]);
});

await t.test('x and y gain a geometry, and names become distinct', async (t) => {
  const named = ['geometry', '', 'X'].map((name) => column({ name, type: 'text' }, ['a', 'b', 'c']));
  const { names, columns, geo } = await written(
    [numbers('x', [1, NaN, -3]), numbers('y', [2, 0, 4]), ...named],
    {
      point: { x: 0, y: 1 },
    },
  );
  t.strictSame(names, ['x', 'y', 'geometry', 'column_4', 'X_2', 'geometry_2']);
  t.strictSame(columns[5], [
    { type: 'Point', coordinates: [1, 2] },
    null,
    { type: 'Point', coordinates: [-3, 4] },
  ]);
  t.strictSame(geo, {
    version: '1.1.0',
    primary_column: 'geometry_2',
    columns: { geometry_2: { encoding: 'WKB', geometry_types: ['Point'], bbox: [-3, 2, 1, 4] } },
  });
});

await t.test('a point column becomes WKB in place, and other WKB passes through', async (t) => {
  const definition = { type: 'ProjectedCRS', name: 'Long Island' };
  const bigEndianLine = `000000000200000002${'00'.repeat(16)}${'3ff0000000000000'.repeat(2)}`;
  const { names, columns, geo } = await written(
    [
      new WkbColumn({ name: 'route', type: 'shape', crs: { name: 'EPSG:2263', definition } }, bigEndianLine),
      column({ name: 'place', type: 'text', isGuessed: true }, ['POINT Z (1000 2000 3)', '(5,6)']),
    ],
    { point: { point: 1, latitudeFirst: false } },
  );
  t.strictSame(names, ['route', 'place']);
  // prettier-ignore
  t.strictSame(columns, [
    [{ type: 'LineString', coordinates: [[0, 0], [1, 1]] }, null],
    [{ type: 'Point', coordinates: [1000, 2000, 3] }, { type: 'Point', coordinates: [5, 6] }],
  ]);
  t.equal(geo?.primary_column, 'place');
  t.strictSame(geo?.columns, {
    route: { encoding: 'WKB', geometry_types: ['LineString'], bbox: [0, 0, 1, 1], crs: definition },
    place: { encoding: 'WKB', geometry_types: ['Point', 'Point Z'], bbox: [5, 6, 1000, 2000], crs: null },
  });

  const swapped = await written([column({ name: 'lat_lon', type: 'point' }, ['40,-74'])], {
    point: { point: 0, latitudeFirst: true },
  });
  t.strictSame(swapped.columns, [[{ type: 'Point', coordinates: [-74, 40] }]]);
});

await t.test('a hidden shape becomes the geometry, with closed rings', async (t) => {
  const ids = numbers('id', [1, 2, 3]);
  const triangle = '((0 0, 4 0, 0 4))';
  const outlines = column({ name: 'outline', type: 'shape', hasSphericalEdges: true }, [
    `POLYGON ${triangle}`,
    `MULTIPOLYGON (${triangle}, ${triangle})`,
  ]);
  const batch = new Batch(3, Batch.of(rowSetOf(3, [ids])).slices, [
    { set: rowSetOf(2, [outlines]), rows: Int32Array.of(0, NULL, 1) },
  ]);
  const schema = schemaOf([ids], { hidden: [outlines.field], shape: ~0 });
  const { columns, geo } = await tableOf(await fileOf(schema, [batch]));
  // prettier-ignore
  const rings = [[[0, 0], [4, 0], [0, 4], [0, 0]]];
  t.strictSame(columns[1], [
    { type: 'Polygon', coordinates: rings },
    null,
    { type: 'MultiPolygon', coordinates: [rings, rings] },
  ]);
  t.strictSame(geo?.columns, {
    geometry: { encoding: 'WKB', geometry_types: ['MultiPolygon', 'Polygon'], edges: 'spherical' },
  });
});

await t.test('no rows give a valid file', async (t) => {
  const empty = [
    numbers('x', []),
    numbers('y', []),
    column({ name: 'at', type: 'time', isGuessed: true }, []),
  ];
  const { types, metadata, geo } = await written(empty, { point: { x: 0, y: 1 } });
  t.strictSame(types, ['DOUBLE', 'DOUBLE', 'TIMESTAMP false MICROS', 'BYTE_ARRAY']);
  t.equal(metadata.num_rows, 0n);
  t.strictSame(geo?.columns, { geometry: { encoding: 'WKB', geometry_types: [] } });
});

await t.test('row groups are bounded and have statistics, and the spool leaves nothing behind', async (t) => {
  const folder = mkdtempSync(join(tmpdir(), 'spatial-test-'));
  t.intercept(process, 'env', { value: { ...process.env, TMPDIR: folder } });
  t.teardown(() => rmSync(folder, { recursive: true }));
  const groupsOf = ({ metadata }: Table): unknown[] =>
    metadata.row_groups.map(({ num_rows: count, columns: [{ meta_data: chunk }] }) => [
      count,
      chunk?.statistics?.min_value,
      chunk?.statistics?.max_value,
    ]);

  const texts = Array.from({ length: 140_000 }, (_, i) => String(i)).concat('0.5');
  const late = await written([column({ name: 'a', type: 'number', isGuessed: true }, texts)]);
  t.ok(
    late.columns[0].length === texts.length &&
      late.columns[0].every((value, i) => value === Number(texts[i])),
  );
  t.strictSame(groupsOf(late), [
    [131_072n, -0, 131_071],
    [8929n, 0.5, 139_999],
  ]);
  t.strictSame(readdirSync(folder), []);

  const long = ['b', 'a', 'd', 'c'].map((letter) => letter.repeat(6 << 20));
  const wide = await written([
    column({ name: 'key', type: 'text' }, ['k', 'l', 'm', 'n']),
    column({ name: 'long', type: 'text' }, long),
  ]);
  t.ok(long.every((text, i) => text === wide.columns[1][i]));
  t.strictSame(groupsOf(wide), [
    [3n, 'k', 'm'],
    [1n, 'n', 'n'],
  ]);
});

await t.test('the bytes depend on neither batches nor cuts, and the values come back', async (t) => {
  const row = fc.tuple(
    fc.double({ noNaN: true, noDefaultInfinity: true }),
    fc.option(fc.string({ unit: 'grapheme' })),
    fc.option(fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n })),
  );
  const sizes = fc.integer({ min: 1, max: 30 });
  const property = fc.asyncProperty(
    fc.array(row, { minLength: 1, size: 'medium' }),
    sizes,
    sizes,
    async (rows, size, cut) => {
      const doubles = rows.map(([x]) => x);
      const [strings, integers] = [rows.map(([, text]) => text), rows.map(([, , integer]) => integer)];
      const columns = [
        numbers('x', doubles),
        column({ name: 'text', type: 'text' }, strings),
        column(
          { name: 'id', type: 'number', isGuessed: true },
          integers.map((integer) => String(integer ?? '')),
        ),
      ];
      const schema = schemaOf(columns, { point: { x: 0, y: 0 } });
      const all = Batch.of(rowSetOf(rows.length, columns));
      const positions = Int32Array.from(rows.keys());
      const batches = Array.from({ length: Math.ceil(rows.length / size) }, (_, i) =>
        all.select(positions.slice(i * size, (i + 1) * size)),
      );
      const whole = await fileOf(schema, [all]);
      deepStrictEqual(await fileOf(schema, batches, cut), whole);
      deepStrictEqual((await tableOf(whole)).columns.slice(0, 3), [doubles, strings, integers]);
    },
  );
  await t.resolves(fc.assert(property, { seed: SEED, numRuns: 50 }));
});

const ONE_TWO = '000000000000f03f0000000000000040';

await t.test('extended WKB is written as ISO WKB', async (t) => {
  const place = new WkbColumn({ name: 'place', type: 'point' }, `0101000020e6100000${ONE_TWO}`);
  const bytes = await fileOf(schemaOf([place]), [Batch.of(rowSetOf(1, [place]))]);
  const file = new Uint8Array(bytes).buffer;
  const [[stored]] = await new Promise<Uint8Array[][]>(
    (onComplete) => void parquetRead({ file, geoparquet: false, utf8: false, onComplete }),
  );
  t.equal(Buffer.from(stored).toString('hex'), `0101000000${ONE_TWO}`);
});

await t.test('WKB in a column that began as text is spelled out', async (t) => {
  const field: Field = { name: 'place', type: 'text', isGuessed: true };
  const columns = [column(field, ['POINT (3 4)']), new WkbColumn(field, `0101000000${ONE_TWO}`)];
  const batches = columns.map((one) => Batch.of(rowSetOf(1, [one])));
  const table = await tableOf(await fileOf(schemaOf([columns[0]]), batches));
  t.strictSame(table.columns, [['POINT (3 4)', 'POINT (1 2)']]);
});
