import t from 'tap';
import { printable, quoted } from '../dist/lib/base/words.js';
import { progressLine } from '../dist/lib/cli/terminal/progress-bar.js';
import { areaWithoutStrays } from '../dist/lib/stats/strays.js';
import { assertFails, workspace } from './fixtures/command.js';

const CITY = 'lon,lat\n-73.97,40.76\n-73.90,40.70\n';
const onLinux = { skip: process.platform !== 'linux' };

t.test('inspect shows control characters as escapes too', async (t) => {
  const { out } = workspace(t, { 'e\x1b.csv': 'x,y,\x9bm\n1,1,a\n' });
  t.match(out(['inspect', 'e\x1b.csv']), /^file +e\\u001b\.csv$/m);
  t.match(out(['inspect', 'e\x1b.csv', '--json']), /"columns":\["x","y","\\u009bm"\]/);
});

t.test('control characters are shown as escapes', async (t) => {
  t.equal(printable('é\x1b\x7f\x9b\u202e\u2066\r'), 'é\\u001b\\u007f\\u009b\\u202e\\u2066\\u000d');
  t.equal(quoted('\x9bm'), '"\\u009bm"');
  const { stderr } = workspace(t).run(['range', '0,0,1,1', 'e\x1b[2J.csv']);
  t.equal(stderr, 'spatial: e\\u001b[2J.csv: no such file or directory\n');
});

t.test('a line break in a name does not start a line of a message', async (t) => {
  const { run, out } = workspace(t, { 'a\nb.csv': 'name\nx\n' });
  const [problem, ...rest] = run(['range', '0,0,1,1', 'a\nb.csv']).stderr.split('\n');
  t.match(problem, /^spatial: a\\u000ab\.csv: cannot tell/);
  t.same(rest, ['  columns: 1 "name"', '']);
  t.same(run([]), { status: 2, stdout: '', stderr: `spatial: a command is needed\n\n${out('--help')}` });
});

t.test('a value typed as several words is named, and so is a latitude typed first', async (t) => {
  const { run, out } = workspace(t, { 'a.csv': CITY, km: CITY });
  assertFails(t, run('distance -73.97,40.76 500 m a.csv'), 2, /"500 m" was read as 2 arguments.*: 500m\n$/);
  assertFails(t, run('distance -73.97, 40.76 500m a.csv'), 2, /without spaces: -73.97,40.76\n$/);
  assertFails(t, run('hot-cell --bounds 1 , 2, 3 ,4 a.csv'), 2, /without spaces: 1,2,3,4\n$/);
  t.equal(out('distance -73.97,40.76 0.01 km --count'), '1\n', 'a file may have the name of a unit');
  assertFails(t, run('distance 37.8,-122.4 1km a.csv'), 2, /so try -122.4,37.8\n$/);
  t.match(run('distance 40.76,-73.97 1km a.csv').stderr, /so try -73.97,40.76,/);
  t.match(run('range 40,-75,41,-73 a.csv').stderr, /so try -75,40,-73,41,/);
});

t.test('a bare length that spans all the data earns a hint, but not on planar data', async (t) => {
  const { run, out } = workspace(t, { 'a.csv': CITY });
  t.match(run('distance -73.97,40.76 100', `${CITY}0,0\n`).stderr, /for metres write 100m\n$/);
  t.match(run('distance-join a.csv 50 a.csv').stderr, /for metres write 50m\n$/);
  t.match(run('nearest a.csv --max-distance 2 a.csv').stderr, /for metres write 2m\n$/);
  t.match(run('hot-cell --step none --cell 100 a.csv').stderr, /for metres write --cell 100m/);
  t.equal(out('distance -73.97,40.76 0.5 a.csv --count'), '2\n');
  t.equal(out('distance 0,0 100 --count', 'x,y\n0.5,1.5\n30.5,40\n'), '2\n');
  t.equal(out('distance 20,20 100 --count', 'x,y\n20,21\n22,23\n'), '2\n');
});

t.test('an invalid polygon is named, and still used', async (t) => {
  const zones = 'name,wkt\nfine,"POLYGON((0 0,4 0,0 4,0 0))"\nbow,"POLYGON((0 0,4 4,4 0,0 4,0 0))"\n';
  const { stdout, stderr } = workspace(t, { 'z.csv': zones }).run('hot-zone z.csv', '1,2\n');
  t.equal(stdout, 'name,count\nfine,1\nbow,1\n');
  t.match(
    stderr,
    /^spatial: z.csv: invalid polygons in 1 zone .* zone 2 \("bow"\), a ring crosses .* near 0,4\./,
  );
});

t.test('strays are found whatever share of the points is at a placeholder', async (t) => {
  const block = (x, y, points) =>
    Array.from({ length: 100 }, (_, i) => [x + (i % 10), y + Math.floor(i / 10), points]);
  const areaOf = (...cells) =>
    areaWithoutStrays(
      ...[0, 1].map((axis) => Int32Array.from(cells, (cell) => cell[axis])),
      (i) => cells[i][2],
    );
  const city = block(-7400, 4070, 1);
  const area = [
    { first: -7400, last: -7391 },
    { first: 4070, last: 4079 },
  ];
  for (const points of [1, 20, 50, 100, 10_000])
    t.same(areaOf(...city, [0, 0, points]), area, `${points} at 0,0`);
  t.same(areaOf([-99900, -99900, 50], ...city, [0, 0, 50], [500, 500, 2]), area, 'two placeholders');
  t.equal(areaOf(...city, ...block(-8760, 4180, 0.5)), undefined, 'two cities');
  t.equal(areaOf(...block(0, 0, 1), [0, 0, 1000]), undefined, 'planar data that starts at 0,0');
});

t.test('the bar shows the time left if the size is known', async (t) => {
  const progress = { bytes: 50e6, totalBytes: 200e6, rows: 1234 };
  t.equal(progressLine(progress, 2e6), '[######..................] 25%  50 MB  1,234 rows  1m 15s left');
  t.equal(progressLine({ ...progress, totalBytes: undefined }, 2e6), '50 MB  1,234 rows');
});

t.test('waiting for a terminal is said', onLinux, async (t) => {
  const { stdout } = workspace(t).shell(`echo 1,1 | script -qec "spatial range 0,0,2,2 --count" /dev/null`);
  t.match(stdout, /spatial: waiting for stdin, which is the terminal;.*\n1\r\n$/s);
});

t.test('two commands in a pipe draw one bar at a time', onLinux, async (t) => {
  // Rows flow until a bar is on the screen and for a while after.
  const { shell, read } = workspace(t, {
    'pipe.sh': `rows() { seq -f 1,%g 30000; sleep 0.1; }
      feed() { echo x,y; until grep -q rows screen; do rows; done; for i in 1 2 3 4 5 6; do rows; done; }
      feed | spatial range 0,0,9,99999 | spatial range 0,0,9,9 -o out.csv`,
  });
  shell('script -qfec "bash pipe.sh" screen < /dev/null > /dev/null');
  const [firstBar] = read('screen').split('\r\x1b[K');
  const counts = [...firstBar.matchAll(/([\d,]+) rows/g)].map(([, rows]) => Number(rows.replaceAll(',', '')));
  t.ok(counts.length > 0);
  t.same(
    counts,
    [...new Set(counts)].sort((a, b) => a - b),
    'one count, which only grows',
  );
});

t.test('a bare distance that some held point lies beyond earns no hint', async (t) => {
  const near = '-88.33,32.32\n'.repeat(200);
  const { out } = workspace(t, { 'held.csv': `${near}179.47,51.9\n` });
  t.equal(out('distance-join held.csv 100 --count', '-88.33,32.32\n'), '200\n');
});

t.test('a file geodatabase and a limit under 1 MB are named as they are', async (t) => {
  const { run } = workspace(t, { 'city.gdb/a00000001.gdbtable': '\0\0', 'p.csv': 'n\n1\n2\n' });
  assertFails(t, run('range 0,0,9,9 city.gdb'), 1, /^spatial: city.gdb: this is an Esri file geodatabase/);
  assertFails(t, run('group n p.csv --held-memory 1K'), 1, /need over 1 kB/);
});
