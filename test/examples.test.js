import { dirname, join } from 'node:path';
import Ajv from 'ajv';
import t from 'tap';
import { copyOfExamples, packedFiles, PAGES, textOf } from './fixtures/manual.js';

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
