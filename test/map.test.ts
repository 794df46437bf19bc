import assert from 'node:assert/strict';
import { inflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import t from 'tap';
import { cubeContent, PAGE_LIMITS } from '../dist/lib/write/map/cube-content.js';
import { DensityGrid } from '../dist/lib/write/map/density-grid.js';
import type { CubeLayer, DensityLayer, PageData, SquareList } from '../dist/lib/write/map/page-data.js';
import type { CubeSource } from '../dist/lib/write/map/source.js';
import { assertFails, sample, workspace } from './fixtures/command.js';
import { holds } from './fixtures/properties.js';

function numbers(packed: string): number[] {
  const planes = inflateRawSync(Buffer.from(packed, 'base64'));
  const bytes = Uint8Array.from(planes, (_, at) => planes[(at % 8) * (planes.length / 8) + (at >> 3)]);
  return [...new Float64Array(bytes.buffer)];
}

function summed(packed: string): number[] {
  let total = 0;
  return numbers(packed).map((step) => (total += step));
}

function dataOf(page: string): PageData {
  return JSON.parse(/id="data">(.*?)<\/script>/.exec(page)?.[1] ?? '') as PageData;
}

/** Each cell on the page as x, y, step, value and bin. */
function cellsOf({ places, byPlace, cells }: CubeLayer): number[][] {
  const [x, y] = [(places as SquareList).dx, (places as SquareList).dy].map(summed);
  const owners = numbers(byPlace.cellCount).flatMap((count, place) => Array<number>(count).fill(place));
  const [step, value, bin] = [summed(cells.stepGap), numbers(cells.value), numbers(cells.bin)];
  return owners.map((place, cell) => [x[place], y[place], step[cell], value[cell], bin[cell]]);
}

/** A row of squares, each with a z-score for every step. */
function sourceOf(scores: number[][]): CubeSource {
  return {
    kind: 'cube',
    places: { kind: 'squares', size: [1, 1] },
    stepCount: Math.max(...scores.slice(0, 100).map(({ length }) => length)),
    stepLabel: String,
    forEachPlace(visit) {
      for (const [x, z] of scores.entries())
        visit({ x, y: 0, size: z.length, step: [...z.keys()], value: z.map(() => 1), z, bin: z.map(binOf) });
    },
    facts: { step: '1h', fdr: false, cold: false },
  };
}

const binOf = (z: number): number => (Math.abs(z) >= 3 ? 3 * Math.sign(z) : 0);

void t.test('a map has every cell of the table that is significant or has points', (t) => {
  const { out } = workspace(t);
  const query = `hot-cell ${sample('trips.csv')} --bounds -74.07,40.69,-73.87,40.81 --cell 250m --step 1d`;
  const table = out(`${query} --top all`)
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split(',').map(Number));
  const expected = table
    .map((row) => [0, 1, 2, 8, 11].map((i) => row[i]))
    .filter(([, , , value, bin]) => value || bin);
  const data = dataOf(out(`${query} --top 1 --format html`));
  t.same(
    cellsOf(data.layer as CubeLayer)
      .map(String)
      .sort(),
    expected.map(String).sort(),
  );
  t.same(data.facts, ['12,000 points', '8 Jan 2024 to 14 Jan 2024', 'by day', 'cells of 250 m']);
  t.same([data.omissions, data.countries], [[], undefined]);
  t.end();
});

void t.test('half a million significant cells fit', (t) => {
  const scores = Array.from({ length: 5000 }, (_, x) =>
    Array.from({ length: 100 }, (_, i) => 3 + ((x * i * i) % 9973) / 100),
  );
  const { layer, omissions } = cubeContent(sourceOf(scores));
  t.equal(numbers((layer as CubeLayer).cells.bin).filter((bin) => bin === 3).length, 500_000);
  t.same(omissions, []);
  t.ok(JSON.stringify(layer).length < 3e6);
  t.end();
});

void t.test('the weakest cells are left out, and their places say what they lack', async (t) => {
  const series = fc.array(fc.integer({ min: -6, max: 6 }), { minLength: 1, maxLength: 6 });
  await holds(
    t,
    200,
    { scores: fc.array(series, { minLength: 1 }), cells: fc.integer({ min: 1, max: 30 }) },
    ({ scores, cells }) => {
      const content = cubeContent(sourceOf(scores), { ...PAGE_LIMITS, cells });
      const layer = content.layer as CubeLayer;
      const kept = cellsOf(layer);
      const strengths = (some: number[]): number[] => some.map(Math.abs).sort((a, b) => b - a);
      assert.deepEqual(
        strengths(kept.map(([x, , step]) => scores[x][step])),
        strengths(scores.flat()).slice(0, cells),
      );
      const lost = scores.map((z, x) =>
        z.filter((_, step) => !kept.some((cell) => cell[0] === x && cell[2] === step)),
      );
      assert.deepEqual(
        numbers(layer.byPlace.leftOut),
        lost.map((z) => (z.some(binOf) ? 2 : Math.min(z.length, 1))),
      );
      assert.equal(content.omissions.length, Math.min(lost.flat().length, 1));
    },
  );
  t.same(cubeContent(sourceOf([[9, 1], [4, 5], [1]]), { cells: 2, squares: 2, areas: 0 }).omissions, [
    'To stay small, this page leaves out the 3 weakest cells, 1 of them significant, and leaves 1 place blank.',
  ]);
});

void t.test('a density grid has the smallest squares that fit', async (t) => {
  const coordinate = fc.integer({ min: -4000, max: 4000 }).map((n) => n / 8);
  const points = fc.array(fc.tuple(coordinate, coordinate), { maxLength: 200, size: 'max' });
  await holds(t, 200, { points, limit: fc.integer({ min: 4, max: 60 }) }, ({ points, limit }) => {
    const keysAt = (size: number): string[] =>
      points.map((point) => point.map((value) => Math.floor(value / size)).join());
    let size = 1;
    while (new Set(keysAt(size)).size > limit) size *= 2;
    const grid = new DensityGrid(1, limit);
    for (const [x, y] of points) grid.add(x, y, 1);
    const { x, y, counts } = grid.squares();
    assert.equal(grid.size, size);
    assert.deepEqual(
      counts.flatMap((count, i) => Array<string>(count).fill(`${x[i]},${y[i]}`)).sort(),
      keysAt(size).sort(),
    );
  });
});

void t.test('a map of rows is small, the same for any --jobs, and not stretched by strays', (t) => {
  const rows = Array.from({ length: 400_000 }, (_, i) =>
    i % 50 === 0
      ? '0,0'
      : `${(-74 + ((i * 0.7548776662) % 1) / 5).toFixed(7)},${(40.6 + ((i * 0.5698402909) % 1) / 5).toFixed(7)}`,
  );
  const { out } = workspace(t, { 'p.csv': `lon,lat\n${rows.join('\n')}\n` });
  const [page, other] = [1, 3].map((jobs) => out(`range -180,-90,180,90 p.csv --format html --jobs ${jobs}`));
  t.ok(page === other && page.length < 5e6);
  const { layer, focus } = dataOf(page);
  t.equal(
    numbers((layer as DensityLayer).counts).reduce((sum, count) => sum + count),
    400_000,
  );
  t.same(
    [focus.minX, focus.minY, focus.maxX, focus.maxY].map((edge) => edge.toFixed(2)),
    ['-74.00', '40.60', '-73.80', '40.80'],
  );
  t.end();
});

void t.test('rows without a point are counted, and a world gets its coastlines', (t) => {
  const { out } = workspace(t);
  const data = dataOf(out(['where', 'n > 0', '--format', 'html'], 'lon,lat,n\n139,35,1\n,,1\n-70,-33,1\n'));
  t.same([data.facts, data.omissions], [['2 points'], ['Not shown: 1 row with no usable point.']]);
  t.ok(data.countries?.names.includes('Japan'));
  t.end();
});

void t.test('map options are checked before anything is written', (t) => {
  const { run } = workspace(t);
  const refusals: [string, RegExp][] = [
    ['--tiles javascript:{z}/{x}/{y}', /--tiles must be like/],
    ['--tiles http://localhost/{z}/{x}.png', /--tiles must be like/],
    ['--tiles http://localhost/{z}/{x}/{y}?key={key}', /--tiles must be like/],
    ['--tiles http://me:secret@localhost/{z}/{x}/{y}', /no password/],
    ['--attribution Us', /give both/],
  ];
  for (const [flags, pattern] of refusals)
    assertFails(t, run(`range 0,0,1,1 --format html ${flags}`, '1,1\n'), 2, pattern);
  assertFails(t, run(['group', 'count(*)', '--format', 'html'], 'x,y\n1,1\n'), 2, /no point to map/);
  t.end();
});

void t.test('a map of a daily cycle gives the dates of its points', (t) => {
  const trips = 'time,lon,lat\n2024-03-05 10:00,-73.9,40.7\n2024-03-07 23:59,-73.8,40.8\n';
  const page = workspace(t).out('hot-cell --cycle day --format html --quiet', trips);
  t.equal(/\d+ \w+ 2024 to \d+ \w+ 2024/.exec(page)?.[0], '5 Mar 2024 to 7 Mar 2024');
  t.end();
});
