import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { deflateSync, gzipSync } from 'node:zlib';
import { parquetMetadata } from 'hyparquet';
import { parquetWriteBuffer } from 'hyparquet-writer';
import t from 'tap';
import { assertFails, sample, until, workspace } from '../fixtures/command.js';
import { csv, randomFrom } from '../fixtures/properties.js';
import { bzip2, hadoopBlocks } from './codecs.js';
import { startHdfs } from './hdfs.js';

const [TRIPS, CABS, ZONES] = ['trips.csv', 'cabs.csv', 'zones.geojson'].map(sample);
const SETTINGS = [
  'spark.driver.host=127.0.0.1',
  'spark.ui.enabled=false',
  'spark.driver.extraJavaOptions=-XX:TieredStopAtLevel=1',
  'spark.executor.extraJavaOptions=-XX:TieredStopAtLevel=1',
].flatMap((setting) => ['--conf', setting]);
/** Executors in processes of their own take twice as long to start, so only some tests have them. */
const EXECUTORS = 'local-cluster[2,1,1024]';
const sorted = (text) => text.split('\n').sort().join('\n');
const hdfs = await startHdfs(t);

function cluster(t, files, master = 'local[2]') {
  const place = workspace(t, files);
  Object.assign(place.env, { SPARK_LOCAL_IP: '127.0.0.1' });
  return {
    ...place,
    argsOf: (options, command) => ['spark', '--master', master, ...SETTINGS, ...options, '--', ...command],
  };
}

/** One of each kind of file, with line breaks in quotes only far into the last. */
function awkwardFiles() {
  const [header, ...rows] = readFileSync(TRIPS, 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  const noted = (note) => [[...header, 'note'], ...rows.slice(0, 4000).map((row, i) => [...row, note(i)])];
  return {
    "in put's/a, [1].csv": `\ufeffTitle\r\n${csv(noted(() => '"é, ok"')).replaceAll('\n', '\r\n')}`,
    "in put's/b.csv.gz": gzipSync(csv(noted(() => 'b').map((row) => row.toReversed()))),
    "in put's/c.csv": Buffer.from(`\ufeff${csv(noted(() => 'ç')).replaceAll(',', ';')}`, 'utf16le'),
    "in put's/d.csv": Buffer.from(csv(noted((i) => (i > 3000 ? 'café' : 'd'))), 'latin1'),
    "in put's/e.csv": csv(
      noted((i) => (i > 2000 ? '"one\n2024-01-08 00:00:00,-73.97,40.75,1,1,two\nthree"' : 'e')),
    ).slice(0, -1),
    "in put's/_SUCCESS": '',
  };
}

t.test('rows of awkward files come out as on one machine, from either kind of file system', async (t) => {
  const awkward = awkwardFiles();
  const hidden = {
    '_x.csv.gz': gzipSync(awkward["in put's/d.csv"]),
    '.y.csv': awkward["in put's/d.csv"].toString('latin1').replaceAll('\n', '\r'),
  };
  const earlier = {
    'parts $(x)/part-00099.csv': 'stale',
    'parts $(x)/part-00000.tsv': 'stale',
    'parts $(x)/part-2024-inventory.xlsx': '',
  };
  const { out, run, argsOf, folder, path, read } = cluster(
    t,
    {
      ...awkward,
      ...hidden,
      ...earlier,
      'cabs.csv': readFileSync(CABS),
    },
    EXECUTORS,
  );
  // Two files are in Windows-1252, which gets a warning.
  const options = ['--unit', 'm', '--quiet'];
  const query = ['nearest', CABS, ...options];
  const inputs = ["in put's", ...Object.keys(hidden)];
  const expected = out([...query, ...inputs]);
  const local = run(argsOf(['--partitions', '12'], ['nearest', CABS, '--unit', 'm', ...inputs]));
  t.ok(local.status === 0 && local.stdout === expected, 'local files, to stdout');
  t.same(local.stderr.match(/[^/ ]+(?=: text that is not UTF-8)/g), ['d.csv', '_x.csv.gz']);

  hdfs.put(folder, 'awkward');
  const urls = ['cabs.csv', "in put's/*", ...Object.keys(hidden)].map((name) => hdfs.url(`awkward/${name}`));
  const compress = ['--conf', 'spark.hadoop.mapreduce.output.fileoutputformat.compress=true'];
  out(
    argsOf(
      ['--partitions', '12', ...compress],
      ['nearest', ...urls, ...options, '-o', hdfs.url('awkward/parts $(x)')],
    ),
  );
  hdfs.get('awkward/parts $(x)', path('fetched'));
  const names = readdirSync(path('fetched'));
  const parts = names.slice(2).map((_, i) => `part-${String(i).padStart(5, '0')}.csv`);
  t.same(names, ['_SUCCESS', ...parts, 'part-2024-inventory.xlsx']);
  const texts = parts.map((name) => read(`fetched/${name}`));
  t.ok(texts[0].split('\n').length < 4000, 'the first file was split');
  const header = expected.slice(0, expected.indexOf('\n') + 1);
  t.ok(
    texts.every((text) => text.startsWith(header)),
    'each part has the header',
  );
  t.ok(header + texts.map((text) => text.slice(header.length)).join('') === expected, 'HDFS, to part files');
});

t.test("Hadoop's codecs and Parquet are read from either kind of file system", async (t) => {
  const text = readFileSync(TRIPS);
  const halves = [text.subarray(0, 100_000), text.subarray(100_000)];
  const [x, y] = [-73.97, 40.76].map((value) => [value, value + 0.001]);
  const columnData = Object.entries({ x, y }).map(([name, data]) => ({ name, data, type: 'DOUBLE' }));
  const files = {
    'in/a.csv.bz2': Buffer.concat(halves.map(bzip2)),
    'in/b.csv.deflate': Buffer.concat(halves.map((half) => deflateSync(half))),
    'in/c.csv.snappy': hadoopBlocks(text, 'snappy'),
    'in/d.csv.lz4': hadoopBlocks(text, 'lz4'),
    'in/e.csv.lz4': Buffer.alloc(4),
    'in/f.parquet.snappy': Buffer.from(parquetWriteBuffer({ columnData })),
  };
  const { out, argsOf, path } = cluster(t, {
    ...files,
    'zones.geojson.deflate': deflateSync(readFileSync(ZONES)),
  });
  hdfs.put(path('in'), 'in');
  const plain = [...Array(4).fill(TRIPS), 'in/f.parquet.snappy'];
  t.equal(
    out(argsOf(['--partitions', '3'], ['hot-zone', 'zones.geojson.deflate', 'in', hdfs.url('in')])),
    out(['hot-zone', ZONES, ...plain, ...plain]),
  );
});

/** Eight row groups from west to east. Only the later dates show that days come first. */
function tripsAsParquet() {
  const column = (name, type, valueOf) => ({
    name,
    type,
    data: Array.from({ length: 4000 }, (_, i) => valueOf(i)),
  });
  const columnData = [
    column('id', 'INT32', (i) => i),
    column('x', 'DOUBLE', (i) => i / 500),
    column('y', 'DOUBLE', (i) => i % 7),
    column('date', 'STRING', (i) => `${1 + Math.floor(i / 200)}/0${1 + (i % 3)}/2024`),
  ];
  return parquetWriteBuffer({ columnData, rowGroupSize: 500 });
}

t.test('tasks share Parquet by row group, and never read one that statistics exclude', async (t) => {
  const file = tripsAsParquet();
  const { data_page_offset: start } = parquetMetadata(file).row_groups[7].columns[1].meta_data;
  const damaged = Buffer.from(file).fill(255, Number(start), Number(start) + 40);
  const { out, run, argsOf, path, read } = cluster(t, { 'trips/city=a/a.parquet': damaged });
  t.equal(run('range 0,0,9,9 trips').status, 1, 'the last row group is damaged');
  hdfs.put(path('trips'), 'trips');
  const inputs = (second) => ['range', '1.5,0,6.5,5', 'trips', second];
  out(
    argsOf(
      ['--partitions', '4'],
      [...inputs(hdfs.url('trips')), '--format', 'tsv', '-o', 'parts', '--stats', 's.json'],
    ),
  );
  const parts = readdirSync(path('parts')).filter((name) => name.startsWith('part-'));
  t.same(
    parts,
    [0, 1, 2, 3].map((i) => `part-0000${i}.tsv`),
  );
  const header = 'id\tx\ty\tdate\tcity\n';
  t.ok(
    header + parts.map((name) => read(`parts/${name}`).replace(header, '')).join('') ===
      out([...inputs('trips'), '--format', 'tsv']),
  );
  t.equal(JSON.parse(read('s.json')).rows, 8000);
});

t.test('a chain holds and writes Parquet on HDFS, and top keeps ties in input order', async (t) => {
  const { out, argsOf, path } = cluster(t, { 'chain/a.parquet': Buffer.from(tripsAsParquet()) });
  hdfs.put(path('chain'), 'chain');
  const chain = (file) => [
    'nearest',
    file,
    file,
    'then',
    'where',
    'month(date) = 2',
    'then',
    'top',
    '300',
    'y',
  ];
  out(argsOf(['--partitions', '5'], [...chain(hdfs.url('chain/a.parquet')), '-o', hdfs.url('top.parquet')]));
  hdfs.get('top.parquet', path('fetched.parquet'));
  out([...chain('chain/a.parquet'), '-o', 'local.parquet']);
  t.equal(out('select * fetched.parquet'), out('select * local.parquet'));
  t.equal(out('select * fetched.parquet --count'), '300\n');
});

t.test('a snappy file that is cut short fails the job', async (t) => {
  const whole = hadoopBlocks(Buffer.from(`x,y\n${'1,1\n'.repeat(500_000)}`), 'snappy');
  const { run, argsOf } = cluster(t, { 'cut.snappy': whole.subarray(0, -100) });
  const result = run(
    argsOf(['--conf', 'spark.task.maxFailures=1'], ['range', '0,0,2,2', 'cut.snappy', '--count']),
  );
  assertFails(t, result, 1, /cut.snappy: it is cut short, damaged, or not snappy as Hadoop writes it\n$/);
  t.equal(result.stdout, '');
});

t.test('an empty result is one part with the header, even under a long TMPDIR', async (t) => {
  const { out, argsOf, env, path, read } = cluster(t, { 'a.csv': `x,y\n${'1,1\n'.repeat(100)}` });
  mkdirSync((env.TMPDIR = path('long'.repeat(40))));
  out(argsOf(['--partitions', '2'], ['range', '5,5,6,6', 'a.csv', '-o', 'none']));
  t.same(
    readdirSync(path('none')).filter((name) => !name.endsWith('.crc')),
    ['_SUCCESS', 'part-00000.csv'],
  );
  t.equal(read('none/part-00000.csv'), 'x,y\n');
});

t.test('steps after an aggregate work on its table, sums included', async (t) => {
  const { out, argsOf } = cluster(t);
  const cells = ['hot-cell', '--step', '1h', '--weight', 'fare', '--top', 'all', TRIPS, sample('dumps')];
  const query = [...cells, 'then', 'where', 'z > 0', '--quiet'];
  const expected = out(query);
  t.ok(expected.length > 1000 && out(argsOf(['--partitions', '5'], query)) === expected);
});

t.test("a chain's partial merges to the local table, and is known for the same rows", async (t) => {
  const { out, run, argsOf } = cluster(t);
  const chain = ['range-join', ZONES, TRIPS, 'then', 'group', 'name, count(*), sum(fare), median(tip)'];
  out(argsOf(['--partitions', '5'], [...chain, '--partial', '-o', 'spark.partial']));
  t.equal(out('merge spark.partial'), out(chain));
  out([...chain, '--partial', '-o', 'local.partial']);
  assertFails(t, run('merge spark.partial local.partial'), 1, /same rows|twice/);
});

t.test(
  'parts stay as they were if the stats cannot be written',
  { skip: !existsSync('/dev/full') },
  async (t) => {
    const { run, argsOf, read } = cluster(t, { 'a.csv': 'x,y\n1,1\n', 'parts/part-00000.csv': 'earlier' });
    const result = run(argsOf([], ['range', '0,0,2,2', 'a.csv', '-o', 'parts', '--stats', '/dev/full']));
    assertFails(t, result, 1, /no space left/);
    t.equal(read('parts/part-00000.csv'), 'earlier');
  },
);

t.test('a shuffle gives each pair exactly once, on the plane and across 180° and a pole', async (t) => {
  const random = randomFrom(1);
  const polar = (count) =>
    csv(
      Array.from({ length: count }, (_, i) =>
        i % 2 ? [179 + 2 * random(), random()] : [360 * random(), 90 - random()],
      ),
    );
  const { out, argsOf } = cluster(t, { 'a.csv': polar(3000), 'b.csv': polar(2000).replaceAll(',', ';') });
  for (const query of [
    [TRIPS, '0.0005', TRIPS],
    ['b.csv', '5km', 'a.csv', '--how', 'left', '--with-distance'],
  ]) {
    const expected = out(['distance-join', ...query]);
    t.ok(
      expected.length > 100_000 &&
        sorted(out(argsOf(['--shuffle', '--partitions', '4'], ['distance-join', ...query]))) ===
          sorted(expected),
      query[1],
    );
  }
});

t.test("steps follow a shuffle, which still knows each row's file and line", async (t) => {
  const row = (i) => [i / 400, i % 7, i === 2500 ? 'oops' : i];
  const { run, argsOf } = cluster(t, {
    'a.csv': csv([['x', 'y', 'id'], ...Array.from({ length: 3000 }, (_, i) => row(i))]),
    'b/city=b/b.parquet': Buffer.from(tripsAsParquet()),
  });
  const query = ['distance-join', 'b', '0.02', 'a.csv', 'b', '--first', '--on-error', 'skip'];
  query.push('then', 'group', '@file, city, count(*), sum(#3)');
  const expected = run(query);
  t.match(expected.stderr, /the first is a\.csv:2502: /);
  const { status, stdout, stderr } = run(argsOf(['--shuffle', '--partitions', '3'], query));
  t.same({ status, stdout, stderr }, expected);
});

t.test('a shuffle refuses what it cannot honour, before Spark starts', async (t) => {
  const { run, argsOf } = cluster(t);
  for (const [more, message] of [
    [['--window', '2m'], /--window does not work in a shuffle/],
    [['--with-where', 'lon < 0'], /--with-where does not work in a shuffle/],
    [['then', 'top', '3', 'fare'], /top keeps ties in input order/],
  ])
    assertFails(t, run(argsOf(['--shuffle'], ['distance-join', CABS, '50m', TRIPS, ...more])), 2, message);
});

t.test('a malformed row fails the job with its line, or is counted', async (t) => {
  const { run, argsOf } = cluster(t, { 'bad.csv': `x,y\n${'1,1\n'.repeat(9000)}1,oops\n,\n` });
  assertFails(
    t,
    run(argsOf(['--partitions', '3'], ['range', '0,0,2,2', 'bad.csv', '--count'])),
    1,
    /^spatial: \S*bad.csv:9002: "y" is not a number: "oops"\n$/,
  );
  const skipping = run(
    argsOf(['--partitions', '3'], ['distance', '0,0', '2', 'bad.csv', '--count', '--on-error', 'skip']),
  );
  t.match(skipping, {
    status: 0,
    stdout: /^9000\n$/,
    stderr: /1 row with a missing.*\n.*skipped 1 malformed row; the first is \S*bad.csv:9002/,
  });
});

t.test('executors without Node are named as the cause', async (t) => {
  const { run, argsOf } = cluster(t);
  assertFails(
    t,
    run(argsOf(['--node', '/no such/node'], ['range', '0,0,1,1', TRIPS, '--count'])),
    1,
    /executors have no "\/no such\/node"; install Node/,
  );
});

t.test('an executor killed in the middle of the job changes nothing', async (t) => {
  const { out, start, argsOf, path, read, write, shell } = cluster(
    t,
    {
      'trips.csv': `${readFileSync(TRIPS, 'utf8')}bad,row,here,1,1\n`,
    },
    EXECUTORS,
  );
  // The fifth task to start notes its executor, which is its parent, and then waits to be killed with it.
  write(
    'node',
    `#!/bin/sh\necho >> '${path('starts')}'\nif [ "$(wc -l < '${path('starts')}')" -ge 5 ] && mkdir '${path('once')}' 2> /dev/null; then\n  echo $PPID $$ > '${path('once/pids.tmp')}'; mv '${path('once/pids.tmp')}' '${path('pids')}'; exec sleep 600\nfi\nexec '${process.execPath}' "$@"\n`,
  );
  shell('chmod +x node');
  const query = ['hot-zone', ZONES, 'trips.csv', '--sum', 'fare', '--on-error', 'skip', '--quiet'];
  const running = start(
    argsOf(['--partitions', '8', '--node', path('node')], [...query, '--stats', 'stats.json']),
  );
  await until(() => readdirSync(path('.')).includes('pids'));
  const [executor, task] = read('pids').trim().split(' ').map(Number);
  t.match(shell(`ps -ww -o args= -p ${executor}`).stdout, /CoarseGrainedExecutorBackend/);
  for (const pid of [executor, task]) process.kill(pid, 'SIGKILL');
  t.same([await running.ended, running.stdout], [[0, null], out(query)]);
  t.match(JSON.parse(read('stats.json')), { rows: 12_001, malformed: 1 });
  t.ok(read('starts').length > 8, 'tasks were run again');
});

t.test('a system in a file reaches executors that do not have the file', async (t) => {
  const { out, run, argsOf } = cluster(
    t,
    {
      'stations.csv.gz': gzipSync(readFileSync(sample('stations-feet.csv'))),
      'feet.prj':
        '+proj=lcc +lat_0=40.1666666666667 +lon_0=-74 +lat_1=41.0333333333333 +lat_2=40.6666666666667 +x_0=300000 +datum=NAD83 +units=us-ft',
    },
    EXECUTORS,
  );
  const command = ['range-join', ZONES, 'stations.csv.gz', '--crs', 'feet.prj', '--count'];
  const expected = out(command);
  t.not(expected, '0\n');
  t.equal(run(argsOf([], command)).stdout, expected);
});
