import { crc32 } from 'node:zlib';
import { parquetMetadata, type FileMetaData } from 'hyparquet';
import { ByteWriter, geojsonToWkb } from 'hyparquet-writer';
import { writeMetadata } from 'hyparquet-writer/src/metadata.js';
import { serializeTCompactProtocol } from 'hyparquet-writer/src/thrift.js';
import t from 'tap';
import type { Column } from '../dist/lib/table/column.js';
import { NULL, stringsOf } from '../dist/lib/table/texts.js';
import {
  openBytes,
  parquetBytes,
  rowsOf,
  unitsOf,
  type Opened,
  type SchemaElement,
  type WriteOptions,
} from './fixtures/parquet.js';

type Element = Omit<SchemaElement, 'name'>;

/** A file of one column, named `a`. */
function fileOf(
  element: Element,
  data: unknown[],
  options: Partial<WriteOptions> = {},
  below: SchemaElement[] = [],
): Buffer {
  const schema: SchemaElement[] = [
    { name: 'root', num_children: 1 },
    { name: 'a', repetition_type: 'OPTIONAL', ...element },
    ...below,
  ];
  return parquetBytes({ columnData: [{ name: 'a', data }], schema, ...options });
}

/** For what the writer will not write. */
function withFooter(bytes: Buffer, change: (metadata: FileMetaData) => void): Buffer {
  const metadata = parquetMetadata(bytes, { geoparquet: false });
  change(metadata);
  const writer = new ByteWriter();
  writeMetadata(writer, metadata as Parameters<typeof writeMetadata>[1]);
  const footerStart = bytes.length - 8 - metadata.metadata_length;
  return Buffer.concat([
    bytes.subarray(0, footerStart),
    Buffer.from(writer.getBuffer()),
    Buffer.from('PAR1'),
  ]);
}

/** Stores values of the type `stored`, and then calls them something else. */
function relabelled(stored: Element, data: unknown[], label: Element): Buffer {
  return withFooter(fileOf(stored, data, { statistics: false }), ({ schema, row_groups: [{ columns }] }) => {
    Object.assign(schema[1], label);
    Object.assign(columns[0].meta_data ?? {}, { type: schema[1].type });
  });
}

/** One version 1 page of `count` entries, with a checksum. */
function fileOfPage(
  element: Element,
  count: number,
  rows: number,
  body: Buffer,
  checksum = crc32(body),
): Buffer {
  const writer = new ByteWriter();
  const dataPage = { field_1: count, field_2: 0, field_3: 3, field_4: 3 };
  serializeTCompactProtocol(writer, {
    field_1: 0,
    field_2: body.length,
    field_3: body.length,
    field_4: checksum | 0,
    field_5: dataPage,
  });
  const page = Buffer.concat([Buffer.from(writer.getBuffer()), body]);
  const other = fileOf({ type: 'INT32' }, Array<number>(rows).fill(0), {
    codec: 'UNCOMPRESSED',
    statistics: false,
  });
  return withFooter(
    Buffer.concat([Buffer.from('PAR1'), page, other]),
    ({ schema, row_groups: [{ columns }] }) => {
      Object.assign(schema[1], element);
      const place = {
        data_page_offset: 4n,
        dictionary_page_offset: undefined,
        total_compressed_size: BigInt(page.length),
      };
      Object.assign(columns[0].meta_data ?? {}, place, { type: element.type, num_values: BigInt(count) });
    },
  );
}

function geo(column: object, primary = 'a'): Partial<WriteOptions> {
  return {
    kvMetadata: [
      { key: 'geo', value: JSON.stringify({ primary_column: primary, columns: { [primary]: column } }) },
    ],
  };
}

function firstColumn({ file, decoder }: Opened): Column {
  const [rows] = decoder.decode(unitsOf(file)[0]);
  return rows.columns[0];
}

const textsIn = async (bytes: Buffer): Promise<string[]> => rowsOf(await openBytes(bytes)).flat();
const fixed = (length: number): Element => ({ type: 'FIXED_LEN_BYTE_ARRAY', type_length: length });
const hex = (digits: string): Buffer => Buffer.from(digits.replaceAll(' ', ''), 'hex');
const doubles = (...names: string[]): SchemaElement[] =>
  names.map((name) => ({ name, type: 'DOUBLE', repetition_type: 'REQUIRED' }));
const point = (...coordinates: number[]): Uint8Array => geojsonToWkb({ type: 'Point', coordinates });
const RING = [
  [0, 0],
  [10, 0],
  [0, 10],
  [0, 0],
];
const TRIANGLE = geojsonToWkb({ type: 'Polygon', coordinates: [RING] });
const BINARY: Element = { type: 'BYTE_ARRAY' };

void t.test('INT96 times are instants', async (t) => {
  const value = Buffer.alloc(12);
  value.writeBigInt64LE(12_600_000_000_001n);
  value.writeInt32LE(2_460_312, 8);
  const opened = await openBytes(relabelled(fixed(12), [value, null], { type: 'INT96' }));
  t.same(opened.file.fields, [{ name: 'a', type: 'time', isInstant: true }]);
  t.same(rowsOf(opened), [['2024-01-02 03:30:00.000000001Z'], ['']]);
  t.strictSame(
    [...firstColumn(opened).times(undefined, { zone: 'America/New_York' })],
    [Date.UTC(2024, 0, 1, 22, 30), NaN],
  );
});

void t.test('decimals keep their digits, and are rounded once', async (t) => {
  const decimal: Element = { ...fixed(16), converted_type: 'DECIMAL', precision: 38, scale: 18 };
  const opened = await openBytes(
    fileOf(decimal, [-73_971_428n * 10n ** 12n, 12345678901234567891n * 10n ** 18n + 1n, 0n, -5n]),
  );
  const texts = ['-73.971428', '12345678901234567891.000000000000000001', '0', '-0.000000000000000005'];
  t.same(opened.file.fields[0].digits, [38, 18]);
  t.same(rowsOf(opened).flat(), texts);
  t.same([...firstColumn(opened).numbers(undefined).values], texts.map(Number));
});

void t.test('JSON is kept as it is spelled', async (t) => {
  const json = '{"id": 12345678901234567891, "fare": 1.10}';
  const opened = await openBytes(relabelled(BINARY, [Buffer.from(json)], { converted_type: 'JSON' }));
  t.same([opened.file.fields[0].type, rowsOf(opened)], ['json', [[json]]]);
});

void t.test('rare types have a text', async (t) => {
  const intervals = [hex('0e000000 02000000 fcf93600'), Buffer.alloc(12)];
  t.same(await textsIn(relabelled(fixed(12), intervals, { converted_type: 'INTERVAL' })), [
    'P1Y2M2DT1H2.94S',
    'PT0S',
  ]);
  const uuid = '00112233-4455-6677-8899-aabbccddeeff';
  t.same(await textsIn(fileOf({ ...fixed(16), logical_type: { type: 'UUID' } }, [uuid])), [uuid]);
  t.same(await textsIn(fileOf({ ...fixed(2), logical_type: { type: 'FLOAT16' } }, [-1.5, Infinity])), [
    '-1.5',
    'Infinity',
  ]);
  t.same(await textsIn(fileOf({ type: 'INT64', converted_type: 'UINT_64' }, [2n ** 64n - 1n])), [
    '18446744073709551615',
  ]);
  t.same(await textsIn(fileOf(BINARY, [Buffer.from('é'), hex('c3'), hex('a9')])), ['é', 'c3', 'a9']);
  t.same(await textsIn(relabelled(BINARY, [hex('61c3')], { converted_type: 'UTF8' })), ['a\ufffd']);
});

void t.test('infinite dates are no damage, and no times', async (t) => {
  const nanos: Element = { logical_type: { type: 'TIMESTAMP', unit: 'NANOS', isAdjustedToUTC: true } };
  for (const bytes of [
    relabelled({ type: 'INT32' }, [2 ** 31 - 1, 1 - 2 ** 31], { converted_type: 'DATE' }),
    fileOf({ type: 'INT64', ...nanos }, [2n ** 63n - 1n, 1n - 2n ** 63n]),
  ]) {
    const opened = await openBytes(bytes);
    t.same(rowsOf(opened).flat(), ['infinity', '-infinity']);
    t.strictSame([...firstColumn(opened).times(undefined, {})], [NaN, NaN]);
    t.equal(opened.file.statistics?.(unitsOf(opened.file)[0]).times(0), undefined);
  }
});

void t.test('a time of day is a clock', async (t) => {
  const opened = await openBytes(
    fileOf({ type: 'INT32', converted_type: 'TIME_MILLIS' }, [600_250, 86_400_000]),
  );
  t.same([opened.file.fields[0].type, rowsOf(opened).flat()], ['clock', ['00:10:00.25', '24:00:00']]);
});

void t.test('columns of the same name are both read', async (t) => {
  const bytes = parquetBytes({
    columnData: [
      { name: 'twin1', data: [1] },
      { name: 'twin2', data: ['x'] },
    ],
  });
  const opened = await openBytes(
    Buffer.from(bytes.toString('latin1').replaceAll('twin2', 'twin1'), 'latin1'),
  );
  t.same([opened.file.fields.map(({ name }) => name), rowsOf(opened)], [['twin1', 'twin1'], [['1', 'x']]]);
});

void t.test('structs, maps and repeated columns are whole', async (t) => {
  t.same(
    await textsIn(fileOf({ num_children: 3 }, [{ x: 1, y: 2, speed: 3 }], {}, doubles('x', 'y', 'speed'))),
    ['{"x":1,"y":2,"speed":3}'],
  );
  t.same(
    await textsIn(fileOf({ num_children: 3 }, [{ x: 1, y: 2, z: 3 }, null], {}, doubles('x', 'y', 'z'))),
    ['POINT Z (1 2 3)', ''],
  );
  const geoJson: SchemaElement[] = [
    { name: 'type', repetition_type: 'REQUIRED', type: 'BYTE_ARRAY', converted_type: 'UTF8' },
    { name: 'coordinates', repetition_type: 'REQUIRED', converted_type: 'LIST', num_children: 1 },
    { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
    ...doubles('element'),
  ];
  const typed = ['Point', 'stop'].map((type) => ({ type, coordinates: [1, 2] }));
  t.same(await textsIn(fileOf({ num_children: 2 }, typed, {}, geoJson)), [
    'POINT (1 2)',
    JSON.stringify(typed[1]),
  ]);
  const variants = Array.from({ length: 30 }, (_, i) => ({ [`key${i % 7}`]: [i, 'x'] }));
  const columnData = [{ name: 'a', data: variants, type: 'VARIANT' as const, encoding: 'PLAIN' as const }];
  t.same(
    await textsIn(parquetBytes({ columnData, rowGroupSize: 2 })),
    variants.map((value) => JSON.stringify(value)),
  );
  const entries: SchemaElement[] = [
    { name: 'key_value', repetition_type: 'REPEATED', num_children: 2 },
    { name: 'key', repetition_type: 'REQUIRED', type: 'BYTE_ARRAY', converted_type: 'UTF8' },
    {
      name: 'value',
      repetition_type: 'OPTIONAL',
      type: 'INT64',
      converted_type: 'DECIMAL',
      precision: 18,
      scale: 1,
    },
  ];
  const map = fileOf(
    { num_children: 1, converted_type: 'MAP' },
    [{ k: 123456789012345678n, none: null }, {}],
    {},
    entries,
  );
  t.same(await textsIn(map), ['{"k":12345678901234567.8,"none":null}', '{}']);
  // Repetition levels 0 1 0 0, definition levels 1 1 0 1, and three values.
  const page = hex('02000000 0302 02000000 030b 07000000 08000000 09000000');
  t.same(await textsIn(fileOfPage({ type: 'INT32', repetition_type: 'REPEATED' }, 4, 3, page)), [
    '[7,8]',
    '[]',
    '[9]',
  ]);
});

void t.test('GeoParquet names its primary column, system and edges', async (t) => {
  const crs = { name: 'Long Island', id: { authority: 'EPSG', code: 2263 } };
  const columnData = ['envelope', 'outline'].map((name) => ({
    name,
    data: [TRIANGLE],
    type: 'BYTE_ARRAY' as const,
  }));
  const declared = { encoding: 'WKB', geometry_types: ['Polygon'], crs, edges: 'spherical' };
  const { file } = await openBytes(parquetBytes({ columnData, ...geo(declared, 'outline') }));
  t.equal(file.primaryGeometry, 1);
  t.same(file.fields[1], {
    name: 'outline',
    type: 'shape',
    crs: { name: 'EPSG:2263', definition: crs },
    hasSphericalEdges: true,
    isWkb: true,
  });

  const degrees = {
    encoding: 'WKB',
    geometry_types: ['Point'],
    crs: { id: { authority: 'OGC', code: 'CRS84' } },
  };
  t.same((await openBytes(fileOf(BINARY, [point(1, 2)], geo(degrees)))).file.fields, [
    { name: 'a', type: 'point', isWkb: true },
  ]);
  const geography: Element = { ...BINARY, logical_type: { type: 'GEOGRAPHY', crs: 'srid:4269' } };
  t.same((await openBytes(fileOf(geography, [{ type: 'Point', coordinates: [1, 2] }]))).file.fields, [
    {
      name: 'a',
      type: 'point',
      crs: { name: 'EPSG:4269', definition: 'EPSG:4269' },
      hasSphericalEdges: true,
      isWkb: true,
    },
  ]);
  const broken = await openBytes(fileOf(BINARY, [point(1, 2)], { kvMetadata: [{ key: 'geo', value: '{' }] }));
  t.same(broken.file.warnings, [{ code: 'bad-geo-metadata' }]);
});

void t.test('WKB needs no metadata', async (t) => {
  const bigEndian = hex('00 00000001 4014000000000000 4018000000000000');
  const opened = await openBytes(fileOf(BINARY, [point(1, 2), point(3, 4, 9), bigEndian, null, hex('01ff')]));
  t.same(opened.file.fields, [{ name: 'a', type: 'point', isGuessed: true, isWkb: true }]);
  t.same(rowsOf(opened).flat(), ['POINT (1 2)', 'POINT Z (3 4 9)', 'POINT (5 6)', '', '01ff']);
  const column = firstColumn(opened);
  t.strictSame([...column.points(undefined).y], [2, 4, 6, NaN, NaN]);
  const wkb = column.wkb?.(Int32Array.of(2, 3));
  const [code, none] = wkb?.codes ?? [];
  const { bytes, spans } = wkb?.dictionary ?? { spans: [] };
  t.same([bytes?.subarray(spans[2 * code], spans[2 * code + 1]), none], [bigEndian, NULL]);
  t.throws(() => column.polygons(4), { message: 'the WKB is cut short' });
});

void t.test('native polygons are polygons', async (t) => {
  const list: SchemaElement = { name: 'list', repetition_type: 'REPEATED', num_children: 1 };
  const below: SchemaElement[] = [
    list,
    { name: 'element', repetition_type: 'REQUIRED', converted_type: 'LIST', num_children: 1 },
    list,
    { name: 'element', repetition_type: 'REQUIRED', num_children: 2 },
    ...doubles('x', 'y'),
  ];
  const data = [[RING.map(([x, y]) => ({ x, y }))], null, []];
  const opened = await openBytes(
    fileOf({ converted_type: 'LIST', num_children: 1 }, data, geo({ encoding: 'polygon' }), below),
  );
  t.same(opened.file.fields, [{ name: 'a', type: 'shape' }]);
  t.same(rowsOf(opened).flat(), ['POLYGON ((0 0, 10 0, 0 10, 0 0))', '', 'POLYGON EMPTY']);
  t.same(firstColumn(opened).polygons(0), [[Float64Array.from(RING.flat())]]);
});

void t.test('statistics bound what is read, or are not given', async (t) => {
  const statisticsOf = async (
    bytes: Buffer,
  ): Promise<ReturnType<NonNullable<Opened['file']['statistics']>> | undefined> => {
    const { file } = await openBytes(bytes);
    return file.statistics?.(unitsOf(file)[0]);
  };
  t.same((await statisticsOf(fileOf({ type: 'FLOAT' }, [40.73, -73.97])))?.numbers(0), {
    min: -73.97,
    max: 40.73,
  });
  t.equal((await statisticsOf(fileOf({ type: 'DOUBLE' }, [1, null])))?.numbers(0), undefined);
  t.same(
    (await statisticsOf(fileOf({ type: 'INT64', converted_type: 'TIMESTAMP_MICROS' }, [-1n, 2500n])))?.times(
      0,
    ),
    { min: -1, max: 2 },
  );
  const recorded = (element: Element, statistics: object): Buffer =>
    withFooter(fileOf(element, [1, 2]), ({ row_groups: [{ columns }] }) =>
      Object.assign(columns[0].meta_data ?? {}, { statistics: { null_count: 0n, ...statistics } }),
    );
  t.same((await statisticsOf(recorded({ type: 'INT32' }, { min: 1, max: 2 })))?.numbers(0), {
    min: 1,
    max: 2,
  });
  t.equal(
    (await statisticsOf(recorded({ type: 'INT32', converted_type: 'UINT_32' }, { min: 1, max: 2 })))?.numbers(
      0,
    ),
    undefined,
  );
  t.equal(
    (await statisticsOf(recorded({ type: 'DOUBLE' }, { min_value: 1, max_value: NaN })))?.numbers(0),
    undefined,
  );

  const box = { minX: 1, minY: 2, maxX: 3, maxY: 4 };
  const points = [
    [1, 4],
    [3, 2],
  ];
  const native = fileOf(
    { ...BINARY, logical_type: { type: 'GEOMETRY' } },
    points.map((coordinates) => ({ type: 'Point', coordinates })),
  );
  t.same((await statisticsOf(native))?.extent(0), box);
  const corners = ['xmin', 'ymin', 'xmax', 'ymax'];
  const covering = { bbox: Object.fromEntries(corners.map((corner) => [corner, ['bbox', corner]])) };
  const covered = parquetBytes({
    columnData: [
      { name: 'a', data: points.map(([x, y]) => point(x, y)) },
      { name: 'bbox', data: points.map(([x, y]) => ({ xmin: x, ymin: y, xmax: x, ymax: y })) },
    ],
    schema: [
      { name: 'root', num_children: 2 },
      { name: 'a', ...BINARY, repetition_type: 'OPTIONAL' },
      { name: 'bbox', num_children: 4, repetition_type: 'OPTIONAL' },
      ...doubles(...corners),
    ],
    ...geo({ encoding: 'WKB', geometry_types: ['Point'], covering }),
  });
  t.same((await statisticsOf(covered))?.extent(0), box);
});

void t.test('only what is asked for is read', async (t) => {
  const data = Array.from({ length: 100_000 }, (_, i) => Math.sin(i));
  const onePage = await openBytes(fileOf({ type: 'DOUBLE' }, data, { rowGroupSize: data.length }), true);
  t.same(onePage.file.sample.flat(), data.slice(0, 100).map(String));
  t.ok(onePage.bytesRead.opening < 120_000, 'the sample takes only the start of a page');

  const { file, decoder, bytesRead } = await openBytes(
    fileOf({ type: 'DOUBLE' }, data, { rowGroupSize: data.length, pageSize: 8000 }),
  );
  const [whole] = unitsOf(file);
  const [, rest = whole] = file.split(whole, 0.95 * whole.size);
  const [rows] = decoder.decode(rest);
  t.equal(bytesRead.decoding, 0);
  t.same(stringsOf(rows.columns[0].texts(Int32Array.of(4999))), [String(data[99_999])]);
  t.ok(bytesRead.decoding < 40_000, 'a hundred headers and one page');
});

void t.test('a file that cannot be read says why', async (t) => {
  const damaged = (cause: string): { name: string; message: string } => ({
    name: 'DataError',
    message: `in.parquet: the Parquet file is damaged or cut short (${cause})`,
  });
  const required: Element = { type: 'INT32', repetition_type: 'REQUIRED' };
  t.same(await textsIn(fileOfPage(required, 1, 1, hex('07000000'))), ['7']);
  await t.rejects(
    textsIn(fileOfPage(required, 1, 1, hex('07000000'), 1)),
    damaged('column "a": a page fails its checksum'),
  );
  await t.rejects(
    textsIn(fileOfPage(required, 2, 2, hex('07000000'))),
    damaged('column "a": a page ends before its values do'),
  );
  const sound = fileOf({ type: 'INT32' }, [1]);
  await t.rejects(textsIn(sound.subarray(0, -20)), damaged('it has no footer'));
  const endless = withFooter(sound, ({ row_groups: [group] }) => (group.num_rows = 2n ** 50n));
  await t.rejects(textsIn(endless), damaged('a column has more or fewer values than rows'));
  await t.rejects(textsIn(Buffer.concat([sound.subarray(0, -4), Buffer.from('PARE')])), {
    message: 'in.parquet: the Parquet file is encrypted; write a copy without encryption',
  });
  const lzo = withFooter(sound, ({ row_groups: [{ columns }] }) =>
    Object.assign(columns[0].meta_data ?? {}, { codec: 'LZO' }),
  );
  await t.rejects(textsIn(lzo), {
    message: 'in.parquet: column "a": LZO compression is not supported; write the file with Snappy or zstd',
  });
});

await t.test('the SRID of extended WKB is its coordinate system', async (t) => {
  const crsOf = async (srid: string) => {
    const point = Buffer.from(`0101000020${srid}${'00'.repeat(16)}`, 'hex');
    return (await openBytes(fileOf({ type: 'BYTE_ARRAY' }, [point]))).file.fields[0].crs;
  };
  t.strictSame(
    [await crsOf('110f0000'), await crsOf('e6100000')],
    [{ name: 'EPSG:3857', definition: 'EPSG:3857' }, undefined],
  );
});
