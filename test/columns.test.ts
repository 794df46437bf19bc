import fc from 'fast-check';
import t from 'tap';
import { distance, nearest, source } from '../dist/lib/index.js';
import type { Sampled } from '../dist/lib/read/detect/columns.js';
import { choosePoint } from '../dist/lib/read/detect/point.js';
import { chooseShape } from '../dist/lib/read/detect/shape.js';
import { chooseTime } from '../dist/lib/read/detect/time.js';
import { geometryOfWkb } from '../dist/lib/geometry/encoding/wkb.js';
import type { PointColumns } from '../dist/lib/table/schema.js';
import { assertFails, workspace } from './fixtures/command.js';

const TYPES = [
  'Point',
  'LineString',
  'Polygon',
  'MultiPoint',
  'MultiLineString',
  'MultiPolygon',
  'GeometryCollection',
];

type WkbStyle = Partial<Record<'bigEndian' | 'extended' | 'z' | 'm', boolean> & { srid: number }>;

/** Writes WKB. Positions have a z if `z`, and get a measure if `m`. */
function wkbOf(geometry, style: WkbStyle = {}) {
  const { type, coordinates, geometries } = geometry;
  const { bigEndian, extended, z, m, srid = 4326 } = style;
  const bytes = (size, method, value) => {
    const buffer = Buffer.alloc(size);
    buffer[`${method}${bigEndian ? 'BE' : 'LE'}`](value);
    return buffer;
  };
  const word = (value) => bytes(4, 'writeUInt32', value);
  const list = (items, write) => Buffer.concat([word(items.length), ...items.map(write)]);
  const nested = (value, depth) =>
    depth > 0
      ? list(value, (item) => nested(item, depth - 1))
      : Buffer.concat([...value, ...(m ? [99] : [])].map((number) => bytes(8, 'writeDouble', number)));
  const code = TYPES.indexOf(type) + 1;
  const header = extended
    ? [word(code + 2 ** 29 + (z ? 2 ** 31 : 0) + (m ? 2 ** 30 : 0)), word(srid)]
    : [word(code + (z ? 1000 : 0) + (m ? 2000 : 0))];
  const parts = () => geometries ?? coordinates.map((part) => ({ type: type.slice(5), coordinates: part }));
  const body = code <= 3 ? nested(coordinates, code - 1) : list(parts(), (part) => wkbOf(part, style));
  return Buffer.concat([Buffer.of(bigEndian ? 0 : 1), ...header, body]);
}

const hex = (geometry, style?: WkbStyle) => wkbOf(geometry, style).toString('hex');
const json = (geometry) => `"${JSON.stringify(geometry).replaceAll('"', '""')}"`;
const point = (...coordinates) => ({ type: 'Point', coordinates });
const TRIANGLE = { type: 'Polygon', coordinates: JSON.parse('[[[0,0],[4,0],[0,4],[0,0]]]') };

/** A file as detection sees it, from a header and rows with `|` between their fields. */
const sampled = (...[header, ...rows]: string[]): Sampled => ({
  name: 'f',
  hasHeader: true,
  fields: header.split('|').map((name) => ({ name, type: 'text' })),
  sample: rows.map((row) => row.split('|')),
});

t.test('WKB of every type and flavour is read back, and never if it is cut short', async (t) => {
  const geometryWith = (z) => {
    const position = fc.array(fc.double({ noNaN: true }), { minLength: z ? 3 : 2, maxLength: z ? 3 : 2 });
    const nested = (depth) => (depth === 0 ? position : fc.array(nested(depth - 1), { maxLength: 2 }));
    const simple = fc.oneof(
      ...[0, 1, 2, 1, 2, 3].map((depth, i) =>
        nested(depth).map((coordinates) => ({ type: TYPES[i], coordinates })),
      ),
    );
    const collection = fc
      .array(simple, { maxLength: 3 })
      .map((geometries) => ({ type: TYPES[6], geometries }));
    return fc.oneof(simple, collection);
  };
  const cases = fc
    .record({ bigEndian: fc.boolean(), extended: fc.boolean(), z: fc.boolean(), m: fc.boolean() })
    .chain((style) => fc.tuple(geometryWith(style.z), fc.constant(style), fc.nat()));
  for (const [geometry, style, cut] of fc.sample(cases, { seed: 1, numRuns: 100 })) {
    const bytes = wkbOf(geometry, style);
    t.same(geometryOfWkb(bytes), geometry);
    t.throws(() => geometryOfWkb(bytes.subarray(0, cut % bytes.length)), /cut short/);
  }
});

t.test('damaged WKB is refused by its cause', async (t) => {
  const refusals: [string, RegExp][] = [
    [`${hex(point(1, 2))}00`, /goes on after/],
    ['0102000000ffffffff', /cut short/],
    ['010700000001000000'.repeat(100), /nested more than 32/],
    [`010600000001000000${hex(point(1, 2))}`, /MultiPolygon holds a Point/],
    ['010800000000000000', /type 8 is not supported/],
    ['020100000000000000', /byte order/],
  ];
  for (const [text, cause] of refusals) t.throws(() => geometryOfWkb(Buffer.from(text, 'hex')), cause);
});

t.test('a geometry column in any spelling outranks stray numbers', async (t) => {
  const points = [
    '0101000020E6100000000000000000F83F0000000000000440',
    `\\x${hex(point(1.5, 2.5, 7), { bigEndian: true, z: true })}`,
    json(point(1.5, 2.5)),
    'POINT (1.5 2.5)',
  ];
  const areas = [hex(TRIANGLE, { extended: true }), json(TRIANGLE), '"POLYGON ((0 0, 4 0, 0 4, 0 0))"'];
  const { out, run } = workspace(t, {
    'z.csv': `x1,y1,x2,y2,shape\n${areas.map((area) => `0,0,9,9,${area}\n`).join('')}`,
    'projected.csv': `id,geom\n1,${hex(TRIANGLE, { extended: true, srid: 2263 })}\n`,
    'damaged.csv': `id,geom\n1,${hex(TRIANGLE).slice(0, -2)}\n`,
  });
  const rows = `a,b,geom\n${points.map((text) => `7,12.5,${text}\n`).join('')}`;
  t.equal(out('range 1.5,2.5,1.5,2.5', rows), rows);
  t.equal(out('range 2,2,2,2 --count', `id,geom\n1,${hex(point(2, 2))}\n`), '1\n', 'hex that is all digits');
  t.equal(out('hot-zone z.csv', 'x,y\n1,1\n3,3\n'), `x1,y1,x2,y2,count\n${'0,0,9,9,1\n'.repeat(3)}`);
  t.match(
    out('hot-zone projected.csv --format geojson', 'x,y\n'),
    /\[\[\[-77\.5\d+,40\.1\d+\]/,
    'by its SRID',
  );
  assertFails(t, run('hot-zone damaged.csv', 'x,y\n1,1\n'), 1, /damaged.csv:2: .*cut short/);
  t.same(run('range 0,0,9,9 --count', `${rows}7,1,${hex(point(NaN, NaN))}\n`), {
    status: 0,
    stdout: '4\n',
    stderr: 'spatial: left out 1 row with a missing point or time\n',
  });
  assertFails(t, run('range 0,0,9,9', `${rows}7,1,${points[0]}zz\n`), 1, /stdin:6: "geom" is not a point/);
});

t.test('names give the point and its order', async (t) => {
  const pair = (x, y) => ({ x, y });
  const cases: [string[], PointColumns][] = [
    [['Latitud|Longitud', '41.9|-87.6'], pair(1, 0)],
    [['id|Breite|Länge', '1|48.1|11.5'], pair(2, 1)],
    [['id|Geo. Breitengrad|Geo. Laengengrad', '1|48.1|11.5'], pair(2, 1)],
    [['Szerokość|Długość|n', '52.2|21|1'], pair(1, 0)],
    [['Широта|Долгота|n', '55.7|37.6|1'], pair(1, 0)],
    [['id|x_lon|y_lat|z', 'A|143.4|-34.7|61'], pair(1, 2)],
    [['Ylatitude|Xlongitude|n', '48.8|2.3|1'], pair(1, 0)],
    [['x_lon|y_lat|n', '1|2|3'], pair(0, 1)],
    [['name|northing|easting', 'a|180000|530000'], pair(2, 1)],
    [['X|Y|Latitud|Longitud', '1|2|3|4'], pair(0, 1)],
    [['Latitud|Longitud|lugar', '4.6|-74.1|(4.6, -74.1)'], pair(1, 0)],
    [['Laenge|Breite|geom', '12|4|POINT (11 48)'], { point: 2, latitudeFirst: false }],
    [['id|geo_point_2d', '1|48.8, 2.3'], { point: 1, latitudeFirst: true }],
    [['id|geo_point_2d', '1|POINT (2.3 48.8)'], { point: 1, latitudeFirst: false }],
    [['id|lng_lat', '1|2.3, 48.8'], { point: 1, latitudeFirst: false }],
    [['geom|lon|lat', 'POINT (2.30001 48.8)|2.3|48.8'], pair(1, 2)],
    [['lon|lat|dest_lon|dest_lat', '1|2|3|4'], pair(0, 1)],
  ];
  for (const [lines, expected] of cases) {
    const { columns, warnings, doubt } = choosePoint(sampled(...lines), {});
    t.strictSame([columns, warnings, doubt], [expected, [], undefined], lines[0]);
  }
});

t.test('the only numeric columns are a guess, or no coordinates at all', async (t) => {
  const { run, out } = workspace(t, { 'z.csv': 'name,a,b,c,d\nall,0,0,9,9\n' });
  const guess = run('range 1,2,1,2 --count', 'name,u,v\na,1,2\n');
  t.equal(guess.stdout, '1\n');
  t.match(guess.stderr, /^spatial: stdin: took "u", "v" as x and y.*--x COL --y COL.*\n$/);
  t.equal(out('range 1,2,1,2 --count', 'a,1,2\n'), '1\n');
  t.match(run('hot-zone z.csv', '1,1\n').stderr, /^spatial: z.csv: took "a", "b", "c", "d" .*--with-corners/);
  for (const lines of [
    ['id|fare|note', '7|12.5|a'],
    ['LocationID|Borough', '1|EWR'],
    ['OBJECTID|zone|LocationID', '1|Newark|1'],
  ])
    t.throws(() => choosePoint(sampled(...lines), {}), /cannot tell which columns/, lines[0]);
  t.throws(() => choosePoint(sampled('u|v|geom', '1|2|LINESTRING (0 0, 1 1)'), {}), /holds LineString/);
  t.throws(
    () => chooseShape(sampled('OBJECTID|Shape_Leng|Shape_Area|zone|LocationID', '1|0.1|0.2|a|1')),
    /no corners/,
  );
});

t.test('swapped ZONES and FILE are named as the cause', async (t) => {
  const { run } = workspace(t, {
    'points.csv': 'id,lon,lat,n\n1,2,3,4\n',
    'wkt.csv': 'id,geom\n1,POINT (1 1)\n',
    'bare.csv': '1,1\n',
    'polygons.csv': `a,b,geom\n1,2,${hex(TRIANGLE)}\n`,
    'boxes.csv': 'x1,y1,x2,y2\n0,0,9,9\n',
    'trips.csv': 'pickup_lon,pickup_lat,dropoff_lon,dropoff_lat\n1,1,2,2\n',
  });
  for (const name of ['points.csv', 'wkt.csv', 'bare.csv'])
    assertFails(
      t,
      run(`hot-zone ${name} boxes.csv`),
      2,
      /holds points, not zones; are ZONES and FILE swapped/,
    );
  assertFails(t, run('hot-zone boxes.csv polygons.csv'), 2, /"geom" holds polygons.*swapped/);
  assertFails(t, run('hot-zone trips.csv boxes.csv'), 2, /trips.csv: .*swapped.*\n.*boxes.csv: .*swapped/);
});

t.test('--axes gives the order, and an assumed one is said where it matters', async (t) => {
  // These two are 2,773 m apart, and 2.2 km if they are read swapped.
  const { run, out, path } = workspace(t, {
    'pairs.csv': 'id,where\n1,"41.88, -87.63"\n2,"41.90, -87.65"\n',
    'wkt.csv': '7;POINT(41.88 -87.63)\n8;POINT(41.90 -87.65)\n',
    'two.csv': 'a,b\n41.88,-87.63\n41.90,-87.65\n',
  });
  for (const name of ['pairs.csv', 'wkt.csv', 'two.csv'])
    t.equal(
      out(`distance-join ${name} 2.5km ${name} --count --axes lat,lon --with-axes lat,lon`),
      '2\n',
      name,
    );
  const assumed = run('distance-join two.csv 2.5km pairs.csv pairs.csv --count');
  t.equal(assumed.stdout, '8\n');
  t.match(
    assumed.stderr,
    /^spatial: two.csv: .* --with-axes lat,lon\nspatial: pairs.csv: .* --axes lat,lon\n$/,
  );
  t.match(run('range -99,-99,99,99 pairs.csv --format geojson').stderr, /--axes/);
  t.match(run('hot-cell pairs.csv --step none --cell 1km --bounds 41,-88,42,-87').stderr, /--axes/);
  t.equal(out('distance 41.88,-87.63 0.5 pairs.csv --count'), '2\n');
  t.equal(out('distance 1,2 1km --count', 'x,y\n1,2\n'), '1\n');
  t.equal(out('distance 120,2 1km --count', 'id,where\n1,"120, 2"\n'), '1\n');
  t.match(run('range 0,0,9,9 --axes lat,lon', 'x,y\n1,2\n').stderr, /--axes is not used/);
  assertFails(t, run('range 0,0,9,9 --axes lat,lon --x 1 --y 2', '1,2\n'), 2, /leave out --axes/);

  const notes: string[] = [];
  const onNote = (note) => notes.push(note);
  const [batch] = (
    await source(path('pairs.csv'), { axes: 'lat,lon', onNote })
      .pipe(distance('-87.63,41.88', '1km'))
      .toArray()
  ).filter(({ count }) => count > 0);
  t.same([[...batch.x], [...batch.y], notes], [[-87.63], [41.88], []]);
  await source(path('pairs.csv'), { onNote })
    .pipe(nearest(path('wkt.csv'), { unit: 'm' }))
    .toArray();
  t.match(notes.join('\n'), /^\S+pairs.csv: assumed .* --axes lat,lon$/);
  // @ts-expect-error A program in JavaScript could pass this.
  t.throws(() => source(path('pairs.csv'), { axes: 'yx' }), /axes must be lon,lat or lat,lon/);
});

t.test("a pipe after a join says when it takes the held file's point", async (t) => {
  const { shell } = workspace(t, {
    'cabs.csv': 'cab,lon,lat\na,5,5\n',
    'named.csv': 'request_longitude,request_latitude\n1,1\n',
    'wkt.csv': 'id,geom\n1,POINT (1 1)\n',
  });
  for (const name of ['named.csv', 'wkt.csv']) {
    const { stdout, stderr } = shell(`spatial nearest cabs.csv ${name} | spatial range 5,5,5,5 --count`);
    t.equal(stdout, '1\n');
    t.match(stderr, /^spatial: stdin: took "lon", "lat" as the point and not .*--x COL --y COL.*\n$/);
  }
});

t.test('in several files a name beats a guessed role', async (t) => {
  const { run, out } = workspace(t, {
    'a.csv': 'pickup_time,dropoff_time,x,y\n2024-01-01 10:00,2024-01-01 10:30,1,1\n',
    'b.csv': 'dropoff_time,x,y\n2024-01-02 11:30,2,2\n',
    'c.csv': 'created,closed,x,y\n2024-01-01,2024-02-01,1,1\n',
    'd.csv': 'closed,created,x,y\n2024-04-01,2024-01-01,1,1\n',
    'e.csv': 'from,to\nPOINT (1 1),POINT (2 2)\n',
    'f.csv': 'to,from\nPOINT (4 4),POINT (3 3)\n',
    'g.csv': 'pickup_time,pickup_lon,pickup_lat\n2024-01-01,1,1\n',
    'h.csv': 'dropoff_time,dropoff_lon,dropoff_lat\n2024-01-02,2,2\n',
    'i.csv': 'Date/Time,Lon,Lat\n2024-01-03,3,3\n',
  });
  const lastRow = (text) => text.trimEnd().split('\n').at(-1);
  t.equal(lastRow(out('range 0,0,9,9 a.csv b.csv')), ',2024-01-02 11:30,2,2');
  t.equal(lastRow(out('range 0,0,9,9 c.csv d.csv')), '2024-01-01,2024-04-01,1,1');
  t.equal(out('range 3,3,3,3 e.csv f.csv'), 'from,to\nPOINT (3 3),POINT (4 4)\n');
  t.equal(lastRow(out('range 0,0,9,9 g.csv i.csv')), '2024-01-03,3,3');
  t.equal(
    out('hot-cell --bounds 0,0,9,9 --cell 1 c.csv d.csv'),
    out('hot-cell --bounds 0,0,9,9 --cell 1 c.csv c.csv'),
  );
  t.match(run('hot-cell a.csv b.csv').stderr, /b.csv: its time is read from "dropoff_time"/);
  t.match(
    run('range 0,0,9,9 g.csv c.csv').stderr,
    /"created" are written under the first file's "pickup_time"/,
  );
  const ends = run('range 0,0,9,9 g.csv h.csv');
  t.equal(lastRow(ends.stdout), ',,');
  t.match(ends.stderr, /point is read from "dropoff_lon".*\n.*no column for "dropoff_time", "dropoff_lon"/);
});

t.test('a clock is found wherever it stands', async (t) => {
  const cases: [string[], number, number | undefined][] = [
    [['Date|Day|Time', '2018-05-13|Sun|14:10'], 0, 2],
    [['Time|n|Date', '2:10 PM|1|05/13/2018 12:00:00 AM'], 2, 0],
    [['Datum|Ort|Uhrzeit', '13.05.2018|Bonn|14:10'], 0, 2],
    [['start_date|end_date|end_time|start_time', '2018-05-13|2018-05-14|01:00|23:00'], 0, 3],
    [['open_date|close_date|close_time', '2018-05-13|2018-05-14|01:00'], 0, undefined],
    [['date|n|travel_time', '2018-05-13|1|00:20'], 0, undefined],
    [['Month|when', '2018-05|2018-05-13 14:10'], 1, undefined],
  ];
  for (const [lines, column, clock] of cases) {
    const { columns, warnings } = chooseTime(sampled(...lines), {})!;
    t.strictSame([columns.column, columns.clock, warnings], [column, clock, []], lines[0]);
  }
  const { run, out } = workspace(t);
  const rows = 'x,y,date,sunrise,sunset\n1,1,2018-05-13T00:00:00.000,05:40,20:05\n';
  t.match(
    run('hot-cell', rows).stderr,
    /without the times of day in "sunrise", "sunset".*--time DATE\+CLOCK/,
  );
  const { time, timeSpan } = JSON.parse(out('inspect --json --time date+sunset', rows));
  t.same([time, timeSpan[0]], [{ column: 3, clock: 5, dateOrder: null }, '2018-05-13 20:05:00']);
});

t.test('a month is a time, and a route number is not', async (t) => {
  const { run, out } = workspace(t);
  const inspect = (rows) => JSON.parse(out('inspect --json', rows));
  const months = inspect('Month,x,y\n2016-02,1,1\n2016/12,1,1\n2016-13,1,1\n');
  t.same([months.timeSpan, months.badTimes], [['2016-02-01 00:00:00', '2016-12-01 00:00:00'], 1]);
  t.equal(inspect('Daytime Routes,x,y\n1 2 3,1,1\nN Q,1,1\n7,1,1\n').time, null);
  assertFails(
    t,
    run('hot-cell', 'time,x,y\n2016-02-01,1,1\n2016-02-02,1,1\n7,1,1\n'),
    1,
    /stdin:4: .* not a valid time/,
  );
});

t.test('thousands of columns of one name keep their order', async (t) => {
  const values = Array.from({ length: 4000 }, (_, i) => i).join();
  const names = 'time,'.repeat(4000);
  const { out } = workspace(t, {
    'a.csv': `${names}x,y\n${values},1,1\n`,
    'b.csv': `y,${names}x\n2,${values},3\n`,
  });
  t.ok(out('range 0,0,9,9 a.csv b.csv') === `${names}x,y\n${values},1,1\n${values},3,2\n`);
});

t.test('a lone column of GeoJSON is not split at its commas', async (t) => {
  const point = (x) => `{"type":"Point","coordinates":[${x},1]}`;
  t.equal(workspace(t).out('range 0,0,2,2 --count', `geom\n${point(1)}\n${point(5)}\n`), '1\n');
});
