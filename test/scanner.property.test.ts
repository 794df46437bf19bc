import assert from 'node:assert/strict';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import t from 'tap';
import { lastRecordEnd, nextRecordEnd } from '../dist/lib/read/csv/boundaries.js';
import type { CsvLayout } from '../dist/lib/read/csv/layout.js';
import { CsvRows } from '../dist/lib/read/csv/rows.js';
import { ROW_WORDS, Scanner, STRAY_QUOTE, SURPLUS, WIDTH } from '../dist/lib/read/csv/scanner.js';
import { readTimes } from '../dist/lib/read/check/times.js';
import { Batch } from '../dist/lib/table/batch.js';
import { PLAIN_CSV, type DecimalMark } from '../dist/lib/table/schema.js';
import { TimeParser } from '../dist/lib/table/times.js';
import { RowCopier } from '../dist/lib/write/csv/row-copier.js';
import { holds, randomFrom, SCALE } from './fixtures/properties.js';

const scanner = new Scanner();
const layoutOf = (
  width,
  delimiter = ',',
  lineEnd: CsvLayout['lineEnd'] = '\n',
  decimalMark: DecimalMark = '.',
): CsvLayout => ({
  delimiter,
  lineEnd,
  fields: Array.from({ length: width }, (_, i) => ({ name: `c${i}`, type: 'text', decimalMark })),
  preamble: [],
  isQuoteGiven: true,
  skipBytes: 0,
  encoding: 'UTF-8',
  reasons: { delimiter: '', header: '' },
});
const scanned = (bytes: Buffer, layout: CsvLayout) =>
  CsvRows.of({ bytes, size: bytes.length }, layout, scanner);
const rowsOf = (lines: string[], layout: CsvLayout) =>
  scanned(Buffer.from(lines.map((line) => `${line}\n`).join('')), layout);
const soup = (...pieces) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 120, size: 'max' }).map((parts) => parts.join(''));
const text = soup(
  ',',
  ',',
  ',',
  '\n',
  '\r\n',
  '"',
  '"',
  '""',
  '",',
  ',"',
  '"\n',
  'a',
  ' ',
  'é',
  '1.5',
  'longer than sixteen bytes',
);

function reference(source, lineEnds) {
  const records = parse(source, {
    record_delimiter: lineEnds,
    relax_quotes: true,
    relax_column_count: true,
    raw: true,
  }) as unknown as { raw: string; record: string[] }[];
  return records.filter(({ raw }) => !/^[\r\n]*$/.test(raw)).map(({ record }) => record);
}

/** Rows without quotes, which mostly have the same number of fields. */
const plainRows = fc
  .tuple(
    fc.integer({ min: 2, max: 5 }),
    fc.array(fc.constantFrom('', 'a', '1.5', 'longer than sixteen bytes'), { maxLength: 120, size: 'max' }),
    fc.constantFrom('\n', '\r\n'),
    fc.constantFrom('', '', '', ',', '\n', ',\n'),
  )
  .map(([width, fields, lineEnd, flaw]) => ({
    width,
    text: fields
      .map((field, i) => field + (i === 7 ? flaw : '') + ((i + 1) % width ? ',' : lineEnd))
      .slice(0, fields.length - (fields.length % width))
      .join('')
      .replace(/\n$/, ''),
  }));
const block = fc.oneof(fc.record({ text, width: fc.integer({ min: 1, max: 5 }) }), plainRows);

t.test('the scanner finds the records and fields that csv-parse does', (t) =>
  holds(t, 3000, { block, isCr: fc.boolean() }, ({ block: { text, width }, isCr }) => {
    scanner.expectsRegular = true;
    const lineEnd = isCr ? '\r' : '\n';
    const all = Buffer.from((isCr ? text.replace(/\r?\n|\r$/g, '\r') : text) + lineEnd);
    const bytes = all.subarray(0, lastRecordEnd(all, 44, lineEnd.charCodeAt(0)));
    const expected = reference(bytes, isCr ? ['\r'] : ['\r\n', '\n']);
    const rows = scanned(bytes, layoutOf(width, ',', lineEnd));
    assert.equal(rows.count, expected.length);
    assert.equal(rows.records.lines, bytes.toString().split(lineEnd).length - 1);
    const texts = Batch.of(rows).rows();
    expected.forEach((fields, row) => {
      const padded = Array.from({ length: width }, (_, column) => fields[column] ?? '');
      assert.deepEqual(
        rows.columns.map((column) => column.text(row)),
        padded,
      );
      assert.deepEqual(texts[row], padded);
      const marked = rows.table[ROW_WORDS * row + WIDTH];
      if (fields.slice(width).some((field) => field.trim() !== '')) assert.equal(marked, SURPLUS);
      if (fields.slice(width).join('') === '')
        assert.equal(marked & ~STRAY_QUOTE, Math.min(fields.length, width));
    });
  }),
);

t.test('a block is cut after the last record that csv-parse would call whole', (t) =>
  holds(t, 2000, { text }, ({ text }) => {
    const bytes = Buffer.from(text);
    const isWhole = (end) => {
      try {
        return bytes[end - 1] === 10 && reference(bytes.subarray(0, end), ['\r\n', '\n']);
      } catch {
        return false;
      }
    };
    let expected = bytes.length;
    while (expected > 0 && !isWhole(expected)) expected--;
    let forwards = 0;
    for (let next = 0; next >= 0; next = nextRecordEnd(bytes, forwards, 44, 10)) forwards = next;
    assert.deepEqual([lastRecordEnd(bytes, 44, 10), forwards], [expected, expected]);
  }),
);

const digits = (maxLength) =>
  fc.string({ unit: fc.constantFrom(...'0123456789009'), maxLength, size: 'max' });
const numberLike = fc.oneof(
  fc.double({ noNaN: true }).map(String),
  fc
    .tuple(fc.double({ min: -180, max: 180, noNaN: true }), fc.integer({ min: 1, max: 21 }))
    .map(([value, n]) => value.toPrecision(n)),
  fc
    .tuple(
      fc.constantFrom('', '-', '+', ' ', ' -'),
      digits(20),
      fc.constantFrom('.', '.', ''),
      digits(22),
      fc.constantFrom('', '', ' ', 'e5', 'E-07', 'e+300', 'e-25', 'e', 'e-'),
    )
    .map((parts) => parts.join('')),
  fc.string({ unit: fc.constantFrom(...'019.-+eE xa/:'), maxLength: 8 }),
  fc.constantFrom(
    '0x10',
    'Infinity',
    '1.5abc',
    '9007199254740993',
    '-0',
    '-0.0',
    '1e999',
    '4.35',
    '1_000',
    '0b1',
  ),
);
const asNumber = (field) =>
  /^[ \d.eE+-]*\d[ \d.eE+-]*$/.test(field) && Number.isFinite(Number(field)) ? Number(field) : NaN;

t.test('a number is what Number() makes of it, bit for bit, however it is quoted', (t) =>
  holds(
    t,
    600,
    {
      fields: fc.array(numberLike, { minLength: 1, maxLength: 30 }),
      quote: fc.constantFrom('', '"'),
      mark: fc.constantFrom('.', ','),
    },
    ({ fields, quote, mark }) => {
      const lines = fields.map((field) => `7;${quote}${field.replace('.', mark)}${quote}`);
      const { values } = rowsOf(lines, layoutOf(2, ';', '\n', mark)).columns[1].numbers(undefined);
      assert.deepEqual([...values], fields.map(asNumber));
    },
  ),
);

t.test('a line end is counted however many there are in a row', (t) => {
  const rows = rowsOf(new Array<string>(20_001).fill(','), layoutOf(2));
  t.same([rows.count, rows.records.lines], [20_001, 20_001]);
  t.end();
});

t.test('a point field is two such numbers', (t) =>
  holds(
    t,
    600,
    {
      pairs: fc.array(fc.tuple(numberLike, numberLike), { minLength: 1 }),
      form: fc.constantFrom('(X,Y)', '"X,Y"', 'POINT (X Y)', 'POINT(X Y)'),
    },
    ({ pairs, form }) => {
      const solid = pairs.map((pair) => pair.map((field) => field.replaceAll(' ', '')));
      const lines = solid.map(([x, y]) => form.replace('X', x).replace('Y', y));
      const { x, y } = rowsOf(lines, layoutOf(1, ';')).columns[0].points(undefined);
      solid
        .map((pair) => pair.map(asNumber))
        .forEach((pair, i) => {
          if (pair.some(Number.isNaN)) assert.equal(x[i], NaN);
          else assert.deepEqual([x[i], y[i]], pair);
        });
    },
  ),
);

t.test('17-digit coordinates are read by the kernel itself, and exactly', async (t) => {
  const random = randomFrom(1);
  const texts = Array.from({ length: 20_000 * SCALE }, (_, i) =>
    (360 * random() - 180).toFixed(i % 2 ? 6 : 15),
  ).map((field) => Number(field).toPrecision(17));
  const { scan } = rowsOf(texts, layoutOf(1));
  const { x } = scan.numbers(scan.spans(0), '.');
  const unread = x.filter(Number.isNaN).length;
  t.ok(unread < texts.length / 1000, `${unread} were left to Number()`);
  t.same(
    texts.filter((field, i) => !Number.isNaN(x[i]) && x[i] !== Number(field)),
    [],
  );
});

t.test('a double is spelled as String() spells it', async (t) => {
  const random = randomFrom(2);
  const rounded = (value, i) => (i % 3 ? value : Number(value.toPrecision(1 + (i % 17))));
  const values = Array.from({ length: 30_000 * SCALE }, (_, i) =>
    rounded((i % 7 ? 1 : -1) * 10 ** (26 * random() - 9), i),
  );
  const distances = Float64Array.from([
    ...values,
    ...Array.from({ length: 90 }, (_, i) => 2 ** (i - 30)),
    0,
    1,
    0.5,
    1e-6,
    1e15,
    999999999999999.9,
    1e21,
    5e-324,
    1.5,
    100,
    Infinity,
  ]);
  const leading = {
    records: rowsOf(['a'], layoutOf(1)),
    rows: new Int32Array(distances.length),
    isVerbatim: false,
  };
  const copier = new RowCopier(PLAIN_CSV, 2);
  let written = '';
  for (const pieces of [copier.copy(distances.length, leading, [{ numbers: distances }]), copier.flush()])
    for (const piece of pieces) written += Buffer.from(piece);
  const lines = written.split('\n');
  t.same([...distances].filter((value, i) => lines[i] !== `a,${value}`).slice(0, 5), []);
});

const pad = (number) => String(number).padStart(2, '0');
const SPELLINGS = [
  (d) => d.toISOString().slice(0, 19),
  (d) => d.toISOString().slice(0, 19).replace('T', ' '),
  (d) => `"${d.toISOString().slice(0, 19)}"`,
  (d) => d.toISOString(),
  (d) => `${d.toISOString().slice(0, 19).replace('T', ' ')} UTC`,
  (d) => `${new Date(+d - 19_800_000).toISOString().slice(0, 19)}-05:30`,
  (d) => `${new Date(+d + 7_200_000).toISOString().slice(0, 19).replace('T', ' ')}.000000+02`,
  (d) =>
    `${pad(d.getUTCDate())}.${pad(d.getUTCMonth() + 1)}.${d.getUTCFullYear()} ${d.toISOString().slice(11, 19)}`,
  (d) =>
    `${d.getUTCDate()}/${d.getUTCMonth() + 1}/${d.getUTCFullYear()} ${d.getUTCHours() % 12 || 12}${d.toISOString().slice(13, 19)} ${d.getUTCHours() < 12 ? 'AM' : 'pm'}`,
  (d) => d.toUTCString(),
  (d) => d.toISOString().replace(/[-:]|\.000/g, ''),
  (d) => String(d / 1000),
  (d) => String(+d),
];
const timesOf = (fields) => [
  ...readTimes(
    Batch.of(
      rowsOf(
        fields.map((field) => `1;${field}`),
        layoutOf(2, ';'),
      ),
    ),
    {
      column: 1,
      dateOrder: 'dmy',
    },
  ),
];

t.test('every spelling of a time gives what Date does', (t) =>
  holds(t, 500, { seconds: fc.integer({ min: 3e8, max: 4e9 }) }, ({ seconds }) => {
    const date = new Date(seconds * 1000);
    assert.deepEqual(
      timesOf(SPELLINGS.map((spell) => spell(date))),
      SPELLINGS.map(() => +date),
    );
  }),
);

t.test('the shortcut for ISO times agrees with the full parser on damaged ones', (t) =>
  holds(
    t,
    3000,
    {
      seconds: fc.integer({ min: 0, max: 4e9 }),
      at: fc.nat(18),
      character: fc.constantFrom(...'01239:/-. T?a\x7f'),
    },
    ({ seconds, at, character }) => {
      const good = SPELLINGS[1](new Date(seconds * 1000));
      const damaged = good.slice(0, at) + character + good.slice(at + 1);
      assert.deepEqual(timesOf([damaged]), [new TimeParser('dmy').parse(damaged)]);
    },
  ),
);

t.test('a date exists only if the calendar has it', (t) =>
  holds(
    t,
    2000,
    {
      year: fc.constantFrom(1899, 1900, 2000, 2023, 2024, 2100, 2199, 2200),
      month: fc.nat(13),
      day: fc.nat(32),
    },
    ({ year, month, day }) => {
      const date = new Date(Date.UTC(year, month - 1, day));
      const expected = date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? +date : NaN;
      assert.deepEqual(timesOf([`${year}-${pad(month)}-${pad(day)} 00:00:00`, `${day}/${month}/${year}`]), [
        expected,
        expected,
      ]);
    },
  ),
);
