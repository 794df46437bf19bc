import { nearest, run as runStages } from 'spatial';
import t from 'tap';
import { assertFails, workspace } from './fixtures/command.js';

const lines = (...rows: string[]): string => `${rows.join('\n')}\n`;
const FRAME = 'POLYGON ((0 0, 10 0, 10 10, 0 10, 0 0), (2 2, 8 2, 8 8, 2 8, 2 2))';

const FILES = {
  'shapes.csv': lines(
    'name,kind,wkt',
    `frame,area,"${FRAME}"`,
    'road,line,"LINESTRING (12 0, 12 10)"',
    'posts,point,"MULTIPOINT (5 4, 20 20)"',
  ),
  'points.csv': lines('id,x,y,fare', 'in,1,1,10', 'hole,5,5,20', 'between,11,5,', 'far,20,30,40'),
  'pings.csv': lines(
    'cab,x,y,at',
    'early,0,0,2024-03-01 11:55:00',
    'now,3,0,2024-03-01 12:00:00',
    'late,1,0,2024-03-01 12:02:00',
  ),
  'calls.csv': lines('id,x,y,time', 'a,0,0,2024-03-01 12:00:00', 'b,0,0,2024-03-01 18:00:00'),
  'lookup.csv': lines(
    'code,zone',
    '7,seven',
    '7.0,again',
    '0042,padded',
    '9007199254740993,long',
    'A1,text',
    ',none',
  ),
  'rides.csv': lines(
    'ride,pickup_code,fare',
    'a,7,1',
    'b, 7.00 ,2',
    'c,42,3',
    'd,9007199254740993,4',
    'e,9007199254740992,5',
    'f,A1,6',
    'g,,7',
  ),
};

t.test('distances to points, lines and polygons in one file', async (t) => {
  const { out, run, write } = workspace(t, FILES);
  t.equal(
    out('nearest shapes.csv points.csv then select id,name,distance'),
    lines('id,name,distance', 'in,frame,0', 'hole,posts,1', 'between,frame,1', 'far,posts,10'),
  );
  t.equal(
    out('distance-join - 3 points.csv --with-distance then select id,name,distance', FILES['shapes.csv']),
    lines(
      'id,name,distance',
      'in,frame,0',
      'hole,frame,3',
      'hole,posts,1',
      'between,frame,1',
      'between,road,1',
    ),
  );
  write('late.csv', `n,wkt\n${'1,POINT (50 50)\n'.repeat(40_000)}2,"LINESTRING (0 0, 0 9)"\n`);
  t.equal(out('nearest late.csv then select n,distance', 'x,y\n1,1\n'), 'n,distance\n2,1\n');
  write('swapped.csv', 'wkt\n"LINESTRING (40 -100, 41 -100)"\n');
  assertFails(
    t,
    run('nearest swapped.csv --unit m points.csv'),
    1,
    /held row 1: its coordinates are not longitudes/,
  );
});

t.test('well-known text as an argument', async (t) => {
  const { out, run } = workspace(t, FILES);
  t.equal(out(['range', FRAME, 'points.csv']), lines('id,x,y,fare', 'in,1,1,10'));
  t.equal(
    out(['distance', FRAME, '1', 'points.csv', '--with-distance']),
    lines('id,x,y,fare,distance', 'in,1,1,10,0', 'between,11,5,,1'),
  );
  const across180 = [
    'distance',
    'LINESTRING (170 0, 190 0)',
    '200km',
    '--with-distance',
    'then',
    'select',
    'round(distance, 5) AS km',
  ];
  t.equal(out(across180, 'lon,lat\n-175,1\n'), 'km\n110.57439\n');
  assertFails(t, run(['range', 'LINESTRING (0 0, 1 1)']), 2, /range takes polygons/);
  assertFails(t, run(['distance', 'POLYGON ((0 0, 1 1', '1']), 2, /not well-known text/);
  assertFails(t, run(['range', 'SRID=3857;POLYGON ((0 0, 1 1, 1 0, 0 0))']), 2, /leave out its SRID/);
});

t.test('--with-where chooses the held rows', async (t) => {
  const { out, run } = workspace(t, FILES);
  t.equal(
    out("nearest shapes.csv --with-where kind='line' then select name,distance", 'x,y\n1,1\n'),
    'name,distance\nroad,11\n',
  );
  t.equal(out('nearest pings.csv --with-where minute(at)<5 then select cab', 'x,y\n0,0\n'), 'cab\nlate\n');
  assertFails(t, run('nearest shapes.csv --with-where knd=1 points.csv'), 2, /"knd" is not a column/);
});

t.test('--window', async (t) => {
  const { out, run, write } = workspace(t, FILES);
  const cabs = (query: string): string => out(`${query} calls.csv then select id,cab`);
  t.equal(cabs('nearest pings.csv --window 2m --how left'), lines('id,cab', 'a,late', 'b,'));
  t.equal(cabs('distance-join pings.csv 9 --window -5m,0s'), lines('id,cab', 'a,early', 'a,now'));
  write(
    'zoned.csv',
    lines('cab,x,y,made,seen', 'utc,0,0,2020-01-01,2024-03-01T17:00:00Z', 'never,0,0,2020-01-01,'),
  );
  t.same(
    run('nearest zoned.csv --window 0s --with-time seen --tz America/New_York calls.csv then select id,cab'),
    {
      status: 0,
      stdout: 'id,cab\na,utc\n',
      stderr: 'spatial: zoned.csv: left out 1 row without a time, which --window needs\n',
    },
  );
  write('dmy.csv', lines('cab,x,y,at', 'march,0,0,1/3/2024 12:00', 'later,0,0,20/3/2024 12:00'));
  t.equal(cabs('nearest dmy.csv --window 1h'), 'id,cab\na,march\n');
  write('bad.csv', `${FILES['pings.csv']}broken,0,0,noon\n`);
  assertFails(t, run('nearest bad.csv --window 1h calls.csv'), 1, /held row 4: "at" is not a valid time/);
  assertFails(t, run('nearest pings.csv --window 0s,-5m calls.csv'), 2, /--window must be a length of time/);
  assertFails(t, run('nearest shapes.csv --window 2m calls.csv'), 2, /name it with --with-time COL/);
});

t.test('hot-zone --within, also from partials', async (t) => {
  const { out, run } = workspace(t, FILES);
  const query = 'hot-zone shapes.csv --within 1 --sum fare --mean fare points.csv';
  const table = lines(
    'name,kind,count,sum_fare,mean_fare',
    'frame,area,2,10,10',
    'road,line,1,0,',
    'posts,point,1,20,20',
  );
  t.equal(out(query), table);
  assertFails(t, run('hot-zone pings.csv --with-x x --with-y y points.csv'), 2, /give --within D/);
  out(`${query} --partial -o one.part`);
  t.equal(out('merge one.part'), table);
  out('hot-zone shapes.csv --within 2 --sum fare --mean fare --partial -o two.part', FILES['points.csv']);
  assertFails(t, run('merge one.part two.part'), 1, /--within 2/);
  const { features } = JSON.parse(out('hot-zone pings.csv --within 1.2 points.csv --format geojson')) as {
    features: { geometry: { coordinates: number[] }; properties: { count: number } }[];
  };
  t.same(
    features.map(({ geometry, properties }) => [...geometry.coordinates, properties.count]),
    [
      [1, 0, 1],
      [0, 0, 0],
      [3, 0, 0],
    ],
  );
});

t.test('hot-zone --within writes each place with its own geometry', async (t) => {
  const { out } = workspace(t, FILES);
  const query = 'hot-zone shapes.csv --within 1 points.csv --top 3';
  const { features } = JSON.parse(out(`${query} --format geojson`)) as {
    features: { geometry: { type: string } }[];
  };
  t.same(
    features.map(({ geometry }) => geometry.type),
    ['Polygon', 'LineString', 'MultiPoint'],
  );
  out(`${query} -o places.parquet`);
  t.equal(
    out('nearest places.parquet -k 3 then select name,distance', 'x,y\n5,5\n'),
    lines('name,distance', 'posts,1', 'frame,3', 'road,7'),
  );
});

t.test("@id is the held feature's own id", async (t) => {
  const features = ['p', 'q'].map((id, i) => ({
    type: 'Feature',
    id,
    properties: { n: i },
    geometry: { type: 'Point', coordinates: [4 * i + 1, 4 * i + 1] },
  }));
  const { out } = workspace(t, {
    ...FILES,
    'held.geojson': JSON.stringify({ type: 'FeatureCollection', features }),
  });
  t.equal(
    out(
      "distance-join held.geojson 1 --with-where @id='q' --how left points.csv then top 2 fare then select id,@id",
    ),
    lines('id,@id', 'in,', 'hole,q'),
  );
  out('hot-zone held.geojson --within 1 points.csv --partial -o a.part');
  t.equal(out('merge a.part then select @id,count'), lines('@id,count', 'p,1', 'q,1'));
});

t.test('--window says when the times of the two files may not compare', async (t) => {
  const { run, write } = workspace(t, FILES);
  const warning = (held: string, streamed: string, flags = ''): string => {
    write('held.csv', `x,y,time\n0,0,${held}\n`);
    return run(`nearest held.csv --window 2m${flags}`, `x,y,time\n0,0,${streamed}\n`).stderr;
  };
  const [local, instant, inNewYork] = ['2024-11-03 05:30', '2024-11-03T05:30Z', ' --tz America/New_York'];
  const aboutOffsets = (side: string): string =>
    `spatial: stdin: only the ${side} times have offsets or are epoch numbers, so --window takes the others for UTC; name their time zone with --tz\n`;
  t.equal(warning(instant, local), aboutOffsets('held'));
  t.equal(warning(local, '1730611800'), aboutOffsets('streamed'));
  t.equal(warning(instant, local, ' --tz UTC'), '');
  t.equal(warning(instant, instant), '');
  t.match(warning(instant, instant, inNewYork), /^spatial: stdin: .* leave out --tz .*\n$/);
  t.equal(warning('2024-07-01T05:30Z', '2024-07-01T05:30Z', inNewYork), '');
  t.match(warning('2024-11-03', local), /^spatial: stdin: the held times are bare dates.*--with-time\n$/);
});

t.test('hot-zone --density', async (t) => {
  const { out, run } = workspace(t, {
    ...FILES,
    'world.csv': 'x1,y1,x2,y2\n-180,-90,180,90\n',
    'feet.csv': 'x1,y1,x2,y2\n0,0,9000,9000\n',
  });
  t.equal(
    out([
      'hot-zone',
      'world.csv',
      '--density',
      'km',
      'points.csv',
      'then',
      'select',
      'round(area) AS area, round(area * density) AS points',
    ]),
    'area,points\n510065622,4\n',
  );
  assertFails(t, run('hot-zone feet.csv --density km points.csv'), 2, /not in longitude and latitude/);
});

t.test('--on matches by id', async (t) => {
  const { out, run, write } = workspace(t, FILES);
  const stderr =
    "spatial: 2 rows matched no zone, since the id in the --on column is missing or is no zone's\n";
  t.same(run('range-join lookup.csv --on pickup_code=code rides.csv then select ride,zone'), {
    status: 0,
    stdout: lines('ride,zone', 'a,seven', 'b,seven', 'c,padded', 'd,long', 'f,text'),
    stderr,
  });
  t.same(run('hot-zone lookup.csv --on pickup_code=code --sum fare rides.csv'), {
    status: 0,
    stdout: lines(
      'code,zone,count,sum_fare',
      '7,seven,2,3',
      '0042,padded,1,3',
      '9007199254740993,long,1,4',
      'A1,text,1,6',
      ',none,0,0',
    ),
    stderr,
  });
  write('codes.csv', lines('code,zone', '7,plain', '007,agent'));
  write('first.csv', lines('code,n', '007,1'));
  write('second.csv', lines('n,code', '2,7'));
  t.equal(
    out('range-join codes.csv --on code first.csv second.csv then select n,zone'),
    lines('n,zone', '1,agent', '2,plain'),
  );
  write('twice.csv', lines('id,x1,y1,x2,y2', '1,0,0,1,1', '1,2,2,3,3'));
  const { features } = JSON.parse(out('hot-zone twice.csv --on n=id first.csv --format geojson')) as {
    features: { geometry: { coordinates: unknown[] }; properties: { count: number } }[];
  };
  t.same(
    features.map(({ geometry, properties }) => [geometry.coordinates.length, properties.count]),
    [[2, 1]],
  );
});

t.test('a file with zone ids and no coordinates is told the command', async (t) => {
  const { run } = workspace(t, {
    'my zones.csv': lines('LocationID,x1,y1,x2,y2', '1,0,0,1,1', '2,2,2,3,3'),
    'trips.csv': lines('VendorID,DOLocationID,PULocationID', '1,2,1', '2,1,2'),
  });
  assertFails(
    t,
    run(['hot-zone', 'my zones.csv', 'trips.csv']),
    2,
    /run: spatial hot-zone 'my zones.csv' --on PULocationID=LocationID trips.csv\n/,
  );
});

t.test('the library takes a window and a choice of held rows', async (t) => {
  const { path, read } = workspace(t, FILES);
  const stage = nearest(path('pings.csv'), { window: '2m', held: { where: "cab <> 'late'", time: 'at' } });
  await runStages(path('calls.csv'), [stage], { output: path('out.csv') });
  t.equal(read('out.csv').split('\n')[1], 'a,0,0,2024-03-01 12:00:00,now,3,0,2024-03-01 12:00:00,3');
});

void t.test('pairs that are only counted or added up are those that would be written', (t) => {
  const lattice = (side: number, step: number): number[][] =>
    Array.from({ length: side * side }, (_, i) => [step * ((7 * i) % side), step * Math.floor(i / side)]);
  const [held, points] = [lattice(30, 1), lattice(24, 1.5)];
  const text = (rows: number[][]): string => `x,y\n${rows.join('\n')}\n`;
  const { out } = workspace(t, { 'held.csv': text(held), 'p.csv': text(points) });
  const near = (from: number[][], to: number[][]): number[] =>
    from.map(([x, y]) => to.filter(([u, v]) => (x - u) ** 2 + (y - v) ** 2 <= 4).length);
  const total = (counts: number[]): string => `${counts.reduce((sum, count) => sum + count)}\n`;
  const pairs = near(points, held);
  for (const [flags, rowsOf] of [
    ['--with-distance', (count: number) => count],
    ['--first', (count: number) => Math.min(count, 1)],
    ['--how left', (count: number) => Math.max(count, 1)],
    ['--how anti', (count: number) => +(count === 0)],
  ] as const)
    t.equal(out(`distance-join held.csv 2 p.csv ${flags} --count`), total(pairs.map(rowsOf)), flags);
  t.equal(out('distance-join held.csv 2 p.csv then where y>=0 --count'), total(pairs));
  t.equal(
    out('hot-zone held.csv --within 2 p.csv --sort file then select count'),
    `count\n${near(held, points).join('\n')}\n`,
  );
  t.end();
});
