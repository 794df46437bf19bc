import { deepStrictEqual, ok } from 'node:assert';
import fc from 'fast-check';
import t from 'tap';
import { DataError, UsageError } from '../dist/lib/base/errors.js';
import { eachFile, openFile } from '../dist/lib/read/open.js';
import { scanFile } from '../dist/lib/read/scan.js';
import { polygonsOfRings } from '../dist/lib/read/shapefile/rings.js';
import { geometryBlob, geoPackage, SHAPE, shapefile, square, zip } from './fixtures/gis.js';
import { bytesOf, holds, randomFrom } from './fixtures/properties.js';

/** The names of the columns, and then every row. */
async function tableOf(bytes: Buffer, chunkBytes = Infinity): Promise<string[][]> {
  const file = { size: bytes.length, read: (start: number, end: number) => bytes.subarray(start, end) };
  const input = { ...bytesOf('input', bytes, chunkBytes), file };
  const table: string[][] = [];
  for await (const listed of eachFile([{ input, folders: [] }], {})) {
    const opened = await openFile(listed, {});
    if (!opened) continue;
    try {
      table.push(opened.fields.map(({ name }) => name));
      for await (const { batch } of scanFile(opened)) table.push(...batch.rows());
    } finally {
      opened.close();
    }
  }
  return table;
}

const awkward = fc.string({
  unit: fc.constantFrom('a', '"', '\\', '{', ']', ',', ':', '\n', 'é', 'features'),
  maxLength: 5,
});
const value = fc.oneof(
  awkward,
  fc.integer(),
  fc.boolean(),
  fc.constant(null),
  fc.array(awkward),
  fc.record({ features: fc.array(fc.record({})) }),
);
const spelled = (item: unknown): string =>
  item === null || item === undefined ? '' : typeof item === 'string' ? item : JSON.stringify(item);

t.test('GeoJSON gives the same table however it is laid out and however it arrives', (t) =>
  holds(
    t,
    240,
    {
      rows: fc.array(fc.dictionary(awkward, value, { maxKeys: 4 }), { minLength: 1, maxLength: 6 }),
      layout: fc.integer({ min: 0, max: 4 }),
      indent: fc.constantFrom(0, 1),
      chunkBytes: fc.integer({ min: 1, max: 200 }),
    },
    async ({ rows, layout, indent, chunkBytes }) => {
      const features = rows.map((properties, i) => ({
        properties,
        geometry: { coordinates: [i, -1.5], type: 'Point' },
        type: 'Feature',
      }));
      const json = (item: unknown): string => JSON.stringify(item, null, indent);
      const text = [
        json({ type: 'FeatureCollection', name: '"features":[', features }),
        json({ features, type: 'FeatureCollection' }),
        json(features),
        features.map(json).join('\n'),
        features.map((feature) => `\x1e${json(feature)}\n`).join(''),
      ][layout];
      const keys = [...new Set<string>(rows.flatMap(Object.keys))];
      deepStrictEqual(await tableOf(Buffer.from(text), chunkBytes), [
        [...keys, 'geometry'],
        ...rows.map((row, i) => [...keys.map((key) => spelled(row[key])), `POINT (${i} -1.5)`]),
      ]);
    },
  ),
);

t.test('a GeoPackage gives the rows that SQLite stored', (t) =>
  holds(t, 24, { seed: fc.integer(), count: fc.integer({ min: 0, max: 400 }) }, async ({ seed, count }) => {
    const random = randomFrom(seed);
    const rows = Array.from({ length: count }, (_, i) => ({
      id: BigInt(i - 9) * 2n ** BigInt(i < 9 ? 59 : Math.floor(i / 8)),
      text: 'é'.repeat(random() ** 4 * 900) + String(i),
      whole: BigInt(Math.floor((random() - 0.5) * 2 ** (random() * 64))),
      real: random() < 0.5 ? random() : Math.floor(random() * 3),
    }));
    const bytes = geoPackage({
      layer: {
        columns: 'id INTEGER PRIMARY KEY, t TEXT, geom POINT, n INTEGER, r REAL',
        rows: rows.map(({ id, text, whole, real }) => [id, text, geometryBlob([real, 1]), whole, real]),
      },
    });
    deepStrictEqual(await tableOf(bytes), [
      ['id', 't', 'n', 'r', 'geometry'],
      ...rows.map((row) => [...Object.values(row).map(String), `POINT (${row.real} 1)`]),
    ]);
  }),
);

t.test('nested rings make the same polygons in any order, whichever way the shells run', (t) =>
  holds(
    t,
    200,
    {
      order: fc.shuffledSubarray([0, 1, 2, 3, 4, 5], { minLength: 6 }),
      flip: fc.integer({ min: 0, max: 1 }),
    },
    ({ order, flip }) => {
      const rings = order.map((depth) =>
        depth % 2 === flip ? square(depth, 20 - depth) : square(depth, 20 - depth).reverse(),
      );
      const depths = polygonsOfRings(rings).map((polygon) => polygon.map((ring) => ring[0][0]));
      deepStrictEqual(depths.sort(), [
        [0, 1],
        [2, 3],
        [4, 5],
      ]);
    },
  ),
);

const SHAPES = shapefile(
  'z',
  SHAPE.polygonZ,
  ['name:C9', 'n:N5.1'],
  [
    { parts: [square(0, 9), square(1, 8).reverse()], values: ['a', '1.5'] },
    { parts: null, values: ['b', ''] },
  ],
);
const FEATURE = {
  type: 'Feature',
  id: 1,
  properties: { a: ['"'] },
  geometry: { type: 'Polygon', coordinates: [square(0, 1)] },
};
const asIs = (bytes: Buffer): Buffer => bytes;
const json = (item: unknown): Buffer => Buffer.from(JSON.stringify(item));
const SPECIMENS: Record<string, [Buffer, (damaged: Buffer) => Buffer]> = {
  shp: [SHAPES['z.shp'], (bytes) => zip({ ...SHAPES, 'z.shp': bytes }, { isStored: true })],
  dbf: [SHAPES['z.dbf'], (bytes) => zip({ ...SHAPES, 'z.dbf': bytes }, { isStored: true })],
  zip: [zip({ 'a.csv': 'x,y\n1,2\n', 'b.csv': 'x,y\n3,4\n' }, { is64: true }), asIs],
  gpkg: [
    geoPackage({
      z: {
        columns: 'geom POLYGON, t TEXT',
        rows: Array.from({ length: 9 }, (_, i) => [geometryBlob([square(0, 1)]), 'x'.repeat(99 * i)]),
      },
    }),
    asIs,
  ],
  geojson: [json({ type: 'FeatureCollection', features: [FEATURE, FEATURE], crs: null }), asIs],
  topojson: [
    json({ type: 'Topology', arcs: [square(0, 1)], objects: { z: { type: 'Polygon', arcs: [[0]] } } }),
    asIs,
  ],
};

for (const [format, [whole, wrap]] of Object.entries(SPECIMENS))
  t.test(`a damaged ${format} file is read or refused in words`, (t) =>
    holds(t, 240, { seed: fc.integer() }, async ({ seed }) => {
      const random = randomFrom(seed);
      const pick = (count: number): number => Math.floor(random() * count);
      const bytes = Buffer.from(random() < 0.2 ? whole.subarray(0, pick(whole.length)) : whole);
      for (let left = pick(4); left >= 0; left--)
        bytes[pick(bytes.length)] = [0, 1, 255, pick(256), whole[pick(whole.length)]][pick(5)];
      await tableOf(wrap(bytes)).catch((error: unknown) => {
        ok(error instanceof DataError || error instanceof UsageError, error as Error);
        ok(
          !/is out of range|Cannot read prop|is not a function|Invalid .*length|outside buffer/.test(
            error.message,
          ),
          error,
        );
      });
    }),
  );
