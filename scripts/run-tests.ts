import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';

/* Runs tap on the given files, prints what failed, and ends with one line of totals. */

const tap = spawn('npx', ['tap', '--reporter=tap', ...process.argv.slice(2)], {
  stdio: ['ignore', 'pipe', 'inherit'],
});
const ended = once(tap, 'close');
let [passed, failed] = [0, 0];
let file: string[] = [];

// A file is a top-level result, and its tests are one level down.
for await (const line of createInterface({ input: tap.stdout })) {
  file.push(line);
  if (line.startsWith('    ok ')) passed++;
  if (line.startsWith('    not ok ')) failed++;
  if (line.startsWith('ok ')) console.log(line);
  if (line.startsWith('not ok ')) {
    if (!file.some((earlier) => earlier.startsWith('    not ok '))) failed++;
    console.log(file.filter((earlier) => !/^\s+(?:ok |1\.\.|# Subtest)|^\s*$/.test(earlier)).join('\n'));
  }
  if (/^(?:not )?ok /.test(line)) file = [];
}

const [code] = (await ended) as [number | null];
if (code !== 0 && failed === 0) {
  console.log(file.join('\n'));
  failed = 1;
}
console.log(`${passed} passed, ${failed} failed`);
process.exitCode = failed > 0 || passed === 0 ? 1 : 0;
