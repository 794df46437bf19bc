import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { wktOfGeometry } from '../dist/lib/geometry/encoding/geojson.js';
import { assertFails, workspace } from './fixtures/command.js';

const SQUARE = '{"type":"Polygon","coordinates":[[[0,0],[2.00000000000000000001,0],[2,2],[0,2],[0,0]]]}';
const feature = (properties, geometry = SQUARE) =>
  `{"type":"Feature","properties":${properties},"geometry":${geometry}}`;
const collection = (features) => `{"type":"FeatureCollection","features":[${features.join(',\n')}]}`;
/** As text, since parsing would round. */
const propertiesIn = (text) => [...text.matchAll(/"properties":\{(.*)\}\},?$/gm)].map((match) => match[1]);

/** Each value as JSON and as a CSV field. */
const VALUES = [
  ['617733123456789503', '617733123456789503'],
  ['-1000000000000000000000', '-1000000000000000000000'],
  ['0.12345678901234567890123', '0.12345678901234567890123'],
  ['1e400', '1e400'],
  ['7', '7'],
  ['"7"', '7'],
  ['true', 'true'],
  ['"true"', 'true'],
  ['null', ''],
  ['""', ''],
  ['"\\":9007199254740993,[{\\\\"', '""":9007199254740993,[{\\"'],
  ['[9007199254740993,null]', '"[9007199254740993,null]"'],
  ['{"coordinates":[9007199254740993]}', '"{""coordinates"":[9007199254740993]}"'],
];
const MIXED = collection(VALUES.map(([json]) => feature(`{"v":${json}}`)));

t.test('properties keep their digits in CSV', async (t) => {
  const { out } = workspace(t, {
    'mixed.json': MIXED,
    'short.json': feature('{"a":1.50000000000000000,"b":1E3}'),
    'ids.json': `{"type":"Feature","id" : 9007199254740993,"geometry":${SQUARE}}\n`.repeat(2),
  });
  t.equal(out('hot-zone mixed.json', '1,1\n'), `v,count\n${VALUES.map(([, csv]) => `${csv},1\n`).join('')}`);
  t.equal(out('hot-zone short.json', '1,1\n'), 'a,b,count\n1.5,1000,1\n');
  t.equal(out('hot-zone ids.json', '1,1\n'), 'id,count\n9007199254740993,1\n9007199254740993,1\n');
});

t.test('numbers in a numeric column are not rounded', async (t) => {
  const numbers = ['617733123456789503', '1234567890123456.5', '0.12345678901234567890123'];
  const points = `x,y,n\n${'9,9,1\n'.repeat(50_000)}${numbers.map((number) => `1,1,${number}\n`).join('')}`;
  t.same(
    propertiesIn(workspace(t, { 'p.csv': points }).out('range 0,0,2,2 p.csv --format geojson')),
    numbers.map((number) => `"x":1,"y":1,"n":${number}`),
  );
});

t.test('keys that differ by feature are refused at a limit', async (t) => {
  const zones = (length) => collection(Array.from({ length }, (_, i) => feature(`{"k${i}":${i}}`)));
  const { run, out } = workspace(t, { 'few.json': zones(3), 'many.json': zones(5001) });
  t.equal(out('hot-zone few.json', '1,1\n'), 'k0,k1,k2,count\n0,,,1\n,1,,1\n,,2,1\n');
  assertFails(t, run('hot-zone many.json', '1,1\n'), 1, /5001 different property names.*25 million/);
});

t.test('deep nesting is refused at a limit', async (t) => {
  const nested = (open, inner, close, depth) => open.repeat(depth) + inner + close.repeat(depth);
  const wkt = (depth) =>
    `n,wkt\na,"${nested('GEOMETRYCOLLECTION(', 'POLYGON((0 0,3 0,0 3,0 0))', ')', depth)}"\n`;
  const { run, out } = workspace(t, {
    'fits.json': feature(`{"v":${nested('[', '', ']', 98)}}`),
    'property.json': feature(`{"v":${nested('[', '', ']', 99)}}`),
    'geometry.json': feature(
      '{}',
      nested('{"type":"GeometryCollection","geometries":[', SQUARE, ']}', 20_000),
    ),
    'fits.csv': wkt(99),
    'deep.csv': wkt(20_000),
  });
  t.equal(out('hot-zone fits.json', '1,1\n'), `v,count\n${nested('[', '', ']', 98)},1\n`);
  t.equal(out('hot-zone fits.csv', '1,1\n'), 'n,count\na,1\n');
  for (const name of ['property.json', 'geometry.json', 'deep.csv'])
    assertFails(t, run(`hot-zone ${name}`, '1,1\n'), 1, /nested deeper than the limit of 100 levels/);
});

t.test('well-known text has Z only when asked, and when every position has it', async (t) => {
  const point = { type: 'Point', coordinates: [1, 2, 3] };
  t.equal(wktOfGeometry(point), 'POINT (1 2)');
  t.equal(wktOfGeometry(point, true), 'POINT Z (1 2 3)');
  const line = { type: 'LineString', coordinates: [point.coordinates, [4, 5]] };
  t.equal(wktOfGeometry(line, true), 'LINESTRING (1 2, 4 5)');
  const both = { type: 'GeometryCollection', geometries: [point, point] };
  t.equal(wktOfGeometry(both), 'GEOMETRYCOLLECTION (POINT (1 2), POINT (1 2))');
  t.equal(wktOfGeometry(both, true), 'GEOMETRYCOLLECTION Z (POINT Z (1 2 3), POINT Z (1 2 3))');
});

t.test('properties keep their types from GeoJSON to GeoJSON', async (t) => {
  const { out } = workspace(t, {
    'mixed.json': MIXED,
    'zones/a.json': feature('{"a":1,"b":"true"}'),
    'zones/b.json': feature('{"b":true,"a":"1"}'),
  });
  const written = (command, input) => propertiesIn(out(`${command} --format geojson`, input));
  const counts = VALUES.map(([json]) => `"v":${json},"count":1`);
  t.same(written('hot-zone mixed.json', '1,1\n'), counts);
  out('hot-zone mixed.json --partial -o a.partial', '1,1\n');
  t.same(written('merge a.partial'), counts);
  t.same(written('range-join mixed.json --how left', 'x;y\n1;1\n9;9\n'), [
    ...VALUES.map(([json]) => `"x":1,"y":1,"v":${json}`),
    '"x":9,"y":9,"v":null',
  ]);
  t.same(written('hot-zone zones', '1,1\n'), ['"a":1,"b":"true","count":1', '"a":"1","b":true,"count":1']);
});

t.test('types do not depend on a pause in the pipe', async (t) => {
  const running = workspace(t).start('range 0,0,2,2 --format geojson');
  running.child.stdin.write('x,y,zip\n1,1,10001\n');
  await sleep(700);
  running.child.stdin.end('1,1,08123\n');
  await running.ended;
  t.same(propertiesIn(running.stdout), ['"x":1,"y":1,"zip":"10001"', '"x":1,"y":1,"zip":"08123"']);
});

t.test('held geometry keeps its Z, or a warning says what it loses', async (t) => {
  const { run, out } = workspace(t, {
    'p.csv': 'x,y\n1,1\n',
    'z.json': feature('{"a":1}', '{"type":"Point","coordinates":[1,1,5]}'),
    'zm.csv': 'a,wkt\n1,POINT ZM (1 1 5 6)\n',
    'line.csv': 'a,wkt\n1,"LINESTRING Z (0 0 5,2 2 6)"\n',
    'zone.csv': 'a,wkt\n1,"POLYGON M ((0 0 5,3 0 5,0 3 5,0 0 5))"\n',
  });
  const raised = /"coordinates":\[1,1,5\]/;
  out('hot-zone z.json --within 1m p.csv --partial -o z.partial');
  t.match(out('merge z.partial then top 1 count --format geojson'), raised);
  out('hot-zone z.json --within 1m p.csv -o z.parquet');
  t.equal(out('select geometry z.parquet'), 'geometry\nPOINT Z (1 1 5)\n');
  t.match(out('nearest z.json --geometry p.csv'), /,POINT \(1 1\)[,\n]/, 'as stored partials have it');
  t.match(run('hot-zone zm.csv --within 1m p.csv --format geojson'), {
    stdout: raised,
    stderr: /^spatial: zm.csv: its geometry is written without its M\n$/,
  });
  t.match(run('hot-zone line.csv --within 1km p.csv then top 1 count --format geojson'), {
    stdout: /"LineString","coordinates":\[\[0,0\],\[2,2\]\]/,
    stderr: /line.csv: .* without its Z\n$/,
  });
  t.match(run('hot-cell --zones zone.csv --step none p.csv -o c.parquet').stderr, /without its M\n/);
  t.equal(out('hot-zone zone.csv p.csv'), 'a,count\n1,1\n', 'a table has no geometry to lose');
});

t.test('streamed lines lose their Z with a warning, and points keep theirs without one', async (t) => {
  const { run, out } = workspace(t, {
    'line.json': feature('{"a":1}', '{"type":"LineString","coordinates":[[1,1,5],[2,2,6]]}'),
    'point.json': feature('{"a":1}', '{"type":"Point","coordinates":[1,1,5]}'),
  });
  for (const rest of ['--format geojson', '-o o.parquet', 'then select geometry --format geojsonl'])
    t.match(run(`where a=1 line.json ${rest}`).stderr, /^spatial: line.json: .* without its Z\n$/, rest);
  t.match(out('where a=1 line.json --format csv'), 'LINESTRING Z (1 1 5, 2 2 6)');
  t.match(out('where a=1 point.json --format geojson'), '[1,1,5]');
});
