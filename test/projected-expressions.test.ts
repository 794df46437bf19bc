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

const WEIGHED = {
  'feet.csv': 'x,y,w\n991000,212000,1\n991100,212100,3\n',
  'degrees.csv': 'x,y\n-73.9754,40.7488\n',
  'zones.csv': 'lon,lat,wkt\n-73.9754,40.7488,"POLYGON ((-75 40, -73 40, -73 41, -75 41, -75 40))"\n',
};
const IN_FEET = ['feet.csv', '--crs', 'EPSG:2263'];
const PLACE = /"coordinates":\[-73\.975\d*,40\.748\d*\]/;

void t.test("a weight has no say in a centre's system", (t) => {
  const { out } = workspace(t, WEIGHED);
  const centre = (w: string, x: string, y: string): string[] => [
    'group',
    `ST_Point(sum(${w} * ${x}) / sum(${w}), sum(${w} * ${y}) / sum(${w})) AS p`,
  ];
  const distance = "ST_Distance(wgs84(@point), '0,0')";
  for (const steps of [
    [...centre('w', '@x', '@y'), ...IN_FEET],
    [...centre(distance, 'x', 'y'), ...IN_FEET],
    [...centre('w', 'ST_X(wgs84(@point))', 'ST_Y(wgs84(@point))'), ...IN_FEET],
    ['select', `${IN_DEGREES}, w`, ...IN_FEET, 'then', ...centre('w', 'lon', 'lat')],
    [
      'select',
      'ST_X(wgs84(@point)) AS a, ST_Y(wgs84(@point)) AS b, w',
      ...IN_FEET,
      'then',
      ...centre('w', 'a', 'b'),
    ],
    ['nearest', 'feet.csv', '--with-crs', '2263', 'degrees.csv', 'then', ...centre('w', '@x', '@y')],
    ['nearest', 'degrees.csv', ...IN_FEET, 'then', ...centre('w', 'x_2', 'y_2')],
    ['range-join', 'zones.csv', ...IN_FEET, 'then', ...centre('w', 'lon', 'lat')],
    [...centre('length(h3(@point, 9))', 'x', 'y'), ...IN_FEET],
  ])
    t.match(out([...steps, '--format', 'geojsonl']), PLACE, steps.join(' '));
  t.end();
});

void t.test('converting only the rows that are projected gives degrees for all', (t) => {
  const { out } = workspace(t);
  const list = 'CASE WHEN x > 180 THEN wgs84(@point) ELSE @point END AS p';
  const rows = 'x,y\n991000,212000\n-73.9754,40.7488\n';
  const features = out(['select', list, '--crs', '2263', '--format', 'geojsonl'], rows).trim().split('\n');
  t.match(features, [PLACE, PLACE]);
  t.end();
});

void t.test('coordinates keep their system under any name', (t) => {
  const { run, out } = workspace(t, WEIGHED);
  const asPoint = ['then', 'select', 'ST_Point(a, b) AS p', '--format', 'geojsonl'];
  for (const steps of [
    ['group', 'avg(@x) AS a, avg(@y) AS b', ...IN_FEET],
    ['group', 'x AS a, y AS b, count(*)', ...IN_FEET],
    ['select', '@x + 1 AS a, @y + 1 AS b', ...IN_FEET],
    [
      'hot-cell',
      '--cell',
      '10',
      '--step',
      'none',
      ...IN_FEET,
      'then',
      'group',
      'avg(min_x) AS a, avg(min_y) AS b',
    ],
  ]) {
    t.match(run([...steps, ...asPoint]).stdout, PLACE, steps.join(' '));
    const near = ['then', 'nearest', 'degrees.csv', '--x', 'a', '--y', 'b', '--unit', 'km'];
    t.match(run([...steps, ...near]).stdout, /,0\.0\d+\n$/, steps.join(' '));
  }
  const moved = ['select', '*, ST_Point(@x + 100, @y) AS b', 'then', ...metresFrom('@point', 'b')];
  const feature = { type: 'Feature', geometry: { type: 'Point', coordinates: [991000, 212000] } };
  const crs = { type: 'name', properties: { name: 'EPSG:2263' } };
  t.equal(out(moved, JSON.stringify({ type: 'FeatureCollection', crs, features: [feature] })), 'd\n3\n');
  t.end();
});

void t.test("held points that take the streamed file's system keep it in later steps", (t) => {
  const { out } = workspace(t, WEIGHED);
  for (const list of ['ST_Point(x_2, y_2)', 'ST_Point((x + x_2) / 2, (y + y_2) / 2)']) {
    const steps = [
      'nearest',
      'feet.csv',
      ...IN_FEET,
      'then',
      'select',
      `ST_Distance(${list}, @point, 'm') AS d`,
    ];
    t.equal(out(steps), 'd\n0\n0\n', list);
  }
  t.end();
});
