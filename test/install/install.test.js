import { join } from 'node:path';
import t from 'tap';
import { ROOT, workspace } from '../fixtures/command.js';

const CONSUMER = `
import { pipeline } from 'node:stream/promises';
import { hotZone, range, run, sink, source, ST_Within, type PointBatch, type Table } from 'spatial';

const { written } = await run('many.csv', [range([0, 0, 2, 2])], { output: 'kept.csv', jobs: 2 });
await pipeline(source('kept.csv'), range('0,0,1,1'), sink(undefined, { count: true }));
const [table] = await source('many.csv').pipe(hotZone('zones.csv')).toArray();
console.log((table satisfies Table).count);
for await (const batch of source('zones.csv', { x: '1', y: '2' }).iterator()) {
  // @ts-expect-error: a batch is typed, and has no such member
  void (batch satisfies PointBatch).z;
}
// @ts-expect-error: a rectangle has four numbers
const wrong = (): unknown => range([0, 0]);
console.log(written, ST_Within('0,0', '3,4', 5), typeof wrong);
`;

const SOURCES = {
  'a tarball': `npm pack --silent --ignore-scripts '${ROOT}' > /dev/null && npm install --silent ./spatial-*.tgz`,
  'a git URL': `npm install --silent 'git+file://${ROOT}'`,
};

for (const [name, install] of Object.entries(SOURCES)) {
  t.test(`installed from ${name}, the command, its workers and the typed library run`, async (t) => {
    // Large enough for workers to start.
    const { shell, env } = workspace(t, {
      'package.json': '{"type":"module"}',
      'use.ts': CONSUMER,
      'many.csv': '1,1\n5,5\n'.repeat(3e6),
      'zones.csv': '0,0,2,2\n',
    });
    // npm needs the user's settings, and the checkout's own command must not be the one that is found.
    for (const [key, value] of Object.entries(process.env))
      if (!/^(?:NODE_OPTIONS$|_?TAP)/.test(key)) env[key] = value;
    const types = `--strict --module nodenext --target es2022 --types node --typeRoots '${join(ROOT, 'node_modules/@types')}'`;
    const result = shell(`set -e; ${install}
      ./node_modules/.bin/spatial hot-zone zones.csv many.csv --jobs 2
      '${join(ROOT, 'node_modules/.bin/tsc')}' ${types} use.ts; node use.js`);
    t.same(result, {
      status: 0,
      stdout: 'x1,y1,x2,y2,count\n0,0,2,2,3000000\n3000000\n1\n3000000 true function\n',
      stderr: '',
    });
  });
}
