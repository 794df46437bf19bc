import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import t from 'tap';
import { ROOT, workspace } from './fixtures/command.js';

void t.test('the runner counts a late failure in a process that gets no further file', (t) => {
  const testFile = (body: string): string =>
    `import fs from 'node:fs';
     import t from '${import.meta.resolve('tap')}';
     const flag = new URL('flag', import.meta.url);
     t.test('passes', async () => { ${body} });`;
  // The longest file starts first, and ends only when the other process has taken the shortest.
  const files = {
    'late.mjs': testFile(`
      while (!fs.existsSync(flag)) await new Promise((resolve) => setTimeout(resolve, 10));
      process.once('beforeExit', () => { throw new Error('late'); });`),
    'second.mjs': testFile('/* Longer than the third, and nothing else. */'),
    'third.mjs': testFile("fs.writeFileSync(flag, '');"),
  };
  const paths = Object.keys(files).map(workspace(t, files).path);
  const { status, stdout } = spawnSync(
    process.execPath,
    ['--import', 'tsx', join(ROOT, 'scripts/run-tests.ts'), '--share', ...paths],
    { cwd: ROOT, env: { PATH: process.env.PATH, TAP_JOBS: '2' }, encoding: 'utf8' },
  );
  t.same([status, stdout.split('\n').at(-2)], [1, '3 passed, 1 failed']);
  t.end();
});
