import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import type { GroupsState } from '../dist/lib/expression/held/group-table.js';
import { packArrays, unpackArrays } from '../dist/lib/base/packed-arrays.js';
import { runsOf } from './fixtures/properties.js';
import { rowsOf, Table, topRowsOf } from './fixtures/tables.js';

const options = runsOf(150);
const TYPES = { s: 'text', id: 'number', v: 'number' } as const;

const text = fc.string({ unit: fc.constantFrom('a', 'b', 'é', '\u{1F600}', '\uFFFD'), maxLength: 3 });
const id = fc.oneof(
  fc.constant(''),
  fc.bigInt(-3n, 3n).map(String),
  fc
    .tuple(fc.constantFrom(2n ** 53n, 2n ** 63n, -(2n ** 62n)), fc.bigInt(-3n, 3n))
    .map(([a, b]) => String(a + b)),
);
const value = fc.oneof(
  fc.constant(''),
  fc.integer({ min: -99, max: 99 }).map((n) => String(n / 4)),
);
/** Units of work, each with the thread that gets it and whether that thread then hands over what it has. */
const units = (values: fc.Arbitrary<string>) =>
  fc.array(
    fc.record({
      rows: fc.array(fc.tuple(text, id, values), { maxLength: 40, size: 'max' }),
      thread: fc.nat(2),
      drains: fc.boolean(),
    }),
  );

type Order = (a: string, b: string) => number;
const byCodePoint: Order = (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b));
const byInteger: Order = (a, b) => Number(BigInt(a) - BigInt(b));
const byNumber: Order = (a, b) => Number(a) - Number(b);
const nullsLast =
  (order: Order, sign = 1): Order =>
  (a, b) =>
    a && b ? sign * order(a, b) : +!a - +!b;

function groupedInParts(
  list: string,
  parts: { rows: string[][]; thread: number; drains: boolean }[],
): string[][] {
  const table = new Table(TYPES);
  const [main, ...workers] = [0, 1, 2].map(() => table.groupTable(list));
  for (const { rows, thread, drains } of parts) {
    const own = [main, ...workers][thread];
    own.add(table.decoded(rows));
    if (drains) main.merge(unpackArrays(packArrays(own.drain())) as GroupsState);
  }
  for (const worker of workers) main.merge(structuredClone(worker.drain()));
  return rowsOf(main);
}

void t.test('groups equal brute force, however the rows are shared out', (t) => {
  const list =
    'count(*), count(v), count(DISTINCT id), sum(v), avg(v), median(v), min(id), max(s), sum(id) FILTER (WHERE v > 0)';
  const expected = (rows: string[][]): string[] => {
    const present = (column: number, some = rows): string[] => some.map((row) => row[column]).filter(Boolean);
    const values = present(2).sort(byNumber).map(Number);
    const sum = values.reduce((a, b) => a + b, 0);
    const median = (values[(values.length - 1) >> 1] + values[values.length >> 1]) / 2;
    const ids = present(
      1,
      rows.filter((row) => Number(row[2]) > 0),
    );
    const total = ids.reduce((a, b) => a + BigInt(b), 0n);
    return [
      ...[rows.length, values.length, new Set(present(1)).size],
      ...(values.length > 0 ? [sum, sum / values.length, median] : ['', '', '']),
      present(1).sort(byInteger).at(0) ?? '',
      present(0).sort(byCodePoint).at(-1) ?? '',
      ids.length > 0 ? total : '',
    ].map(String);
  };
  const property = fc.property(units(value), (parts) => {
    const rows = parts.flatMap((part) => part.rows);
    const keys = [...new Set(rows.map(([s, own]) => `${s},${own}`))].map((key) => key.split(','));
    keys.sort((a, b) => nullsLast(byCodePoint)(a[0], b[0]) || nullsLast(byInteger)(a[1], b[1]));
    const groups = keys.map((key) => [
      ...key,
      ...expected(rows.filter((row) => row[0] === key[0] && row[1] === key[1])),
    ]);
    assert.deepEqual(groupedInParts(`s, id, ${list}`, parts), groups);
    assert.deepEqual(groupedInParts(list, parts), [expected(rows)]);
  });
  t.doesNotThrow(() => fc.assert(property, options));
  t.end();
});

void t.test('sums of any doubles do not depend on their order', (t) => {
  const list = 'sum(v), avg(v), stddev(v), quantile(v, 0.3)';
  const property = fc.property(
    units(fc.double({ min: -1e30, max: 1e30, noNaN: true }).map(String)),
    (parts) => {
      const reversed = parts.flatMap((part) => part.rows).reverse();
      assert.deepEqual(groupedInParts(list, parts), new Table(TYPES, reversed).group(list));
    },
  );
  t.doesNotThrow(() => fc.assert(property, options));
  t.end();
});

void t.test('the top rows are those of a stable sort', (t) => {
  const limits = fc.constantFrom(1, 2, 7, 50, Infinity);
  const keys = fc.uniqueArray(fc.tuple(fc.nat(2), fc.boolean()), { minLength: 1, maxLength: 2 });
  const property = fc.property(units(value), limits, keys, (parts, limit, own) => {
    const table = new Table(TYPES);
    const order = own.map(([column, descending]) => `#${column + 1}${descending ? ' DESC' : ''}`).join();
    const holders = [0, 1, 2].map(() => table.topRows(limit, order));
    // The main thread is the slowest, and takes in later rows before its own.
    for (const thread of [2, 1, 0]) {
      for (const [ordinal, part] of parts.entries()) {
        if (part.thread !== thread) continue;
        holders[thread].add(table.decoded(part.rows), ordinal);
        if (part.drains) holders[0].merge(structuredClone(holders[thread].drain()));
      }
      holders[0].merge(structuredClone(holders[thread].drain()));
    }
    const orders = [byCodePoint, byInteger, byNumber];
    const sorted = parts
      .flatMap((part) => part.rows)
      .sort((a, b) =>
        own.reduce(
          (sign, [i, descending]) => sign || nullsLast(orders[i], descending ? -1 : 1)(a[i], b[i]),
          0,
        ),
      );
    assert.deepEqual(
      topRowsOf(holders[0]),
      sorted.slice(0, limit).map((row) => [...row]),
    );
  });
  t.doesNotThrow(() => fc.assert(property, options));
  t.end();
});

void t.test('stddev survives a large mean', (t) => {
  const column = (values: string[]) =>
    new Table(
      { v: 'number' },
      values.map((each) => [each]),
    );
  t.same(column(['1000000000000001', '1000000000000002', '1000000000000003']).group('stddev(v)'), [['1']]);
  t.same(column(['617733123456789501', '617733123456789503', '617733123456789505']).group('stddev(v)'), [
    ['2'],
  ]);
  t.same(column(['0.1', '0.1', '0.1']).group('stddev(v)'), [['0']]);
  t.same(column(['5']).group('stddev(v)'), [['']]);
  t.end();
});

void t.test('a key that only looked numeric keeps its other values', (t) => {
  const table = new Table(
    { zip: 'number' },
    ['10', '9', '07030', 'K1A', '', 'NA', '9.0', '7030'].map((zip) => [zip]),
  );
  t.same(table.group('zip, count(*)').map(String), ['9,2', '10,1', '7030,1', '07030,1', 'K1A,1', ',2']);
  t.same(table.group("count(zip), count(DISTINCT zip) FILTER (WHERE zip != 'K1A')"), [['6', '4']]);
  t.end();
});

void t.test('too many groups or rows are refused', (t) => {
  const table = new Table(
    { v: 'number' },
    Array.from({ length: 30_000 }, (_, i) => [String(i)]),
  );
  const refusal = { name: 'DataError', message: /^too much to hold in memory: .* need over 1 MB/ };
  t.throws(() => table.groupTable('v, count(*)', 2 ** 20).add(table.decoded()), refusal);
  t.throws(() => table.topRows(Infinity, 'v', 2 ** 20).add(table.decoded(), 0), refusal);
  t.doesNotThrow(() => table.topRows(10, 'v', 2 ** 20).add(table.decoded(), 0));
  t.end();
});
