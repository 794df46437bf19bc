import t from 'tap';
import { sample, workspace } from './fixtures/command.js';

const FEET = [sample('stations-feet.csv'), '--crs', 'EPSG:2263'];
const IN_DEGREES = 'ST_X(wgs84(@point)) AS lon, ST_Y(wgs84(@point)) AS lat';

const metresFrom = (a: string, b: string): string[] => [
  'select',
  `round(ST_Distance(${a}, ${b}, 'm') / 10) AS d`,
];

void t.test('what is typed beside a converted point is in degrees, and nothing is converted twice', (t) => {
  const { out } = workspace(t);
  const expected = out([...metresFrom('@point', "'-73.97,40.76'"), sample('stations.csv')]);
  for (const steps of [
    metresFrom('wgs84(@point)', "'-73.97,40.76'"),
    metresFrom('wgs84(CASE WHEN ST_X(wgs84(@point)) < 0 THEN @point END)', "'-73.97,40.76'"),
    metresFrom('ST_Point(-73.97, 40.76)', 'wgs84(@point)'),
    metresFrom('ST_Point(ST_X(wgs84(@point)), ST_Y(wgs84(@point)))', "'-73.97,40.76'"),
  ])
    t.equal(out([...steps, ...FEET]), expected, steps[1]);
  t.equal(
    out(['select', IN_DEGREES, ...FEET, 'then', ...metresFrom('ST_Point(lon, lat)', "'-73.97,40.76'")]),
    expected,
  );
  t.end();
});

void t.test('a projected line is measured in metres', (t) => {
  const { out } = workspace(t);
  const line = "'LINESTRING (988000 210000, 988000 220000)'";
  const steps = ['select', `round(ST_Distance(@point, ${line}, 'm')) AS d`, '--crs', 'EPSG:2263'];
  t.equal(out(steps, 'x,y\n989000,215000\n'), 'd\n305\n', 'a thousand feet');
  t.end();
});

void t.test('degrees beside projected points are pointed out', (t) => {
  const { run } = workspace(t);
  for (const test of ["ST_Within(@point, '-73.97,40.76', '2km')", "ST_Contains('-75,40,-73,41', @point)"])
    t.match(run(['where', test, ...FEET]).stderr, /looks like degrees, but the points are projected/, test);
  t.end();
});

void t.test('the step after a conversion takes the converted point, as it would in a pipe', (t) => {
  const { out } = workspace(t);
  const count = ['range', '-75,40,-73,41', '--count'];
  t.same(
    [
      out(['select', IN_DEGREES, ...FEET, 'then', ...count]),
      out(count, out(['select', IN_DEGREES, ...FEET])),
    ],
    ['8\n', '8\n'],
  );
  t.end();
});

void t.test('a point that is computed from a projected one stays in its system', (t) => {
  const { out } = workspace(t, { 'p.csv': 'wkt\nPOINT (991000 212000)\nPOINT (985000 200000)\n' });
  for (const list of ['@x AS x, @y AS y', 'round(@x) AS x, round(@y) AS y', 'ST_Point(@x + 1, @y) AS p']) {
    const select = ['select', list, 'p.csv', '--crs', 'EPSG:2263'];
    t.equal(out([...select, 'then', 'distance', '991000,212000', '1km', '--count']), '1\n', list);
    t.match(out([...select, '--format', 'geojsonl']), /"coordinates":\[-73\.97/, list);
  }
  const group = ['group', 'round(@x) AS x, avg(@y) AS y', 'p.csv', '--crs', 'EPSG:2263'];
  out([...group, '--partial', '-o', 'g.partial']);
  for (const words of [group, ['merge', 'g.partial']])
    t.match(out([...words, '--format', 'geojsonl']), /"coordinates":\[-73\.99/, words[0]);
  t.end();
});
