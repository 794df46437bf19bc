import { chmodSync, lstatSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { gunzipSync } from 'node:zlib';
import t from 'tap';
import { assertFails, sample, until, workspace } from './fixtures/command.js';

const SELF_JOIN = `distance-join '${sample('trips.csv')}' 0.9 '${sample('trips.csv')}'`;

t.test('-o replaces a file whole and keeps its mode, even when it is the input', async (t) => {
  const { out, read, path, folder } = workspace(t, { 'p.csv': '1,1\n5,5\n' });
  chmodSync(path('p.csv'), 0o640);
  out('range 0,0,9,9 p.csv -o all.csv.gz');
  out('range 0,0,2,2 p.csv -o p.csv');
  t.equal(gunzipSync(readFileSync(path('all.csv.gz'))).toString(), '1,1\n5,5\n');
  t.same(
    [read('p.csv'), statSync(path('p.csv')).mode & 0o777, readdirSync(folder)],
    ['1,1\n', 0o640, ['all.csv.gz', 'p.csv']],
  );
});

t.test('a failed run leaves the old output and nothing else', async (t) => {
  const { run, shell, read, folder } = workspace(t, { 'out.csv': 'old\n' });
  assertFails(t, run('range 0,0,9,9 -o out.csv --stats s.json', '1,1\n2,x\n'), 1, /stdin:2/);
  assertFails(
    t,
    run('range 0,0,9,9 absent.csv -o out.csv'),
    1,
    /^spatial: absent.csv: no such file or directory\n$/,
  );
  assertFails(t, run('range 0,0,9,9 -o absent/out.csv', '1,1\n'), 1, /absent\/out.csv: no such file/);
  assertFails(t, run('range 0,0,9,9 -o .', '1,1\n'), 1, /is a folder/);
  assertFails(t, shell(`ulimit -f 100; spatial ${SELF_JOIN} -o out.csv`), 1, /out.csv: file too large/);
  t.same([read('out.csv'), readdirSync(folder)], ['old\n', ['out.csv']]);
});

t.test('a full disk is an error, on stdout too', { skip: process.platform !== 'linux' }, async (t) => {
  const { shell } = workspace(t);
  assertFails(t, shell('echo 1,1 | spatial range 0,0,9,9 -o /dev/full'), 1, /no space left/);
  assertFails(t, shell('echo 1,1 | spatial range 0,0,9,9 > /dev/full'), 1, /stdout: no space left/);
});

t.test('a signal leaves the old output and no temporary file', async (t) => {
  const { start, read, folder } = workspace(t, { 'out.csv': 'old\n' });
  for (const signal of ['SIGINT', 'SIGTERM']) {
    const { child, ended } = start('range 0,0,9,9 -o out.csv');
    child.stdin.write('x,y\n1,1\n');
    await until(() => readdirSync(folder).length === 2);
    child.kill(signal);
    t.same([await ended, read('out.csv'), readdirSync(folder)], [[null, signal], 'old\n', ['out.csv']]);
  }
});

t.test('-o writes through a link, and into a FIFO or descriptor', async (t) => {
  const { shell, read, path } = workspace(t, { 'p.csv': '1,1\n', log: 'before\n' });
  const { stdout, stderr } = shell(`set -e
    ln -s target.csv link.csv; spatial range 0,0,9,9 p.csv -o link.csv
    mkfifo fifo; cat fifo & spatial range 0,0,9,9 p.csv -o fifo; wait
    spatial range 0,0,9,9 <(cat p.csv) -o /dev/stdout >> log
    spatial range 0,0,9,9 p.csv -o /dev/null`);
  t.same([stdout, stderr, read('target.csv'), read('log')], ['1,1\n', '', '1,1\n', 'before\n1,1\n']);
  t.same([lstatSync(path('link.csv')).isSymbolicLink(), lstatSync(path('fifo')).isFIFO()], [true, true]);
});

t.test('a closed pipe ends the run quietly', async (t) => {
  t.match(workspace(t).shell(`spatial ${SELF_JOIN} | head -1`), {
    status: 0,
    stdout: /^pickup_datetime/,
    stderr: /^$/,
  });
});

t.test('rows flow while the input is open, even if only a title has come at first', async (t) => {
  const running = workspace(t).start('range 0,0,2,2');
  running.child.stdin.write('Live pickups\n');
  await sleep(400);
  running.child.stdin.write('lat;lon\n1;1\n1,5;');
  await until(() => running.stdout === 'lat;lon\n1;1\n');
  running.child.stdin.write('2\n');
  await until(() => running.stdout === 'lat;lon\n1;1\n1,5;2\n');
  running.child.stdin.end();
  t.same(await running.ended, [0, null]);
});

t.test('a reader that stalls stops the run from taking more input', async (t) => {
  const { child, ended } = workspace(t).start('range 0,0,9,9 --jobs 3');
  child.stdout.pause();
  const megabyte = Buffer.alloc(1 << 20, '1,1\n');
  let taken = 0;
  const feed = () => taken < 400 && child.stdin.write(megabyte, (error) => error || feed(taken++));
  feed();
  await until(() => taken > 0);
  for (let before = -1; taken !== before; await sleep(700)) before = taken;
  t.ok(taken < 40, `it took ${taken} MB of 400`);
  child.kill();
  child.stdout.resume();
  await ended;
});

t.test(
  'a progress bar shows on a terminal, unless --quiet',
  { skip: process.platform !== 'linux' },
  async (t) => {
    const { shell, read } = workspace(t);
    const onTerminal = (name, flags = '') =>
      `script -qec "(echo x,y; seq -f 1,%g 30000; sleep 3; echo 1,1) | spatial range 0,0,9,9 -o ${name}.csv ${flags}" /dev/null < /dev/null > ${name}`;
    shell(`${onTerminal('loud')} & ${onTerminal('quiet', '--quiet')}; wait`);
    t.match(read('loud'), /MB {2}30,00\d rows/);
    t.equal(read('quiet'), '');
  },
);

t.test('--excel adds a mark and defuses formulas, but not negative numbers', async (t) => {
  const { out } = workspace(t, { 'z.csv': 'name,x1,y1,x2,y2\n@SUM(A1),-2,-2,2,2\n' });
  t.equal(
    out('range-join z.csv --excel', '=n,x,y\n"=1+1,2",-1,+1\n'),
    `\ufeff'=n,x,y,name,x1,y1,x2,y2\n"'=1+1,2",-1,+1,'@SUM(A1),-2,-2,2,2\n`,
  );
  t.equal(out('hot-zone z.csv --excel', '0,0\n'), "\ufeffname,x1,y1,x2,y2,count\n'@SUM(A1),-2,-2,2,2,1\n");
});

t.test('GeoJSON has typed properties and rings that turn as RFC 7946 says', async (t) => {
  const { out, read } = workspace(t, {
    'z.csv': 'zip,wkt\n08123,"POLYGON ((0 0,0 4,4 4,4 0),(1 1,2 1,2 2,1 1))"\n',
  });
  const features = (text) => JSON.parse(text).features;
  t.strictSame(features(out('range 0,0,360,9 --format geojson', 'n;x;y;fare\n"a""b";1,5;2;\nc;350;3;7\n')), [
    {
      type: 'Feature',
      geometry: { type: 'Point', coordinates: [1.5, 2] },
      properties: { n: 'a"b', x: 1.5, y: 2, fare: null },
    },
    {
      type: 'Feature',
      geometry: { type: 'Point', coordinates: [-10, 3] },
      properties: { n: 'c', x: 350, y: 3, fare: 7 },
    },
  ]);
  t.strictSame(JSON.parse(out('range 0,0,1,1 --format geojson', '')), {
    type: 'FeatureCollection',
    features: [],
  });
  out('hot-zone z.csv -o zones.geojson', '3,3\n');
  const [zone] = features(read('zones.geojson'));
  t.strictSame(zone.properties, { zip: '08123', count: 1 });
  t.equal(
    JSON.stringify(zone.geometry.coordinates),
    '[[[0,0],[4,0],[4,4],[0,4],[0,0]],[[1,1],[2,2],[2,1],[1,1]]]',
  );
  const [cell] = features(
    out('hot-cell --step none --bounds -74.1,40.6,-73.9,40.9 --format geojson', '-73.99,40.73\n'),
  );
  t.same([cell.geometry.coordinates[0][0], cell.properties.cell_y], [[-74, 40.72], 4072]);
});

t.test('a map has names only as escaped data, and refers to no other file', async (t) => {
  const page = workspace(t, { 'z.csv': 'name,x1,y1,x2,y2\n</script><!--<b>,0,0,2,2\n' }).out(
    'hot-zone z.csv --format html',
    '1,1\n',
  );
  t.match(page, '\\u003c/script>\\u003c!--\\u003cb>');
  t.equal(page.match(/<\/script/gi).length, 2);
  t.notMatch(page, /<\w+ [^>]*(?:src|href)="(?!data:|https:\/\/leafletjs.com")/);
});
