import { pipeline } from 'node:stream/promises';
import { parquetWriteBuffer } from 'hyparquet-writer';
import t from 'tap';
import {
  group,
  range,
  run,
  select,
  sink,
  source,
  top,
  where,
  type Stage,
  type Table,
} from '../dist/lib/index.js';
import { assertFails, workspace } from './fixtures/command.js';

const TRIPS = `id,"kind",lon,lat,at,fare
617733123456789504,"card",1,1,4/5/2014 8:00,10.50
9,cash,2,2,4/13/2014 9:30,NA
617733123456789503,card,,,4/13/2014 9:45,2
10,"a,b",8,8,4/5/2014 23:00,10.5
`;
const [HEADER, ...ROWS] = TRIPS.split(/(?<=\n)/);
const lines = (...texts: string[]): string => texts.map((text) => `${text}\n`).join('');
/** The words of a chain, each step given as its own list. */
const chain = (...steps: string[][]): string[] =>
  steps.flatMap((step, i) => (i > 0 ? ['then', ...step] : step));

void t.test('where and top leave rows as they were typed', (t) => {
  const place = workspace(t);
  t.equal(place.out(['where', "kind = 'card'"], TRIPS), HEADER + ROWS[0] + ROWS[2]);
  t.equal(place.out(['top', 'all', 'fare DESC'], TRIPS), HEADER + ROWS[0] + ROWS[3] + ROWS[2] + ROWS[1]);
  t.equal(place.out(['top', '3', 'id'], TRIPS), HEADER + ROWS[1] + ROWS[3] + ROWS[2]);
  t.equal(place.out(['top', '1', '#2 DESC'], '1;"2,5"\r\n3;10,5\r\n'), '3;10,5\r\n');
  t.end();
});

void t.test('the guess that a column is text is said where it changes the answer', (t) => {
  const { out, run } = workspace(t, {
    'z.csv': lines('x1,y1,x2,y2,pop', '0,0,2,2,9', '0,0,2,2,10', '0,0,2,2,?'),
  });
  const rows = lines('n,zip,name', '9,08123,a', '10,10001,7', '10.0,10002,b', 'many,10003,c');
  const advice =
    "after it write + 0 for numbers, with --on-error skip to leave out other values, or || '' for text";
  const ordered = (name: string, value: string): string =>
    `spatial: stdin: "${name}" is ordered as text, with 10 before 9, since it has values such as "${value}"; ${advice}\n`;
  t.same(run('top 1 n', rows), {
    status: 0,
    stdout: lines('n,zip,name', '10,10001,7'),
    stderr: ordered('n', 'many'),
  });
  t.equal(
    run(['group', 'n, min(n) FILTER (WHERE TRUE)'], rows).stderr,
    ordered('n', 'many') +
      `spatial: stdin: "n" is taken as text, so "10" and "10.0" are different values; ${advice}\n`,
  );
  t.equal(run('range-join z.csv then top 1 pop', 'x,y\n1,1\n').stderr, ordered('pop', '?'));
  t.equal(out('top 1 n+0 --on-error skip -q', rows), lines('n,zip,name', '9,08123,a'));
  const settled =
    "max(n || '') AS n, min(zip) AS zip, max(name) AS name, count(*) FILTER (WHERE n > 'a') AS words";
  t.equal(out(['group', settled], rows), lines('n,zip,name,words', 'many,08123,c,1'));
  t.end();
});

void t.test('the point and the time outlive their columns', (t) => {
  const place = workspace(t);
  const steps = chain(
    ['select', 'fare'],
    ['top', '9', 'fare'],
    ['range', '0,0,9,9'],
    ['group', 'date(@time) AS day, max(@x)'],
  );
  t.equal(place.out([...steps, '-q'], TRIPS), lines('day,max(@x)', '2014-04-05,8', '2014-04-13,2'));
  const moved = chain(['select', 'id, lon + 7 AS x, lat AS y'], ['range', '9,0,9,9', '-q']);
  t.equal(place.out(moved, TRIPS), lines('id,x,y', '9,9,2'));
  const features = JSON.parse(place.out(['select', 'kind', '--format', 'geojson'], TRIPS)) as {
    features: object[];
  };
  t.same(features.features.slice(1, 3), [
    { type: 'Feature', geometry: { type: 'Point', coordinates: [2, 2] }, properties: { kind: 'cash' } },
    { type: 'Feature', geometry: null, properties: { kind: 'card' } },
  ]);
  t.end();
});

void t.test('a value that cannot be read makes its row malformed', (t) => {
  const place = workspace(t, { 'a.csv': lines('n,p', '1,"1,1"', ',', 'x,"1,1"', '3,here', '4') });
  const words = ['group', 'count(*), sum(n + ST_X(p)) AS s', 'a.csv'];
  assertFails(t, place.run(words), 1, /a\.csv:4: "n" is not a number: "x"/);
  t.equal(place.out([...words, '--rejects', 'bad.csv', '-q']), lines('count(*),s', '2,2'));
  t.same(place.read('bad.csv').match(/(?<=^a\.csv,)\d/gm), ['4', '5', '6']);
  assertFails(t, place.run(['select', 'n, pp', 'a.csv']), 2, /"pp" is not a column.*\n {2}n, pp\n {5}\^\^\n/);
  t.end();
});

void t.test('later files are read in the columns of the first', (t) => {
  const place = workspace(t, {
    'a.csv': lines('lon,lat,Fare_Amt', '1,1,2.5'),
    'b.csv': lines('fare_amount;point;extra', '3.5;POINT (2 2);e'),
    'empty.csv': '',
  });
  const words = ['group', '@file, sum(fare_amt) AS fare, max(@x) AS x', 'a.csv', 'empty.csv', 'b.csv'];
  t.equal(place.out(words), lines('@file,fare,x', 'a.csv,2.5,1', 'b.csv,3.5,2'));
  t.equal(place.out(['group', 'count(*) AS n, sum(fare) AS s', 'empty.csv']), lines('n,s', '0,'));
  t.end();
});

void t.test('features have an id and a shape, and keep their JSON types', (t) => {
  const feature = (id: string, size: number, tag: unknown): object => {
    const ring = [
      [0, 0],
      [size, 0],
      [0, size],
      [0, 0],
    ];
    return { type: 'Feature', id, properties: { tag }, geometry: { type: 'Polygon', coordinates: [ring] } };
  };
  const features = [feature('small', 1, '7'), feature('large', 9, 7)];
  const place = workspace(t, { 'f.geojson': JSON.stringify({ type: 'FeatureCollection', features }) });
  const list = "@id, ST_Distance(geometry, '3,0') AS d";
  t.equal(place.out(['select', list, 'f.geojson']), lines('@id,d', 'small,2', 'large,0'));
  const sorted = place.out(['top', 'all', '@id', 'f.geojson', '--format', 'geojson']);
  t.same(sorted.match(/"Polygon"|"tag":[^,}]+/g), ['"Polygon"', '"tag":7', '"Polygon"', '"tag":"7"']);
  t.end();
});

void t.test('partials merge, whatever each file made its columns look like', (t) => {
  const days = {
    a: lines('k,v,note'),
    b: lines('k,v,note', '1,2,', '10,,'),
    c: lines('k,v,note', 'x,3,hi', '1,10,ho'),
  };
  const place = workspace(t, days);
  const list = 'k, median(v) AS m, count(DISTINCT note) AS d';
  for (const day of Object.keys(days)) place.out(['group', list, day, '--partial', '-o', `${day}.partial`]);
  t.equal(place.out('merge a.partial b.partial c.partial'), lines('k,m,d', '1,6,1', '10,,0', 'x,3,1'));
  place.out([...chain(['where', 'v > 2'], ['group', list]), 'b', '--partial', '-o', 'd.partial']);
  assertFails(t, place.run('merge c.partial d.partial'), 1, /earlier steps where v > 2/);
  t.end();
});

void t.test('threads change no answer, and memory has a limit', (t) => {
  const rows = Array.from(
    { length: 150_000 },
    (_, i) => `${i},k${i % 7},${((i * 7919) % 1000) / 10},${'-'.repeat(200)}\n`,
  );
  const place = workspace(t, { 'big.csv': `i,k,v,filler\n${rows.join('')}` });
  const words = ['group', 'k, sum(v), stddev(v), median(v), count(DISTINCT v)', 'big.csv', '--jobs'];
  t.equal(place.out([...words, '3']), place.out([...words, '1']));
  const first = place.out([...chain(['top', '3', 'v'], ['select', 'i']), 'big.csv', '--jobs', '3']);
  t.equal(first, lines('i', '0', '1000', '2000'));
  assertFails(t, place.run(['group', 'i', 'big.csv', '--held-memory', '1M']), 1, /need over 1 MB/);
  t.end();
});

void t.test('row groups that no row can pass are not read', (t) => {
  const numbers = Array.from({ length: 400 }, (_, i) => i);
  const columnData = [{ name: 'n', data: numbers, type: 'DOUBLE' as const }];
  const file = Buffer.from(parquetWriteBuffer({ columnData, rowGroupSize: 100, codec: 'UNCOMPRESSED' }));
  // Infinity would be malformed, and the statistics do not know of it.
  file.writeDoubleLE(Infinity, file.indexOf(Buffer.from(Float64Array.of(250).buffer)));
  const place = workspace(t, { 'n.parquet': file });
  const words = chain(
    ['where', 'n >= 0', 'n.parquet'],
    ['where', 'NOT n BETWEEN 2 AND 398 OR n IN (199, 300)'],
  );
  t.equal(place.out(words), lines('n', '0', '1', '199', '300', '399'));
  assertFails(t, place.run(['where', 'n >= 299', 'n.parquet']), 1, /Infinity/);
  t.end();
});

void t.test('the library chains the same steps, in streams and in run', async (t) => {
  const place = workspace(t, { 'trips.csv': TRIPS });
  const stages = () =>
    [
      where('id != 10'),
      select('kind, coalesce(fare, 0) AS paid'),
      range('0,0,9,9'),
      group('kind, sum(paid) AS paid'),
      where('paid >= 0'),
      top(1, 'paid DESC'),
    ] as const;
  const options = { x: 'lon', y: 'lat' };
  await run(place.path('trips.csv'), [...stages()], { ...options, output: place.path('run.csv') });
  await pipeline([source(place.path('trips.csv'), options), ...stages(), sink(place.path('stream.csv'))]);
  t.same([place.read('run.csv'), place.read('stream.csv')], Array(2).fill(lines('kind,paid', 'card,10.5')));
  const tables: Table[] = await source([{ a: 1 }, { a: 2 }])
    .pipe(group('sum(a) AS s'))
    .toArray();
  t.same([...tables[0].rows()], [{ s: 3 }]);
  t.throws(() => where('a >'), { name: 'UsageError' });
});

void t.test('true and false in CSV count as 1 and 0, as they do in Parquet', (t) => {
  const list = 'sum(paid) AS n, count(*) FILTER (WHERE paid = 0) AS unpaid, min(paid) AS least';
  t.equal(
    workspace(t).out(['group', list], 'id,paid\n1,true\n2,False\n3,\n4,TRUE\n'),
    'n,unpaid,least\n2,1,False\n',
  );
  t.end();
});

void t.test("a stage's own point holds for it and for those after it", async (t) => {
  const place = workspace(t);
  const trips = [
    { a: 1, b: 1, c: 5, d: 5 },
    { a: 1, b: 1, c: 9, d: 9 },
    { a: 5, b: 5, c: 5, d: 5 },
  ];
  const [start, end] = [
    { x: 'a', y: 'b' },
    { x: 'c', y: 'd' },
  ];
  const stages = (): [Stage, Stage, Stage<Table>] => [
    range('0,0,2,2'),
    range('4,4,6,6', end),
    group('@x AS n, count(*) AS n'),
  ];
  await run(trips, stages(), { ...start, output: place.path('out.csv') });
  t.equal(place.read('out.csv'), 'n,n\n5,1\n');
  const [first, second, third] = stages();
  const [table] = await source(trips, start).pipe(first).pipe(second).pipe(third).toArray();
  t.same([...table.rows()], [{ n: 5, n_2: 1 }]);
});

void t.test('a count is not written into a file that promises Parquet', (t) => {
  assertFails(t, workspace(t).run('where fare>1 --count -o n.parquet', TRIPS), 2, /--count writes a number/);
  t.end();
});

void t.test('GeoJSON of rows whose point is not evident says that it has no geometry', (t) => {
  const { run } = workspace(t);
  const rows = 'x,y,lon,lat\n1,2,3,4\n';
  t.match(run('where true --format geojsonl', rows).stderr, /the output has no geometry; name them with --x/);
  t.equal(run('where true --x lon --y lat --format geojsonl', rows).stderr, '');
  t.end();
});

void t.test('a column that is empty at first is text beside a column of text', (t) => {
  const { out } = workspace(t);
  const list =
    's = u AS same, coalesce(u, s) AS either, CASE WHEN false THEN u ELSE s END AS own, u + 1 AS more';
  t.equal(out(['select', list], 's,u\na,\nb,\n'), 'same,either,own,more\n,a,a,\n,b,b,\n');
  t.end();
});
