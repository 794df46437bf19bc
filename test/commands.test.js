import { readFileSync } from 'node:fs';
import t from 'tap';
import { assertFails, sample, workspace } from './fixtures/command.js';

t.test('range includes edges, takes corners in any order and needs no quoting for negatives', async (t) => {
  const { out } = workspace(t);
  t.equal(out('range 1,0,-.5,-1', '0,0\n1,-0.5\n1.0000001,0\n-0.5,-1'), '0,0\n1,-0.5\n-0.5,-1\n');
  t.equal(
    out(
      'range -73.99,40.74,-73.97,40.76 - --count',
      '-73.989999999999995,40.740000000000002\n-73.990000000000009,40.75\n',
    ),
    '1\n',
  );
});

t.test('range --wrap crosses 180°, in either convention for longitude', async (t) => {
  const { out } = workspace(t);
  t.equal(out('range --wrap 170,-5,-170,5', '175,0\n-175,0\n185,0\n0,0\n180,6\n'), '175,0\n-175,0\n185,0\n');
  t.equal(out('range --wrap 170,-5,180,5', '-180,0\n-179,0\n'), '-180,0\n');
});

t.test('distance is planar when bare and geodesic with a unit', async (t) => {
  const { out } = workspace(t);
  t.equal(out('distance 0,0 5 --with-distance', 'x,y\n3,4\n3,4.0000001\n'), 'x,y,distance\n3,4,5\n');
  // A degree of the equator is 111,319.49 m.
  const counts = ['111319m', '111320m', '111.32km', '69.17mi', '69.18mi', '365222ft'].map((within) =>
    out(`distance 0,0 ${within} --count -q`, '1,0\n'),
  );
  t.equal(counts.join(''), '0\n1\n1\n0\n1\n1\n');
  t.match(out('distance 0,0 200km --with-distance', '1,0\n'), /^1,0,111\.31949\d+\n$/);
});

t.test('joins keep both sides, rename clashes and use the streamed delimiter', async (t) => {
  const { out } = workspace(t, {
    'cabs.csv': 'name,x,y\n"A;1, red",0,0\nB,0,0.5\n',
    'zones.csv': '0,0,5,5\n',
  });
  t.equal(
    out('distance-join cabs.csv 0', 'name;lon;lat\r\np;0;0\r\n'),
    'name;lon;lat;name_2;x;y\np;0;0;"A;1, red";0;0\n',
  );
  t.equal(
    out('range-join zones.csv --how left', 'x,y,note\n1,1\n9,9,far,,\n'),
    'x,y,note,x1,y1,x2,y2\n1,1,,0,0,5,5\n9,9,far,,,,\n',
  );
  t.equal(
    out('nearest cabs.csv -k2 --max-distance 0.7 --how left', '0,1\n8,8\n'),
    '0,1,B,0,0.5,0.5\n8,8,,,,\n',
  );
});

t.test(
  'a held side too large to copy into the kernel, and rows longer than a piece, are written whole',
  async (t) => {
    const long = (letter) => letter.repeat(700_000);
    const rows = Array.from({ length: 20 }, (_, i) => `${long(String.fromCharCode(97 + i))},${i},0\n`);
    const { out } = workspace(t, { 'others.csv': `text,x,y\n${rows.join('')}short,30,0\n` });
    const expected = [
      ...rows.slice(0, 10).map((row) => `0,0,${row}`),
      '30,0,short,30,0\n',
      '99,99,,,\n',
    ].join('');
    t.ok(out('distance-join others.csv 9 --how left', '0,0\n30,0\n99,99\n') === expected);
  },
);

t.test('zones may be GeoJSON, well-known text or named corners', async (t) => {
  const square = [
    [
      [0, 0],
      [4, 0],
      [4, 4],
      [0, 4],
      [0, 0],
    ],
    [
      [1, 1],
      [1, 3],
      [3, 3],
      [3, 1],
      [1, 1],
    ],
  ];
  const features = [
    {
      type: 'Feature',
      properties: { name: 'rim', tags: ['a'] },
      geometry: { type: 'Polygon', coordinates: square },
    },
    {
      type: 'Feature',
      properties: { name: 'line' },
      geometry: { type: 'LineString', coordinates: square[0] },
    },
    { type: 'Feature', properties: { name: 'none' }, geometry: null },
  ];
  const { out, run } = workspace(t, {
    'z.geojson': JSON.stringify({ type: 'FeatureCollection', features }),
    'wkt.csv':
      'id,shape,kind\n1,"MULTIPOLYGON Z (((0 0 9,1 0 9,1 1 9,0 0 9)),((1 1 9,2 1 9,2 2 9,1 1 9)))",two\n',
    'named.csv': 'id,min_lat,min_lon,max_lat,max_lon\n7,0,10,1,11\n',
    'bare.txt': 'POLYGON ((0 0, 2 0, 2 2, 0 0))\n',
    'odd.csv': 'a,b,c,d,e\n9,0,0,2,2\n',
  });
  const joined = run('range-join z.geojson', 'x,y\n2,2\n1,2\n');
  t.equal(joined.stdout, 'x,y,name,tags\n1,2,rim,"[""a""]"\n');
  t.match(joined.stderr, /left out 2 zones/);
  t.equal(out('range-join wkt.csv', 'x,y\n1,1\n0,1\n'), 'x,y,id,kind\n1,1,1,two\n');
  t.match(out('range-join wkt.csv --geometry', 'x,y\n1,1\n'), /^x,y,id,shape,kind\n1,1,1,"MULTIPOLYGON Z/);
  t.equal(out('hot-zone bare.txt', '1,1\n'), 'count\n1\n');
  t.equal(out('range-join named.csv --count', '10.5,0.5\n'), '1\n');
  assertFails(t, run('range-join odd.csv', '1,1\n'), 2, /--with-corners/);
  t.equal(out('range-join odd.csv --with-corners b,c,d,e --count', '1,1\n'), '1\n');
});

t.test('hot-zone lists every zone, hottest first', async (t) => {
  const { out } = workspace(t, { 'z.csv': '5,5,6,6\n0,0,1,1\n0,0,2,2\n' });
  const trips = 'x,y,Fare\n0,0,0.1\n1,1,0.2\n2,2,NULL\n';
  t.equal(
    out('hot-zone z.csv --sum fare --mean Fare', trips),
    'x1,y1,x2,y2,count,sum_fare,mean_Fare\n0,0,2,2,3,0.30000000000000004,0.15000000000000002\n0,0,1,1,2,0.30000000000000004,0.15000000000000002\n5,5,6,6,0,0,\n',
  );
  t.equal(out('hot-zone z.csv --sort file --top 2', trips), 'x1,y1,x2,y2,count\n5,5,6,6,0\n0,0,1,1,2\n');
});

t.test('empty sides are no error', async (t) => {
  const { out } = workspace(t, { 'none.csv': '', 'header.csv': 'id,x,y\n' });
  t.equal(out('range 0,0,1,1 none.csv'), '');
  t.equal(out('range 0,0,1,1 none.csv header.csv'), 'id,x,y\n');
  t.equal(out('nearest header.csv --how left', '1,1\n'), '1,1,,,,\n');
  t.equal(out('range-join none.csv --count', '1,1\n'), '0\n');
  t.equal(out('hot-zone none.csv none.csv'), 'x1,y1,x2,y2,count\n');
  t.equal(out('hot-cell none.csv --count'), '0\n');
});

t.test('likely mistakes earn a hint', async (t) => {
  const { run } = workspace(t, {
    'feet.csv': '980000,190000,990000,200000\n',
  });
  t.match(run('range -75,40,-73,41', '40.7,-74\n'), { status: 0, stdout: /^$/, stderr: /swapped/ });
  t.match(run('distance -74,40.7 1km', '40.7,-74\n').stderr, /swapped/);
  t.match(run('distance -74,40.7 500', '-74,40.7\n').stderr, /500m/);
  t.match(run('hot-zone feet.csv', '-74,40.7\n').stderr, /projected/);
  t.equal(run('range -75,40,-73,41 --quiet', '40.7,-74\n').stderr, '');
  t.equal(run('range -75,40,-73,41', '1,1\n').stderr, '');
  assertFails(t, run('distance 0,0 5km', '37.8,-122.4\n'), 1, /stdin:1: latitude -122.4 .*swapped/);
});

t.test('output is the same for any --jobs, from a file or a pipe', async (t) => {
  // Large enough for workers to start at once.
  const trips = readFileSync(sample('trips.csv'), 'utf8').repeat(14);
  const { out } = workspace(t, { 'trips.csv': trips });
  for (const query of [
    ['distance-join', sample('cabs.csv'), '80m', '--with-distance'],
    ['hot-zone', sample('zones.geojson'), '--sum', 'fare'],
    ['hot-cell', '--step', '1h', '--weight', 'fare', '--top', 'all'],
  ]) {
    const alone = out([...query, 'trips.csv', '-j1']);
    t.ok(alone.length > 100, query[0]);
    t.ok(out([...query, 'trips.csv', '-j4']) === alone, 'from a file');
    t.ok(out([...query, '--jobs', '2'], trips) === alone, 'from a pipe');
  }
});

t.test('every command has help with an example', async (t) => {
  const { out } = workspace(t);
  const names = [
    ...out('--help')
      .split('Commands:')[1]
      .matchAll(/^ {2}([a-z-]+) {2}/gm),
  ].map(([, name]) => name);
  t.same([names[0], names.at(-1)], ['range', 'completion']);
  for (const name of names) t.match(out(`${name} --help`), new RegExp(`Examples?:\\n .*spatial ${name} `));
  t.match(out('--version'), /^\d+\.\d+\.\d+\n$/);
});

t.test('bad usage says what is wrong and exits with 2', async (t) => {
  const { run } = workspace(t, { 'p.csv': 'x,y\n1,1\n' });
  const cases = [
    ['rnage 0,0,1,1', /unknown command/],
    ['range', /RECT is missing/],
    ['range 1,2,3', /"1,2,3"/],
    ['range 0,0,1,1 --cuont', /unknown option "--cuont"/],
    ['range 0,0,1,1 --stat s.json', /did you mean --stats/],
    ['range 0,0,1,1 -o', /-o needs a value/],
    ['range 0,0,1,1 --x x', /--x and --y go together/],
    ['range 0,0,1,1 p.csv --x a --y y', /"a" is not a column\n.*1 "x", 2 "y"/],
    ['range 0,0,1,1 --jobs 0', /--jobs must be/],
    ['range 0,0,1,1 --title Trips', /is for a map/],
    ['range 0,0,1,1 p.csv --rejects ./p.csv', /would overwrite/],
    ['distance 0,0 -1', /0 or more/],
    ['distance 0,0 5yd', /m, km, mi or ft/],
    ['distance-join - 1', /only once/],
    ['distance-join p.csv 1 --how outer', /inner, left, semi, anti/],
    ['nearest p.csv -k 0', /-k must be/],
    ['hot-cell p.csv', /--time COL, or use --step none/],
    ['hot-cell --cell 250m', /needs --bounds/],
    ['hot-cell --cycle day --step 7h', /divides a day/],
    ['hot-cell --tz Mars/Olympus', /unknown time zone/],
    ['hot-cell --from 2024-02-30', /--from must be a time/],
    ['spark range 0,0,1,1 p.csv', /put -- before/],
    ['spark --shuffle -- range 0,0,1,1 p.csv', /distance-join/],
  ];
  for (const [args, message] of cases) assertFails(t, run(args), 2, message);
});

t.test('file names are taken as they are', async (t) => {
  const { out } = workspace(t, { '007': '1,1\n', '1e3': '2,2\n', '--count': '3,3\n', true: '4,4\n' });
  t.equal(out('range 0,0,9,9 007 1e3 -- --count'), '1,1\n2,2\n3,3\n');
  t.equal(out('range 0,0,9,9 --count true'), '1\n');
});

t.test('without Spark, the message says what to install', async (t) => {
  const { run, path, write, shell } = workspace(t, { 'p.csv': '1,1\n' });
  assertFails(
    t,
    run('spark -- range 0,0,1,1 p.csv', '', { env: { PATH: path('.') } }),
    1,
    /pip install pyspark/,
  );
  write('spark-submit', '');
  shell('chmod +x spark-submit');
  assertFails(t, run('spark -- range 0,0,1,1 p.csv', '', { env: { PATH: path('.') } }), 1, /needs Java/);
});

t.test("hot-zone keeps the types of a zone's GeoJSON properties", async (t) => {
  const geometry = '{"type":"Polygon","coordinates":[[[0,0],[2,0],[0,2],[0,0]]]}';
  const zone = `{"type":"Feature","properties":{"open":true,"note":null},"geometry":${geometry}}`;
  const { features } = JSON.parse(
    workspace(t, { 'z.json': zone }).out('hot-zone z.json --format geojson', '1,1\n'),
  );
  t.strictSame(features[0].properties, { open: true, note: null, count: 1 });
});
