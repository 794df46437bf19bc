import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import t from 'tap';
import {
  group,
  run,
  select,
  top,
  where,
  type PointBatch,
  type Stage,
  type Table,
} from '../../dist/lib/index.js';
import { ROOT, workspace } from '../fixtures/command.js';
import { SCALE, SEED as seed } from '../fixtures/properties.js';

const numRuns = 100 * SCALE;

/** An expression in this language, and in DuckDB's where that differs by design. */
type Pair = [ours: string, theirs: string];
type Kind = 'number' | 'text' | 'time' | 'condition' | 'id';

const same = (...texts: string[]): fc.Arbitrary<Pair> =>
  fc.constantFrom(...texts.map((text): Pair => [text, text]));
const doubles = (...texts: string[]): fc.Arbitrary<Pair> =>
  fc.constantFrom(...texts.map((text): Pair => [text, `(${text})::DOUBLE`]));

/** Fills each `$kind` in a form with an expression of that kind. */
function filled(form: string | Pair, tie: (kind: Kind) => fc.Arbitrary<Pair>): fc.Arbitrary<Pair> {
  const forms = typeof form === 'string' ? [form, form] : form;
  const holes = Array.from(forms[0].matchAll(/\$(\w+)/g), ([, kind]) => tie(kind as Kind));
  return fc.tuple(...holes).map((parts) => {
    const fill = (side: number): string => {
      const rest = parts.map((part) => part[side]);
      return forms[side].replace(/\$\w+/g, () => rest.shift() ?? '');
    };
    return [fill(0), fill(1)];
  });
}

const choices = (kind: Kind): string[] =>
  [
    'coalesce(?, ?)',
    'nullif(?, ?)',
    'least(?, ?)',
    'greatest(?, ?)',
    'CASE WHEN $condition THEN ? ELSE ? END',
    'CASE WHEN $condition THEN ? END',
  ].map((form) => form.replaceAll('?', `$${kind}`));
const comparisons = (kind: Kind): string[] =>
  [
    ...['=', '!=', '<', '<=', '>', '>='].map((sign) => `(? ${sign} ?)`),
    '(? BETWEEN ? AND ?)',
    '(? NOT IN (?, ?))',
    '(? IS NULL)',
  ].map((form) => form.replaceAll('?', `$${kind}`));

const LEAVES: Record<Kind, fc.Arbitrary<Pair>> = {
  number: fc.oneof(doubles('a', 'b', 'n'), doubles('0', '2', '-1.5', '0.25')),
  id: fc.oneof(same('id'), same('617733123456789503', '9')),
  text: fc.oneof(same('s'), same("'ab'", "'É'", "' b'")),
  time: fc.oneof(same('t'), same('t', "TIMESTAMP '2014-04-07 17:30:00'")),
  condition: same('(a > 0)', "(s = 'ab')", '(n IN (1, 2, NULL))', "(t >= '2014-04-07')"),
};

const FORMS: Record<Kind, (string | Pair)[]> = {
  number: [
    ...choices('number'),
    ...['+', '-', '*'].map((sign) => `($number ${sign} $number)`),
    ['($number / $number)', '($number / nullif($number, 0))'],
    ['($number % $number)', '($number % nullif($number, 0))'],
    ['($time - $time)', 'epoch($time - $time)'],
    ...['abs', 'floor', 'ceil', 'round'].map((name) => `${name}($number)`),
    'round($number, 1)',
    'sqrt(abs($number))',
    ['length($text)', 'length($text)::DOUBLE'],
    ...['year', 'month', 'day', 'hour', 'minute', 'isodow'].map((name): Pair => [
      `${name}($time)`,
      `${name}($time)::DOUBLE`,
    ]),
  ],
  id: [...choices('id'), '($id + 1)'],
  text: [
    ...choices('text'),
    '($text || $text)',
    'lower($text)',
    'upper($text)',
    'trim($text)',
    'substr($text, 2)',
    'substr($text, 1, 2)',
    'substr($text, -1)',
  ],
  time: [
    ...choices('time'),
    ...['hour', 'day', 'week', 'month', 'quarter', 'year'].map((unit) => `date_trunc('${unit}', $time)`),
    ...['15 minutes', '7 hours', '2 days', '5 months'].map(
      (width) => `time_bucket(INTERVAL '${width}', $time)`,
    ),
    "($time - INTERVAL '90 minutes')",
  ],
  condition: [
    ...(['number', 'id', 'text', 'time'] as const).flatMap(comparisons),
    ...['a%', '%b', '_', '%a_%'].flatMap((pattern) => [
      `($text LIKE '${pattern}')`,
      `($text NOT ILIKE '${pattern}')`,
    ]),
    ...Array<string[]>(5)
      .fill(['($condition AND $condition)', '($condition OR $condition)', '(NOT $condition)'])
      .flat(),
  ],
};

const known = new Map<string, fc.Arbitrary<Pair>>();
function expression(kind: Kind, depth = 3): fc.Arbitrary<Pair> {
  if (depth === 0) return LEAVES[kind];
  const forms = (): fc.Arbitrary<Pair>[] =>
    FORMS[kind].map((form) => filled(form, (inner) => expression(inner, depth - 1)));
  const arbitrary =
    known.get(`${kind} ${depth}`) ?? fc.oneof(LEAVES[kind], { arbitrary: fc.oneof(...forms()), weight: 3 });
  known.set(`${kind} ${depth}`, arbitrary);
  return arbitrary;
}

const KINDS = Object.keys(FORMS) as Kind[];
/** Empty text is written, sorted and grouped as NULL here. */
const value = fc.oneof(
  ...KINDS.map((kind) =>
    expression(kind).map(([ours, theirs]): Pair => [
      ours,
      kind === 'text' ? `nullif(${theirs}, '')` : theirs,
    ]),
  ),
);
const AGGREGATES: (string | Pair)[] = [
  'count(*)',
  ...KINDS.flatMap((kind) => [
    `count($${kind})`,
    `count(DISTINCT $${kind})`,
    `min($${kind})`,
    `max($${kind})`,
  ]),
  ...['sum', 'avg', 'median', 'stddev'].flatMap((name) => [
    `${name}($number)`,
    `${name}($number) FILTER (WHERE $condition)`,
  ]),
  'sum($id)',
  ['quantile($number, 0.9)', 'quantile_cont($number, 0.9::DOUBLE)'],
];
const aggregate = fc.oneof(...AGGREGATES.map((form) => filled(form, (kind) => expression(kind, 2))));

interface Question {
  stages: () => Stage<PointBatch | Table>[];
  sql: string;
}

const selection = fc.tuple(expression('condition'), value, value).map(([test, one, other]): Question => ({
  stages: () => [where(test[0]), select(`row, ${one[0]} AS one, ${other[0]} AS other`)],
  sql: `SELECT row, ${one[1]}, ${other[1]} FROM trips WHERE ${test[1]} ORDER BY row`,
}));
const grouping = fc.tuple(value, aggregate, aggregate).map(([key, one, other]): Question => ({
  stages: () => [group(`${key[0]} AS k, ${one[0]} AS one, ${other[0]} AS other`)],
  sql: `SELECT ${key[1]} AS k, ${one[1]}, ${other[1]} FROM trips GROUP BY k ORDER BY k`,
}));
const ranking = value
  .filter(([ours]) => /\b(?:[abnst]|id)\b(?!')/.test(ours))
  .map(([ours, theirs]): Question => ({
    stages: () => [top(20, `${ours} DESC`), select('row, s')],
    sql: `SELECT row, s FROM trips ORDER BY ${theirs} DESC, row LIMIT 20`,
  }));

const orNull = (arbitrary: fc.Arbitrary<string>): fc.Arbitrary<string> =>
  fc.option(arbitrary, { nil: '', freq: 5 });
const quarters = orNull(fc.integer({ min: -40, max: 40 }).map((n) => String(n / 4)));
const row = fc.tuple(
  orNull(fc.oneof(fc.bigInt(617733123456789500n, 617733123456789506n), fc.bigInt(8n, 11n)).map(String)),
  orNull(fc.nat(4).map(String)),
  quarters,
  quarters,
  fc
    .string({ unit: fc.constantFrom('a', 'b', 'A', 'É', ' ', '\u{1F600}'), maxLength: 3 })
    .map((text) => text.trim()),
  orNull(
    fc
      .nat(70_000_000)
      .map((seconds) =>
        new Date(Date.UTC(2013, 6) + 1000 * seconds).toISOString().slice(0, 19).replace('T', ' '),
      ),
  ),
);

void t.test('generated questions get the answers that DuckDB gives', async (t) => {
  const rows = fc.sample(row, { seed, numRuns: 300 }).map((fields, i) => `${i},${fields.join()}\n`);
  const place = workspace(t, { 'trips.csv': `row,id,n,a,b,s,t\n${rows.join('')}` });
  const questions = [selection, grouping, ranking].flatMap((kind) =>
    fc.sample(kind, { seed, numRuns, unbiased: true }),
  );
  const input = JSON.stringify(questions.map(({ sql }) => sql));
  const script = join(ROOT, 'test/interop/duckdb_answers.py');
  const printed = execFileSync('python', [script], {
    cwd: place.folder,
    input,
    encoding: 'utf8',
    maxBuffer: 1 << 30,
  });
  const answers = JSON.parse(printed) as (string | number)[][][];

  for (const [i, { stages, sql }] of questions.entries()) {
    for (const name of ['trips.csv', 'trips.parquet']) {
      await run(place.path(name), stages(), { output: place.path('out.csv'), jobs: 1 });
      const ours = parse(place.read('out.csv'), { from: 2 }).map((texts, at) =>
        texts.map((text, column) => {
          const theirs = answers[i].at(at)?.[column];
          const isClose =
            typeof theirs === 'number' &&
            text !== '' &&
            Math.abs(Number(text) - theirs) <= 1e-9 * (1 + Math.abs(theirs));
          return isClose ? theirs : text;
        }),
      );
      t.strictSame(ours, answers[i], `${name}: ${sql}`);
    }
  }
});
