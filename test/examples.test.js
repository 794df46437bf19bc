import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import Ajv from 'ajv';
import t from 'tap';
import { ROOT, sample, workspace } from './fixtures/command.js';
import { blocksOf, copyOfExamples, packedFiles, PAGES, textOf } from './fixtures/manual.js';

const proseOf = (page) => textOf(page).replace(/```.*?```/gs, '');

/** As GitHub makes them from the headings. */
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );

t.test('each relative link leads to a packed file, and to a heading in it', async (t) => {
  const packed = packedFiles();
  const links = PAGES.flatMap((page) =>
    [...proseOf(page).matchAll(/\]\((?!https?:)(.*?)\)/g)].map(([, link]) => ({ page, link })),
  );
  const broken = links.filter(({ page, link }) => {
    const [path, anchor] = link.split('#');
    const target = path ? join(dirname(page), path) : page;
    const isPacked = packed.some((file) => file === target || file.startsWith(`${target}/`));
    return !isPacked || (anchor !== undefined && !anchorsOf(target).includes(anchor));
  });
  t.ok(links.length > PAGES.length);
  t.same(broken, []);
});

t.test('the schema accepts the examples and rejects a broken file', async (t) => {
  const isValid = new Ajv({ strictTuples: false }).compile(
    JSON.parse(textOf('pipelines/pipeline.schema.json')),
  );
  for (const name of [
    'pipelines/daily.json',
    'pipelines/classic.json',
    'pipelines/trends.json',
    'test/fixtures/version-1/pipeline.json',
  ])
    t.ok(isValid(JSON.parse(textOf(name))), name);
  t.notOk(isValid({ input: 'a', jobs: [{ steps: [['rnage']], output: 'b' }] }));
});

t.test('each classic query writes what its command does', async (t) => {
  const { out, read } = copyOfExamples(t);
  out('run pipelines/classic.json');
  for (const { steps, output } of JSON.parse(textOf('pipelines/classic.json')).jobs) {
    const expected = out([...steps[0].map((word) => word.replace('../', '')), 'samples/trips.csv']);
    t.ok(expected.split('\n').length > 10 && read(`pipelines/${output}`) === expected, output);
  }
});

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
function checkConsoleBlocks(t, page, folder) {
  const { shell } = copyOfExamples(t);
  const steps = blocksOf(page, 'console')
    .flatMap((block) => block.split(/^\$ /m).slice(1))
    .map((step) => step.split(/(?<!\\)\n(.*)/s));
  for (const [command, stdout] of steps)
    t.same(shell(`cd ${folder}; ${command}`), { status: 0, stdout, stderr: '' }, command);
  return steps.length;
}

t.test("the README's tour prints what it shows", async (t) => {
  t.ok(checkConsoleBlocks(t, 'README.md', '.') >= 4);
});

t.test('each recipe prints what it shows', async (t) => {
  t.equal(
    checkConsoleBlocks(t, 'docs/recipes.md', 'samples'),
    textOf('docs/recipes.md').split('\n## ').length - 2,
  );
});
