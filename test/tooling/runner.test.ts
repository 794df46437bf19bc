import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import t, { type Test } from 'tap';
import { ROOT, workspace } from '../fixtures/command.js';

/** Runs a file with one test for each body, the longest first. Gives the exit code and the line of totals. */
function runTests(t: Test, bodies: string[]): unknown[] {
  const place = workspace(t);
  const paths = bodies.map((body, i) => {
    place.write(
      `${i}.mjs`,
      `import { spawn } from 'node:child_process';
       import fs from 'node:fs';
       import t from '${import.meta.resolve('tap')}';
       const flag = ${JSON.stringify(place.path('flag'))};
       t.test('a test', async (t) => { ${body} });`,
    );
    return place.path(`${i}.mjs`);
  });
  const { status, stdout, error } = spawnSync(
    process.execPath,
    ['--import', 'tsx', join(ROOT, 'scripts/run-tests.ts'), '--share', ...paths],
    { cwd: ROOT, env: { PATH: process.env.PATH, TAP_JOBS: '2' }, encoding: 'utf8', timeout: 60_000 },
  );
  return [error ?? status, stdout.split('\n').at(-2)];
}

void t.test('the runner counts a late failure in a process that gets no further file', (t) => {
  // The first file ends only when the other process has taken the third.
  const bodies = [
    `while (!fs.existsSync(flag)) await new Promise((resolve) => setTimeout(resolve, 10));
     process.once('beforeExit', () => { throw new Error('late'); });`,
    '/* Longer than the third, and nothing else. */',
    "fs.writeFileSync(flag, '');",
  ];
  t.same(runTests(t, bodies), [1, '3 passed, 1 failed']);
  t.end();
});

void t.test('the runner does not wait for a process that a failed test left behind', (t) => {
  // The process lasts until the folder of the tests is removed.
  const leaves = `fs.writeFileSync(flag, '');
    spawn('sh', ['-c', 'while [ -e "$0" ]; do sleep 1; done', flag], { stdio: 'inherit' });
    t.fail();`;
  t.same(runTests(t, [leaves, '', '']), [1, '2 passed, 1 failed']);
  t.end();
});
