import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { assertFails, ROOT, sample, workspace } from './fixtures/command.js';

const DUMPS = [1, 2, 3].map((day) => sample(`dumps/pickups-2024-01-0${day}.csv.gz`));

t.test('merged days equal one run over all of them, in any grouping and format', async (t) => {
  const { out } = workspace(t);
  const queries = [
    [
      ['hot-zone', sample('zones.geojson'), '--sum', 'fare', '--mean', 'passengers'],
      ['--format', 'geojson', '--sort', 'file'],
    ],
    [
      ['hot-cell', '--step', '7h', '--weight', 'fare'],
      ['--top', 'all', '--cold'],
    ],
  ];
  for (const [query, view] of queries) {
    DUMPS.forEach((dump, i) => out([...query, dump, '--partial', '-o', `${i}.partial`]));
    out('merge 2.partial 0.partial --partial -o two.partial.gz');
    t.equal(out('merge 0.partial 1.partial 2.partial'), out([...query, ...DUMPS]));
    t.equal(out(['merge', '1.partial', 'two.partial.gz', ...view]), out([...query, ...DUMPS, ...view]));
  }
});

t.test('a partial that does not fit is refused by name', async (t) => {
  const { out, run, write, path } = workspace(t, {
    'a.csv': '1,1\n',
    'b.csv': '1,1\n',
    'z.csv': '0,0,2,2\n',
    'other.csv': '0,0,2,3\n',
  });
  const made = {
    a: 'hot-zone z.csv a.csv',
    b: 'hot-zone z.csv b.csv',
    zones: 'hot-zone other.csv b.csv',
    cells: 'hot-cell --step none a.csv',
    coarse: 'hot-cell --step none --cell 1 b.csv',
  };
  for (const [name, command] of Object.entries(made)) out(`${command} --partial -o ${name}`);
  out('merge a b --partial -o both');
  const bytes = readFileSync(path('a'));
  write('copy', bytes);
  write('cut', bytes.subarray(0, -1));
  write('empty', '');
  write(
    'flipped',
    bytes.map((byte, i) => (i === 20 ? byte ^ 1 : byte)),
  );
  write(
    'newer',
    bytes.map((byte, i) => (i === 8 ? 2 : byte)),
  );
  t.equal(out('merge both'), 'x1,y1,x2,y2,count\n0,0,2,2,2\n');
  const refusals = {
    'a a': /a: given twice/,
    'a copy': /copy: given twice.* in a/,
    'both b': /b: given twice.* in both/,
    'b cut': /cut: .*cut short or corrupt/,
    'b empty': /empty: .*cut short/,
    'b flipped': /flipped: .*corrupt/,
    'b newer': /newer: .*version 2/,
    'b a.csv': /a.csv: not a partial/,
    'a zones': /zones: made with other zones than a/,
    'a cells': /cells: made with query hot-cell/,
    'cells coarse': /coarse: made with --cell 1, but cells with 0.01/,
  };
  for (const [files, message] of Object.entries(refusals)) assertFails(t, run(`merge ${files}`), 1, message);
});

t.test('partials of format version 1 still open, and merge with new ones', async (t) => {
  const stored = (name) => join(ROOT, 'test/fixtures/version-1', name);
  const { out } = workspace(t, { 'more.csv': 'time,x,y,fare\n2024-01-02 09:00,1.5,0.5,4\n' });
  const queries = {
    'zones.partial': ['hot-zone', stored('zones.csv'), '--sum', 'fare', '--mean', 'fare'],
    'cells.partial': [
      'hot-cell',
      '--cell',
      '1',
      '--step',
      '1h',
      '--bounds',
      '0,0,4,4',
      '--from',
      '2024-01-01',
      '--weight',
      'fare',
    ],
  };
  t.equal(
    out(['merge', stored('zones.partial')]),
    'name,count,sum_fare,mean_fare\ntriangle,3,0.6,0.19999999999999998\n"far, empty",0,0,\n',
  );
  for (const [name, query] of Object.entries(queries)) {
    out([...query, 'more.csv', '--partial', '-o', 'new']);
    t.equal(out(['merge', stored(name), 'new']), out([...query, stored('trips.csv'), 'more.csv']));
  }
});
