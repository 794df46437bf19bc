import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { ROOT, sample, workspace } from './fixtures/command.js';
import { blocksOf, copyOfExamples, textOf } from './fixtures/manual.js';

t.test('the crontab makes each daily report, and then the merged ones', async (t) => {
  const { shell, out, read, path } = copyOfExamples(t);
  for (const [, command] of textOf('pipelines/crontab').matchAll(/^(?:[\d*]+ ){5}(.*)/gm)) {
    t.same(shell(`REPORTS='${path('pipelines')}'; cd /; ${command}`), { status: 0, stdout: '', stderr: '' });
  }
  t.same(readdirSync(path('pipelines/out/2024-01-03')), [
    'airport.csv.gz',
    'cells.partial',
    'map.html',
    'rejects.csv',
    'zones.csv',
    'zones.partial',
  ]);
  t.equal(read('pipelines/out/zones.csv'), out('hot-zone samples/zones.geojson --mean fare samples/dumps'));
  t.match(read('pipelines/out/hours.html'), '<title>Hot spots</title>');
});

t.test('the library example writes what a shell pipe does', async (t) => {
  const { shell } = workspace(t);
  const piped = shell(
    `cd '${sample('')}'; spatial range -180,-90,-73.9400001,90 trips.csv | spatial distance-join cabs.csv 300m --how anti | spatial hot-zone zones.geojson --mean fare --top 5`,
  );
  t.match(piped.stdout, /^id,name,count,mean_fare\n/);
  t.same(shell(`node '${join(ROOT, 'pipelines/library.js')}'`), piped);
});

/** Runs each command in the page's console blocks, and returns how many there are. */
function checkConsoleBlocks(t, page, { shell, run }) {
  const steps = blocksOf(page, 'console')
    .flatMap((block) => block.split(/^\$ /m).slice(1))
    .map((step) => step.split(/(?<!\\)\n(.*)/s));
  const wordsOf = (command) => shell(`printf '%s\\0' ${command}`).stdout.split('\0').slice(1, -1);
  for (const [command, stdout] of steps) {
    const result = command.includes(' | ') ? shell(command) : run(wordsOf(command));
    t.same(result, { status: 0, stdout, stderr: '' }, command);
  }
  return steps.length;
}

t.test("the README's tour prints what it shows", async (t) => {
  t.ok(checkConsoleBlocks(t, 'README.md', copyOfExamples(t)) >= 4);
});

t.test('each recipe prints what it shows', async (t) => {
  const place = workspace(t);
  cpSync(sample(''), place.folder, { recursive: true });
  t.equal(
    checkConsoleBlocks(t, 'docs/recipes.md', place),
    textOf('docs/recipes.md').split('\n## ').length - 2,
  );
});
