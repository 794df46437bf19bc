import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { KeySet } from '../dist/lib/expression/held/key-set.js';
import { CellCounts } from '../dist/lib/stats/cell-counts.js';
import { Cube } from '../dist/lib/stats/cube.js';
import { holds } from './fixtures/properties.js';
import { Table } from './fixtures/tables.js';

/* Quick paths for common values, each against the plain way to the same answer. */

void t.test('keys keep their numbers while their range grows, and when they stop being small', (t) => {
  const small = fc.oneof(fc.integer({ min: -1, max: 1 }), fc.constantFrom(NaN, -0));
  const wider = fc.oneof(small, fc.integer({ min: -6, max: 6 }));
  const any = fc.oneof(small, fc.constantFrom(0.5, 1e-20, 2 ** 32, -(2 ** 32), 2 ** 52, 1e300));
  const batchesOf = (value: fc.Arbitrary<number>) =>
    fc.array(fc.array(fc.tuple(value, value), { maxLength: 8 }), { maxLength: 6 });
  const phases = fc.tuple(batchesOf(small), batchesOf(wider), batchesOf(any));
  return holds(t, 400, { phases }, ({ phases }: { phases: number[][][][] }) => {
    const keys = new KeySet([false, false]);
    const seen: string[] = [];
    for (const rows of phases.flat()) {
      for (const key of rows.map(String)) if (!seen.includes(key)) seen.push(key);
      const vectors = [0, 1].map((part) => ({ values: Float64Array.from(rows, (row) => row[part]) }));
      assert.deepEqual(
        [...keys.add(vectors, rows.length)],
        rows.map((row) => seen.indexOf(String(row))),
      );
    }
  });
});

void t.test('a key that is a code stays apart from its number in a column of only numbers', (t) => {
  // With few distinct texts the dictionary is searched for codes, and with many the rows are.
  for (const code of ['007', '+7'])
    for (const times of [1, 3]) {
      const table = new Table({ key: 'number' }, [...Array.from({ length: times }, () => ['7']), [code]]);
      t.same(table.group('key, count(*)').map(String), [`7,${times}`, `${code},1`]);
    }
  t.end();
});

void t.test('cells that take slots from each other are counted in full', (t) => {
  // Cells that are a multiple of this apart on any axis share a slot.
  const far = 2 ** 20;
  const limits = [-far, far, -2 * far, far, -far, 2 * far];
  const key = fc.constantFrom(0, 0, 0, -1, far, -far, 2 * far, -2 * far, NaN);
  const batches = fc.array(fc.array(fc.tuple(key, key, key), { maxLength: 60, size: 'max' }));
  const isInside = (cell: number[]): boolean =>
    cell.every((value, axis) => value >= limits[2 * axis] && value <= limits[2 * axis + 1]);
  // One for all runs, since a flush must leave nothing behind.
  const counts = new CellCounts(limits);
  return holds(t, 80, { batches }, ({ batches }: { batches: [number, number, number][][] }) => {
    const [cube, expected] = [new Cube(), new Cube()];
    for (const cells of batches) {
      const columns = [0, 1, 2].map((axis) => Float64Array.from(cells, (cell) => cell[axis]));
      const outside = cells.flatMap((cell, i) => (isInside(cell) ? [] : [i]));
      assert.deepEqual([...counts.add(columns, cells.length, cube)], outside);
      for (const cell of cells.filter(isInside)) expected.add(...cell, 1);
    }
    counts.flush(cube);
    assert.deepEqual(cube.cells(), expected.cells());
  });
});

void t.test('a text equals a constant only if its length and every byte do', (t) => {
  for (let length = 1; length <= 13; length++) {
    const wanted = 'abcdefghijklm'.slice(0, length);
    const changed = Array.from({ length }, (_, at) => `${wanted.slice(0, at)}_${wanted.slice(at + 1)}`);
    const rows = [`${wanted}z`, ...changed, wanted, '', 'z'].map((text) => [text]);
    const table = new Table({ s: 'text' }, rows);
    t.same(table.where(`s = '${wanted}'`), [length + 1]);
    t.same(table.where(`s != '${wanted}'`), [...Array(length + 1).keys(), length + 3]);
    t.same(new Table({ s: 'text' }, [['z']]).where(`s = '${wanted}'`), [], 'with fewer bytes in all');
  }
  t.end();
});
