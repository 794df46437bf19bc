import t from 'tap';
import { bindCondition, bindGrouping, bindSelection } from '../dist/lib/expression/bind-lists.js';
import { readingsOf } from '../dist/lib/expression/expression.js';
import { parseCondition, parseList } from '../dist/lib/expression/parse.js';
import { Table } from './fixtures/tables.js';

const one = new Table(
  {
    n: 'number',
    s: 'text',
    t: 'time',
    gap: 'number',
    blank: 'text',
    id: 'number',
    x: 'number',
    y: 'number',
    p: 'text',
    'Stop Name': 'text',
  },
  [['2.5', "O'Hare é", '2014-04-07T17:38:09', 'NA', '', '617733123456789503', '3', '4', '(1,1)', 'Elm']],
);

const VALUES: Record<string, Record<string, string>> = {
  operators: {
    '1 + 2 * 3 - -4': '11',
    '7 / 2': '3.5',
    '-7 % 3': '-1',
    '1 / 0': '',
    '1 % 0': '',
    '1e308 * 10': '',
    '-n': '-2.5',
    "1 + 2 || 'a' || true": '3atrue',
    'NOT n = 1': 'true',
    'n BETWEEN 2 AND 3 AND n NOT BETWEEN 3 AND 4': 'true',
    'n IN (1, 2.5)': 'true',
    'n IN (x, y)': 'false',
    "s NOT IN ('a', 'b')": 'true',
    "CASE WHEN n > 3 THEN 'high' WHEN n > 2 THEN 'mid' ELSE 'low' END": 'mid',
    "CASE x WHEN 1 THEN 'a' END": '',
    '"stop name" || #1': 'Elm2.5',
    '(n > 1) + 1': '2',
  },
  NULL: {
    'gap IS NULL AND blank IS NULL AND n IS NOT NULL': 'true',
    'gap > 1 OR true': 'true',
    'gap > 1 OR false': '',
    'gap > 1 AND false': 'false',
    'NOT gap > 1': '',
    'n IN (1, NULL)': '',
    'n NOT IN (2.5, NULL)': 'false',
    's || blank': '',
    "coalesce(blank, '') || 'a'": 'a',
    'coalesce(gap, blank, 7)': '7',
    "coalesce(n, 'none')": '2.5',
    'least(gap, 3, n)': '2.5',
    'nullif(n, 2.5)': '',
    'NULL + 1': '',
  },
  numbers: {
    'round(n)': '3',
    'round(-n)': '-3',
    'round(1.2345, 2)': '1.23',
    'round(1250, -2)': '1300',
    'floor(-n) || ceil(n) || abs(-n) || sqrt(16)': '-332.54',
    'sqrt(-1)': '',
  },
  'long integers': {
    'id = 617733123456789503': 'true',
    'id = 617733123456789504': 'false',
    'id IN (617733123456789502, 617733123456789504)': 'false',
    'id + 2': '617733123456789505',
    'id % 10': '3',
    'abs(-id)': '617733123456789503',
    'greatest(id, 617733123456789502)': '617733123456789503',
    'CASE WHEN n > 0 THEN coalesce(gap, id) END': '617733123456789503',
    '9007199254740992 + 1': '9007199254740993',
    '-9223372036854775807': '-9223372036854775807',
  },
  text: {
    "s = 'O''Hare é'": 'true',
    'upper(s) || lower(s) || length(s)': "O'HARE Éo'hare é8",
    "trim('  a b ') || trim('  ') || '.'": 'a b.',
    "substr('héllo', 2, 2) || substr('héllo', -2) || substr('hello', 0, 2) || substr('hello', 3, -2)":
      'éllohhe',
    "s LIKE 'O_H% _'": 'true',
    "s LIKE 'o%'": 'false',
    "s ILIKE 'o%É'": 'true',
    "'5%' LIKE '5!%' ESCAPE '!' AND '55' NOT LIKE '5!%' ESCAPE '!'": 'true',
    [`'${'a'.repeat(500)}' LIKE '${'%a'.repeat(60)}b'`]: 'false',
    "'\u{1F600}' > '\uFFFD'": 'true',
  },
  times: {
    '@time': '2014-04-07 17:38:09',
    'year(t) || month(t) || day(t) || hour(t) || minute(t) || isodow(t)': '20144717381',
    'date(t)': '2014-04-07',
    "date(t) - '2014-03-31'": '7',
    "date(t) - date(t + INTERVAL '12 hours')": '-1',
    "date(t) - '2014-04-06 23:00'": '3600',
    't - date(t)': '63489',
    "date_trunc('quarter', t)": '2014-04-01 00:00:00',
    "date_trunc('week', TIMESTAMP '1969-12-28 23:59')": '1969-12-22 00:00:00',
    "time_bucket('15m', t)": '2014-04-07 17:30:00',
    'time_bucket(INTERVAL 7 HOUR, t)': '2014-04-07 14:00:00',
    "time_bucket('5 months', t)": '2014-03-01 00:00:00',
    "t - '2014-04-07 17:30'": '489',
    "t > '2014-04-07' AND date(t) = '2014-04-07'": 'true',
    "t - INTERVAL '18 hours'": '2014-04-06 23:38:09',
    "greatest(t, '2015-01-01 00:00:00.25')": '2015-01-01 00:00:00.25',
  },
  space: {
    '@point': 'POINT (3 4)',
    'ST_X(p) + ST_Y(ST_Point(1, @y))': '5',
    "ST_Distance(@point, 'POINT (0 0)')": '5',
    "round(ST_Distance('0,0', '1,0', 'km'), 5)": '111.31949',
    "ST_Contains('3,9,0,0', @point) AND ST_Contains(@point, '3,9,0,0')": 'true',
    "ST_Within(p, 'POLYGON ((0 0, 9 0, 0 9, 0 0), (0.5 0.5, 2 0.5, 0.5 2, 0.5 0.5))')": 'false',
    "ST_Within(@point, '0,0', 5) AND NOT ST_Within(@point, '0,0', 4.999)": 'true',
    "ST_Within('0,0', '1,0', '112km') AND NOT ST_Within('0,0', '1,0', '111km')": 'true',
    "ST_Contains('0,0,9,9', ST_Point(1, gap))": '',
    "ST_Distance(@point, 'LINESTRING (0 1, 9 1)') + ST_Distance('0,0,9,9', @point)": '3',
    "round(ST_Distance('POLYGON ((1 -1, 2 -1, 2 1, 1 1))', '0,0', 'km'), 3)": '111.319',
    "ST_Within(@point, '0,0,1,9', 2) AND NOT ST_Within(@point, '0,0,1,9', x - 1.1)": 'true',
    'h3(ST_Point(-122.0553238, 37.3615593), 7)': '87283472bffffff',
    'h3(ST_Point(1, gap), 7)': '',
  },
};

for (const [topic, cases] of Object.entries(VALUES)) {
  void t.test(topic, (t) => {
    for (const [text, value] of Object.entries(cases)) t.same(one.select(text), [[value]], text.slice(0, 80));
    t.end();
  });
}

void t.test('a column of shapes', (t) => {
  const table = new Table({ area: 'text', p: 'text' }, [
    ['POLYGON ((0 0, 2 0, 0 2, 0 0))', '1,1'],
    ['POLYGON ((0 0, 2 0, 0 2, 0 0))', '1,1.1'],
    ['0,0,5,5', 'POINT (5 5)'],
    ['', '1,1'],
  ]);
  t.same(table.select('ST_Contains(area, p)').flat(), ['true', 'false', 'true', '']);
  t.same(table.select("ST_Distance('-3,1', area)").flat(), ['3', '3', '3', '']);
  t.end();
});

void t.test('a column is read as what its use needs', (t) => {
  const readings = (text: string) => readingsOf([bindCondition(parseCondition(text), one.scope)]);
  t.same(readings("s > 1 AND s < 2 AND hour(s) = 1 AND s LIKE 'a' AND s"), [
    { as: 'number', column: 1 },
    { as: 'time', column: 1 },
    { as: 'text', column: 1 },
    { as: 'boolean', column: 1 },
  ]);
  t.same(readings("n = '007'"), [{ as: 'text', column: 0 }]);
  t.same(readings("s >= '2014-04-07'"), [{ as: 'time', column: 1 }]);
  t.end();
});

void t.test('items are named as they were typed', (t) => {
  const list =
    '"stop name", N, #2, n+ 1, x AS "a b", * EXCLUDE (n, s, t, gap, blank, id, x, #8, "Stop Name")';
  const names = bindSelection(parseList(list), one.scope).map(({ field }) => field.name);
  t.same(names, ['stop name', 'N', '#2', 'n+ 1', 'a b', 'p']);
  t.same(one.select('n * 2 AS twice, twice + 1'), [['5', '6']]);
  t.end();
});

void t.test('a bound expression is plain data', (t) => {
  const grouping = bindGrouping(
    parseList("hour(t), sum(id) FILTER (WHERE s IN ('a', NULL)) / count(*)"),
    one.scope,
  );
  t.strictSame(JSON.parse(JSON.stringify(grouping)), grouping);
  t.end();
});

function mistakeIn(action: () => unknown): string[] {
  try {
    action();
  } catch (error) {
    if (error instanceof Error && error.name === 'UsageError') return error.message.split('\n');
    throw error;
  }
  return [];
}

void t.test('a mistake is shown in its place', (t) => {
  t.same(
    mistakeIn(() => one.where('1 < blanc')),
    ['"blanc" is not a column; did you mean blank?', '  1 < blanc', '      ^^^^^'],
  );
  t.same(
    mistakeIn(() => one.where('n >\x1b')),
    ['expected a value, but found "\\u001b"', '  n > ', '     ^'],
  );
  const problems = {
    'n >': 'expected a value, but found the end',
    '(n > 1': 'expected an operator or ")", but found the end',
    "s = 'a": 'a quote is not closed',
    'lenght(s)': '"lenght" is not a function; did you mean length?',
    'constructor(s)': '"constructor" is not a function',
    'dayofweek(t) = 1': '"dayofweek" is not a function; isodow(t) is 1 for Monday and 7 for Sunday',
    'extract(hour FROM t) = 1':
      'expected an operator, "," or ")", but found "FROM"; write hour(t), month(t) and the like',
    "date(t) - date(t) > INTERVAL '2 days'":
      'a date minus a date is a number of days, so write a number in place of the INTERVAL',
    'round()': 'round takes 1 or 2 arguments, but has 0',
    '#11': 'there is no column #11; the rows have 10 columns',
    '@tim': 'there is no @tim here; did you mean @time?',
    "n > 'abc'": '"abc" is not a number',
    "t > '2014-13-01'": `"2014-13-01" is not a time such as '2014-04-07' or '2014-04-07 17:30'`,
    'n + 1': 'a condition is needed here, but this is a number',
    'count(*) > 1': 'count is an aggregate, which only "group" can compute',
    "ST_Distance(p, p, 'yd') > 1": 'the unit must be one of m, km, mi, ft; got "yd"',
    [`${'('.repeat(5000)}n`]: 'the expression is nested more than 100 deep',
    [`${'NOT '.repeat(5000)}n`]: 'the expression is nested more than 100 deep',
    [`n${'+n'.repeat(20_000)}`]: 'the expression is nested more than 100 deep',
    [`${'('.repeat(40)}n${' BETWEEN 1 AND 2)'.repeat(40)}`]: 'the expression has more than 50,000 terms',
    [' '.repeat(100_001)]: 'the expression is longer than 100,000 characters',
  };
  for (const [text, problem] of Object.entries(problems))
    t.equal(mistakeIn(() => one.where(text))[0], problem);
  t.equal(
    mistakeIn(() => one.group('s, n + sum(x)'))[0],
    '"n" must be inside an aggregate, or an item of its own',
  );
  t.equal(
    mistakeIn(() => one.group('sum(max(x))'))[0],
    'an aggregate cannot hold another; use a second "group" step',
  );
  t.equal(mistakeIn(() => one.group('quantile(x, 90)'))[0], 'the fraction must be from 0 to 1');
  t.end();
});
