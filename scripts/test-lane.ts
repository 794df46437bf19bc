import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import t from 'tap';

/* Runs the test files that `run-tests.ts` names, one after another, so that tap and the sources are loaded only once. */

const [marker, seconds] = process.argv.slice(2);

async function run(file: string | null, isLast: boolean): Promise<void> {
  // Unless something else keeps the process alive, a test that waits for nothing then fails at once.
  process.channel?.unref();
  t.setTimeout(1000 * Number(seconds));
  if (file !== null) await import(pathToFileURL(resolve(file)).href);
  // Tests run in order, so this one starts when the file's own have ended.
  await t.test(marker, () => Promise.resolve());
  if (!isLast) process.channel?.ref();
}

process.on('message', ([file, isLast]: [string | null, boolean]) => void run(file, isLast));
process.channel?.ref();
