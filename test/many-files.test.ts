import { closeSync, existsSync, openSync, readdirSync, readlinkSync, statSync } from 'node:fs';
import { Writable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { runQuery } from '../dist/lib/engine/run.js';
import { WorkerThread } from '../dist/lib/engine/threads/worker-thread.js';
import { parseRecords, splitRecords } from '../dist/lib/read/csv/fields.js';
import { preload } from '../dist/lib/read/preload.js';
import { selectStep } from '../dist/lib/steps/tables/select.js';
import { PLAIN_CSV } from '../dist/lib/table/schema.js';
import { assertFails, until, workspace } from './fixtures/command.js';
import { parquetBytes } from './fixtures/parquet.js';

type Content = string | Buffer;

const RANGE = { kind: 'range', corners: [0, 0, 1000, 9] };

/** Ways to write the row `n,1.5,name`, with the ending of the file's name. */
const SPELLINGS: [string, (n: number) => Content][] = [
  ['csv', (n) => `x,y,name\n${n},1.5,café\n`],
  ['csv', (n) => `name,y,x\r\n"café",1.5,${n}`],
  ['csv', (n) => `x;y;name\n${n};1,5;café\n`],
  ['csv', (n) => `x;y;name\n${n};1.5;café\n`],
  ['csv', (n) => `A title\nx,y,name,more\n${n},1.5,café,1\n`],
  ['csv', (n) => Buffer.from(`x,y,name\n${n},1.5,café\n`, 'latin1')],
  ['csv', (n) => Buffer.from(`\ufeffx\ty\tname\n${n}\t1.5\tcafé\n`, 'utf16le')],
  ['csv.gz', (n) => gzipSync(`x,y,name\n${n},1.5,café\n`)],
  ['jsonl', (n) => `{"x":${n},"y":1.5,"name":"café"}\n`],
  ['parquet', (n) => parquetOf(n, 1.5)],
];

function parquetOf(x: number, y: number): Buffer {
  const columnData = [
    { name: 'x', data: [x], type: 'DOUBLE' as const },
    { name: 'y', data: [y], type: 'DOUBLE' as const },
    { name: 'name', data: ['café'] },
  ];
  return parquetBytes({ columnData });
}

const numbers = (count: number): number[] => [...Array(count).keys()];
const nameOf = (n: number, ending = 'csv'): string => `in/${String(n).padStart(3, '0')}.${ending}`;
const rowsUpTo = (count: number): string =>
  `x,y,name\n${numbers(count)
    .map((n) => `${n},1.5,café\n`)
    .join('')}`;

function mixedFiles(count: number): Record<string, Content> {
  return Object.fromEntries(
    numbers(count).map((n) => {
      const [ending, spell] = SPELLINGS[n % SPELLINGS.length];
      return [nameOf(n, ending), spell(n)];
    }),
  );
}

/** Only Linux lists them. */
function openFilesIn(folder: string): string[] {
  const list = '/proc/self/fd';
  return (existsSync(list) ? readdirSync(list) : []).filter((descriptor) => {
    try {
      return readlinkSync(`${list}/${descriptor}`).startsWith(folder);
    } catch {
      // It was closed meanwhile, as a worker stopped.
      return false;
    }
  });
}

/** A forced unit size makes the run wait for its workers, which then preload all but the first files. */
async function outcome(folder: string, threads: number, step: object = RANGE) {
  const result = { text: '', warnings: [] as object[], error: '' };
  const output = new Writable({ write: (piece, _, done) => done(void (result.text += piece)) });
  const job = { steps: [{ step, columns: {} }], output, style: { format: 'csv', excel: false }, skip: false };
  await runQuery({ inputs: [folder], dialect: {}, jobs: [job], threads } as never, {
    onWarning: (warning) => result.warnings.push(warning),
    forcedUnitSize: 1 << 16,
  }).catch((error: Error) => (result.error = error.message));
  return result;
}

t.test('files that differ in every way are one stream, on any number of threads', async (t) => {
  const { path } = workspace(t, {
    ...mixedFiles(60),
    'in/020-empty.csv': '',
    'in/030-header.csv': 'x,y,name\n',
    'in/040-outside.parquet': parquetOf(40, 99),
  });
  const alone = await outcome(path('in'), 1);
  t.equal(alone.text, rowsUpTo(60));
  t.match(alone.warnings, [{ code: 'dropped-columns' }, { code: 'fallback-encoding' }]);
  const calls = t.capture(WorkerThread.prototype, 'preload', WorkerThread.prototype.preload);
  t.strictSame(await outcome(path('in'), 3), alone);
  const preloaded = await Promise.all(calls().map((call) => 'returned' in call && call.returned));
  t.ok(preloaded.some(Boolean), 'workers opened some');
});

t.test('a file whose dates show no order follows the one before', async (t) => {
  const dates = ['13/01/2020', '02/03/2020', '01/13/2020', '02/03/2020'];
  const files = numbers(40).map((n) => [nameOf(n), `x,y,time\n${n},1,${dates[n % 4]} 10:00\n`]);
  const { path } = workspace(t, Object.fromEntries(files));
  const { text, error } = await outcome(path('in'), 2, selectStep('month(@time) AS month'));
  t.strictSame({ text, error }, { text: `month\n${'1\n3\n1\n2\n'.repeat(10)}`, error: '' });
});

t.test('a failure comes after the rows before it, and leaves no file open', async (t) => {
  const failures: [Content, RegExp][] = [
    ['x,y,name\n\noops,1,a\n', /029z:3: .*oops/],
    [gzipSync('x,y,name\n1,2,a\n').subarray(0, 20), /029z: the gzip data ends early/],
    [parquetOf(1, 2).subarray(0, -9), /029z: .*no footer/],
  ];
  for (const [content, message] of failures) {
    const { path } = workspace(t, { ...mixedFiles(90), 'in/029z': content });
    const { text, error } = await outcome(path('in'), 2);
    t.equal(text, rowsUpTo(30));
    t.match(error, message);
    // A file that was being opened is closed a moment later.
    await t.resolves(until(() => openFilesIn(path('in')).length === 0));
  }
});

t.test('only whole, sound CSV and Parquet files are preloaded', async (t) => {
  const text = `x,y\n${'1,2\n'.repeat(100)}`;
  const { path, write } = workspace(t);
  const isPreloaded = async (content: Content, roomBytes = 400): Promise<boolean> => {
    write('file', content);
    const [descriptor, { size }] = [openSync(path('file'), 'r'), statSync(path('file'))];
    const room = new SharedArrayBuffer(roomBytes);
    const file = await preload({ path: path('file'), folders: [], size, descriptor, options: {}, room });
    closeSync(descriptor);
    return file !== undefined;
  };
  for (const content of [text, gzipSync(text), parquetOf(1, 2)]) t.ok(await isPreloaded(content));
  for (const content of ['', '{"x":1,"y":2}', gzipSync(text).subarray(0, -1)])
    t.notOk(await isPreloaded(content));
  t.notOk(await isPreloaded(gzipSync(text), 399));
});

t.test('sampled records are split as csv-parse splits them', async (t) => {
  const fields = ['', 'a', '""', '"a"', '"a,b"', '"a""b"', 'a"b', '"a"b', ' "a"', '"a" ', '","', '"a\nb"'];
  const records = fields.flatMap((first) => fields.map((second) => `${first},${second}`));
  t.strictSame(splitRecords(records, PLAIN_CSV), parseRecords(records.join('\n'), PLAIN_CSV));
});

t.test('the command names the file and line of a bad row among hundreds of files', async (t) => {
  const { run } = workspace(t, { ...mixedFiles(400), [nameOf(400)]: 'x,y,name\n\n1,oops,a\n' });
  const result = run('range 0,0,1000,9 in --jobs 2');
  t.equal(result.stdout, rowsUpTo(400));
  assertFails(t, result, 1, /in\/400\.csv:3: /);
});

t.test('a low limit on open files means fewer threads', { skip: process.platform !== 'linux' }, async (t) => {
  const { shell } = workspace(t, mixedFiles(400));
  const { status, stdout } = shell('ulimit -n 32; spatial range 0,0,1000,9 in --jobs 8 --count');
  t.same([status, stdout], [0, '400\n']);
});
