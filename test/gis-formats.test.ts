import { readdirSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { assertFails, until, workspace } from './fixtures/command.js';
import { geometryBlob, geoPackage, SHAPE, shapefile, square, zip } from './fixtures/gis.js';

const ALL = 'range -99,-99,99,99';
const point = (properties: object, coordinates: number[] | null = [1, 2]): string =>
  JSON.stringify({ type: 'Feature', properties, geometry: coordinates && { type: 'Point', coordinates } });

const ZONES = shapefile(
  'z',
  SHAPE.polygonZ,
  ['name:C9'],
  [
    // The hole of an island in a lake comes first.
    {
      parts: [square(4, 5).reverse(), square(0, 9), square(3, 6), square(1, 8).reverse()],
      values: ['atoll'],
    },
    { parts: [square(0, 9)], values: ['deleted'], isDeleted: true },
    { parts: [square(20, 29).reverse(), square(22, 27)], values: ['reversed'] },
  ],
);
const PROBES = 'x,y\n0.5,0.5\n2,2\n3.5,3.5\n4.5,4.5\n21,21\n25,25\n';
const IN_ZONES = 'x,y,name\n0.5,0.5,atoll\n3.5,3.5,atoll\n21,21,reversed\n';

t.test('a shapefile of zones, loose, in a folder and zipped', async (t) => {
  const within = (folder: string) =>
    Object.fromEntries(Object.entries(ZONES).map(([name, bytes]) => [folder + name, bytes]));
  const { out } = workspace(t, {
    ...within('in/'),
    'in/z.shp.xml': '<metadata/>',
    'in/z.cpg': 'UTF-8',
    'z.zip': zip({ ...within('a/b/'), '__MACOSX/a/b/._z.shp': 'x', 'lookup.csv': 'id\n1\n' }),
  });
  for (const zones of ['in/z.shp', 'in', 'z.zip']) t.equal(out(`range-join ${zones}`, PROBES), IN_ZONES);
});

t.test('a shapefile of points, with its types and encodings', async (t) => {
  const named = (stem: string, name: number[], language?: number) =>
    shapefile(
      stem,
      SHAPE.pointM,
      ['name:C9'],
      [{ parts: [[[1, 2, 7]]], values: [Buffer.from(name)] }],
      language,
    );
  const { out, run } = workspace(t, {
    ...shapefile(
      'p',
      SHAPE.pointZ,
      ['x:N19.11', 'y:N18', 'ok:L1', 'day:D8'],
      [
        { parts: [[[1, 2, 3, 4]]], values: ['  1.50000000000', '123456789012345678', 'T', '20240229'] },
        { parts: null, values: ['***', '', '?', ''] },
      ],
    ),
    ...named('cpg', [0xcc, 0xe8, 0xf0]),
    'cpg.cpg': 'ANSI 1251\r\n',
    ...named('dos', [0x4b, 0x94, 0x6c, 0x6e], 0x02),
    ...named('none', [0x4b, 0xf6, 0x6c, 0x6e]),
  });
  t.same(run(`${ALL} p.shp`), {
    status: 0,
    stdout: 'x,y,ok,day,geometry\n1.5,123456789012345678,true,2024-02-29,POINT Z (1 2 3)\n',
    stderr: 'spatial: left out 1 row with a missing point or time\n',
  });
  t.equal(out(`${ALL} cpg.shp dos.shp`), 'name,geometry\nМир,POINT (1 2)\nKöln,POINT (1 2)\n');
  const guessed = run(`${ALL} none.shp`);
  t.equal(guessed.stdout, 'name,geometry\nKöln,POINT (1 2)\n');
  t.match(guessed.stderr, /read as Windows-1252/);
  assertFails(t, run('hot-zone cpg.shp', PROBES), 2, /swapped.*--within/);
});

t.test('a shapefile that is not whole', async (t) => {
  const { run } = workspace(t, {
    'alone.shp': ZONES['z.shp'],
    'cut.shp': ZONES['z.shp'].subarray(0, -9),
    'cut.dbf': ZONES['z.dbf'],
    'other.shp': ZONES['z.shp'],
    'other.dbf': shapefile('z', SHAPE.point, ['a:C1'], [{ parts: null, values: ['a'] }])['z.dbf'],
  });
  assertFails(t, run('hot-zone alone.shp'), 1, /alone\.dbf, which is missing/);
  assertFails(t, run('hot-zone cut.shp'), 1, /cut\.shp: it ends early/);
  assertFails(t, run('hot-zone other.shp'), 1, /more shapes than the 1 records of other\.dbf/);
  assertFails(t, run('hot-zone cut.dbf'), 1, /give the \.shp file/);
});

t.test('a GeoPackage with several layers', async (t) => {
  const city = geoPackage(
    {
      stops: {
        columns: 'fid INTEGER PRIMARY KEY, geom POINT, "a, ""b""" TEXT(9), -- (\n n INT, ok BOOLEAN',
        rows: [[5, geometryBlob([1, 2]), 'é', 9007199254740993n, 1]],
      },
      zones: {
        columns: '[id] integer, geom POLYGON, CONSTRAINT k PRIMARY KEY (id)',
        rows: [
          [
            -3,
            geometryBlob([
              [
                [0, 0],
                [4, 4],
                [4, 0],
                [0, 4],
                [0, 0],
              ],
            ]),
          ],
          [8, null],
        ],
        system: 7,
      },
    },
    "ALTER TABLE stops ADD COLUMN later TEXT DEFAULT 'old'",
  );
  const { out, run } = workspace(t, {
    'c.gpkg': city,
    'open.gpkg': city,
    'open.gpkg-wal': 'x',
    'cut.gpkg': city.subarray(0, -512),
  });
  const stops = '"a, ""b""",n,ok,later,geometry\né,9007199254740993,true,old,POINT (1 2)\n';
  t.equal(out(`${ALL} c.gpkg --layer Stops`), stops);
  t.equal(out(`${ALL} --layer stops`, gzipSync(city)), stops);
  assertFails(t, run('hot-zone c.gpkg'), 2, /2 layers; choose one with --with-layer: "stops", "zones"/);
  assertFails(t, run(`${ALL} c.gpkg --layer x`), 2, /--layer "x" is not one of its layers/);
  assertFails(t, run(`${ALL} open.gpkg`), 1, /changes are still in open\.gpkg-wal/);
  assertFails(t, run(`${ALL} cut.gpkg`), 1, /cut short/);
  t.equal(
    out('inspect c.gpkg').split('\n\n')[1],
    `file        c.gpkg
format      geopackage
layer       "zones"
layers      "stops", "zones"
columns     "id", "geometry"
point       none: the features are not points
geometry    "geometry" (2): 1 Polygon
crs         EPSG:2263
time        none
rows        2
missing     1
malformed   0
invalid     1 polygon; the first at line 1: ring crosses itself near 0,4
extent      0,0,4,4
line 2      "geometry" is missing
`,
  );
});

t.test('NULL and empty text stay apart in rows that are held', async (t) => {
  const layer = (geometry: (at: number) => Buffer, ...rows: [number, string | null, string | null][]) =>
    geoPackage({
      a: {
        columns: 'fid INTEGER PRIMARY KEY, geom GEOMETRY, name TEXT, day DATE',
        rows: rows.map(([at, ...values]) => [at, geometry(at), ...values]),
      },
    });
  const zone = (at: number) => geometryBlob([square(at - 1, at + 1)]);
  const { out } = workspace(t, {
    'zones/a.gpkg': layer(zone, [10, '', '2024-02-29']),
    'zones/b.gpkg': layer(zone, [20, null, null]),
    'p.gpkg': layer((at) => geometryBlob([at, at]), [10, '', '2024-02-29'], [20, null, null]),
  });
  for (const query of ['range-join zones', 'distance-join p.gpkg 0', 'top 2 @x p.gpkg']) {
    const features = out(`${query} --format geojsonl`, 'x,y\n10,10\n20,20\n').trim().split('\n');
    t.strictSame(
      features.map((text) => JSON.parse(text).properties).map(({ name, day }) => [name, day]),
      [
        ['', '2024-02-29'],
        [null, null],
      ],
      query,
    );
  }
});

t.test('a layer that is named for a file without any', async (t) => {
  const { out, run } = workspace(t, {
    ...ZONES,
    'p.geojson': point({ a: 1 }),
    'year.zip': zip({
      'may.zip': zip({ 'a.csv': 'x,y\n1,2\n' }),
      'june.zip': zip({ 'a.csv': 'x,y\n3,4\n' }),
    }),
  });
  const unused = (file: string, flag: string) =>
    `spatial: ${file}: it has no layers, so ${flag} is not used and all of it is read\n`;
  t.same(run('range-join z.shp --with-layer a --layer b', PROBES), {
    status: 0,
    stdout: IN_ZONES,
    stderr: unused('z.shp', '--with-layer "a"') + unused('stdin', '--layer "b"'),
  });
  t.equal(run('nearest p.geojson --with-layer a', PROBES).stderr, unused('p.geojson', '--with-layer "a"'));
  t.equal(out(`${ALL} year.zip --layer may`), 'x,y\n1,2\n');
});

t.test('GeoJSON in every arrangement, and back', async (t) => {
  const features = [point({ lon: 50, lat: 50 }), point({ b: [1], lon: 60 }, [3, 4, 5])];
  const collection = {
    features: features.map((text) => JSON.parse(text) as unknown),
    type: 'FeatureCollection',
  };
  const { out } = workspace(t, {
    'in/a.json': JSON.stringify(collection, null, 2),
    'in/b.geojsonl': features.join('\r\n'),
    'in/c.geojsons': features.map((text) => `\x1e${text.replaceAll(',', ',\n')}\n`).join(''),
    'in/d.json': Buffer.from(`\ufeff[${features.join()}]`, 'utf16le'),
  });
  t.equal(
    out('range 0,0,9,9 in'),
    `lon,lat,b,geometry\n${'50,50,,POINT (1 2)\n60,,[1],POINT Z (3 4 5)\n'.repeat(4)}`,
  );
  t.equal(
    out('range 2,2,9,9 in/a.json --format geojsonl'),
    '{"type":"Feature","geometry":{"type":"Point","coordinates":[3,4,5]},"properties":{"lon":60,"lat":null,"b":[1]}}\n',
  );
  const line =
    '{"type":"Feature","geometry":{"type":"LineString","coordinates":[[0,0],[1,1]]},"properties":{"a":1}}\n';
  t.equal(out('where a=1 --format geojsonl', line), line);
});

t.test('a property that appears late', async (t) => {
  const text = `${point({ a: 'x'.repeat(5000) }, [50, 50])}\n`.repeat(1000) + point({ late: 7 });
  const { out, run } = workspace(t, { 'p.geojsonl.gz': gzipSync(text) });
  t.equal(out('range 0,0,9,9 p.geojsonl.gz'), 'a,late,geometry\n,7,POINT (1 2)\n');
  const piped = run('range 0,0,9,9', text);
  t.equal(piped.stdout, 'a,geometry\n,POINT (1 2)\n');
  t.match(piped.stderr, /stdin: "late" .* are left out/);
});

t.test('JSON Lines', async (t) => {
  const text = '{"lat":1,"lng":2,"id":9007199254740993}\n\n{"lat":1,"id":"cut\n{"lng":4,"lat":"3"}\n';
  const { run, start } = workspace(t, { 'p.jsonl': text });
  assertFails(t, run(`${ALL} p.jsonl`), 1, /p\.jsonl:3: the record is not a valid JSON object/);
  t.equal(run(`${ALL} p.jsonl --on-error skip`).stdout, 'lat,lng,id\n1,2,9007199254740993\n3,4,\n');
  assertFails(t, run(ALL, `{"type":"FeatureCollection","features":[${point({})},`), 1, /cut short/);
  const running = start(ALL);
  running.child.stdin.write('{"x":1,"y":2}\n');
  await until(() => running.stdout === 'x,y\n1,2\n');
  running.child.stdin.end();
  await running.ended;
});

t.test('TopoJSON', async (t) => {
  const geometries = [
    { type: 'Polygon', id: 'west', arcs: [[0, 1]] },
    { type: 'Polygon', id: 'east', arcs: [[2, -1]] },
  ];
  const topology = JSON.stringify({
    type: 'Topology',
    transform: { scale: [2, 2], translate: [10, 0] },
    arcs: [
      [
        [1, 0],
        [0, 1],
      ],
      [
        [1, 1],
        [-1, 0],
        [0, -1],
        [1, 0],
      ],
      [
        [1, 0],
        [1, 0],
        [0, 1],
        [-1, 0],
      ],
    ],
    objects: { halves: { type: 'GeometryCollection', geometries }, bad: { type: 'Polygon', arcs: [[9]] } },
  });
  const { out, run } = workspace(t, { 'z.json': topology });
  t.equal(out('hot-zone z.json --with-layer halves', '13,1\n13,0.5\n11,1\n'), 'id,count\neast,2\nwest,1\n');
  assertFails(t, run('hot-zone z.json --with-layer bad'), 1, /an arc or a geometry is missing/);
});

t.test('a zip of CSV files', async (t) => {
  const months = { 'b.csv': 'y;x\n4;3\n', '../../a.csv': 'x,y\n1,2\n', 'README.txt': 'Trips' };
  const { out, run, folder } = workspace(t, {
    'm.zip': zip(months),
    'year.zip': zip({ 'm.zip': zip(months, { is64: true }) }, { isStored: true }),
  });
  t.equal(out(`${ALL} m.zip year.zip -`, zip(months)), `x,y\n${'1,2\n3,4\n'.repeat(3)}`);
  t.equal(out(`${ALL} m.zip --layer b`), 'y;x\n4;3\n');
  t.equal(out('distance-join m.zip 0', 'lon,lat\n3,4\n'), 'lon,lat,x,y\n3,4,3,4\n');
  t.same(readdirSync(folder), ['m.zip', 'year.zip']);
  t.match(run(ALL, zip({ 'a.csv': '1,2\n', 'b.txt': '3,4\n' })).stderr, /1 other member.*"b\.txt"/);
});

t.test('archives and formats that are refused', async (t) => {
  const rows = { 'a.csv': '1,2\n'.repeat(1e5) };
  const { run } = workspace(t, { 'huge.zip': zip(rows, { is64: true, claims: { size: 2 ** 50 } }) });
  const cases: [Buffer | string, RegExp][] = [
    [zip(rows, { claims: { size: 100 } }), /unpacks to more than the 100 bytes/],
    [zip(rows, { claims: { crc: 1 } }), /wrong checksum/],
    [zip(rows, { claims: { flags: 1 } }), /a\.csv: it is encrypted/],
    [zip({ ...rows, 'b.csv': '' }, { claims: { offset: 0 } }), /archive is damaged/],
    [zip({ 'a.zip': zip({ 'b.zip': zip(rows) }) }), /nested more than 2 deep/],
    [zip({ 'xl/workbook.xml': '' }), /Excel.*save the sheet as CSV/],
    [zip({ 'doc.kml': '' }), /KMZ.*ogr2ogr/],
    ['fgb\x03fgb\x01', /FlatGeobuf.*ogr2ogr/],
  ];
  for (const [input, pattern] of cases) assertFails(t, run(`${ALL} --count`, input), 1, pattern);
  assertFails(t, run('hot-zone huge.zip'), 1, /too big to hold/);
});

t.test('--names', async (t) => {
  const { out, run } = workspace(t, { 'held.csv': 'a,2,1\n' });
  t.equal(out('range 0,0,1,9 --names lat,lon', '2,1\n1,2\n'), '2,1\n');
  t.equal(out('distance-join held.csv 0 --with-names n,y,x', 'lon,lat\n1,2\n'), 'lon,lat,n,y,x\n1,2,a,2,1\n');
  t.equal(out(`${ALL} --names x,y --header`, 'p,q\n1,2\n'), 'x,y\n1,2\n');
  assertFails(t, run(`${ALL} --names x,y,z`, '1,2\n'), 2, /2 columns, but --names has 3 names/);
});
