import assert from 'node:assert/strict';
import fc from 'fast-check';
import * as h3 from 'h3-js';
import t from 'tap';
import { twoSidedP } from '../dist/lib/stats/normal.js';
import { hotCellStep, type CubeOptions } from '../dist/lib/steps/hot-cell/options.js';
import { hotTrendStep } from '../dist/lib/steps/hot-trend/options.js';
import { largestDiscovery } from './fixtures/brute-force.js';
import { answer, csv, holds, randomFrom } from './fixtures/properties.js';

/* Each kind of place against a computation over every cell, straight from the definitions. */

interface World {
  options: CubeOptions;
  /** The columns that name a place. */
  keyColumns: string[];
  /** In the order of the table's ties. */
  places: string[];
  touch(a: string, b: string): boolean;
  placeOf(x: number, y: number): string | undefined;
  /** Trends take in the places without a point. */
  keepsEmpty?: boolean;
}

interface Case {
  seed: number;
  count: number;
  isWeighted: boolean;
  fdr: boolean;
}

type Point = [x: number, y: number];
type Row = Record<string, string>;

/** The points fall in a box of 5° by 4° around a pentagon. */
const [WEST, SOUTH] = [8, 63];
const BOUNDS = [WEST, SOUTH, WEST + 4.99, SOUTH + 3.99];
const range = (length: number): number[] => Array.from({ length }, (_, i) => i);
const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
const isNear = (a: number, b: number): boolean => Math.abs(a - b) < 1e-9;

const NEARBY_HEXAGONS = h3.gridDisk(h3.latLngToCell(65, 10.5, 3), 6).sort();

function hexagons(points: Point[], bounds?: number[]): World {
  const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]));
  const [minX, minY, maxX, maxY] = bounds ?? [
    Math.min(...xs),
    Math.min(...ys),
    Math.max(...xs),
    Math.max(...ys),
  ];
  const isInside = (x: number, y: number): boolean => x >= minX && x <= maxX && y >= minY && y <= maxY;
  const placeOf: World['placeOf'] = (x, y) => (isInside(x, y) ? h3.latLngToCell(y, x, 3) : undefined);
  const occupied = new Set(points.map((point) => placeOf(...point)));
  const places = NEARBY_HEXAGONS.filter(
    (id) => occupied.has(id) || isInside(...(h3.cellToLatLng(id).reverse() as Point)),
  );
  const touch: World['touch'] = (a, b) => a === b || h3.areNeighborCells(a, b);
  return { options: { h3: 3, bounds: bounds?.join() }, keyColumns: ['h3'], places, touch, placeOf };
}

const WORLDS: Record<string, (points: Point[], random: () => number) => World> = {
  squares: () => ({
    options: { cell: 1, bounds: BOUNDS.join() },
    keyColumns: ['cell_x', 'cell_y'],
    places: range(5).flatMap((x) => range(4).map((y) => `${WEST + x},${SOUTH + y}`)),
    touch: (a, b) => a.split(',').every((key, axis) => Math.abs(+key - +b.split(',')[axis]) <= 1),
    placeOf: (x, y) => `${Math.floor(x)},${Math.floor(y)}`,
  }),
  hexagons: (points) => hexagons(points),
  'hexagons in bounds': (points) => hexagons(points, [WEST + 0.5, SOUTH, WEST + 6, SOUTH + 3.5]),
  zones(_, random) {
    const boxes = range(12).map(() => {
      const [x, y] = [WEST + Math.floor(9 * random()) / 2, SOUTH + Math.floor(7 * random()) / 2];
      return [x, y, x + Math.ceil(4 * random()) / 2, y + Math.ceil(3 * random()) / 2];
    });
    const meet = (a: number[], b: number[]): boolean =>
      a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];
    const text = csv([['id', 'x1', 'y1', 'x2', 'y2'], ...boxes.map((box, i) => [`z${i}`, ...box])]) as string;
    const places = boxes.map((_, i) => `z${i}`);
    return {
      options: { zones: { name: 'zones', chunks: [text] } },
      keyColumns: ['id'],
      places,
      touch: (a, b) => meet(boxes[places.indexOf(a)], boxes[places.indexOf(b)]),
      placeOf: (x, y) => places.find((_, i) => meet(boxes[i], [x, y, x, y])),
      keepsEmpty: true,
    };
  },
};

/** Rows that crowd into one corner as time goes on. Weights are tenths, and `values` has them exactly, times 10. */
function scene(kind: string, { seed, count, isWeighted }: Case, steps: number, hoursPerStep: number) {
  const random = randomFrom(seed) as () => number;
  const rows = range(count).map(() => {
    const step = Math.floor(steps * random());
    const spread = random() < step / steps ? 0.3 : 0.99;
    const point: Point = [WEST + 5 * spread * random(), SOUTH + 4 * spread * random()];
    return { point, step, tenths: isWeighted ? Math.floor(5 * random()) - 1 : 10 };
  });
  const world = WORLDS[kind](
    rows.map(({ point }) => point),
    random,
  );
  const values = new Map<string, (number | undefined)[]>();
  for (const { point, step, tenths } of rows) {
    const place = world.placeOf(...point);
    if (place === undefined) continue;
    const series = values.get(place) ?? [];
    series[step] = (series[step] ?? 0) + tenths;
    values.set(place, series);
  }
  const timeOf = (step: number): string => new Date(Date.UTC(2024, 0, 1, step * hoursPerStep)).toISOString();
  const text = csv([
    ['time', 'lon', 'lat', 'w'],
    ...rows.map(({ point, step, tenths }) => [timeOf(step), ...point, tenths / 10]),
  ]) as string;
  const options = {
    ...world.options,
    step: `${hoursPerStep}h`,
    from: timeOf(0),
    to: timeOf(steps - 1),
    weight: isWeighted ? 'w' : undefined,
  };
  const tableOf = async (step: object): Promise<Row[]> => {
    const [names, ...lines] = ((await answer(step, text)) as string)
      .trim()
      .split('\n')
      .map((line) => line.split(','));
    return lines.map((fields) => ({
      ...Object.fromEntries(names.map((name, i) => [name, fields[i]])),
      place: world.keyColumns.map((name) => fields[names.indexOf(name)]).join(),
    }));
  };
  return { world, values, options, tableOf };
}

/** Gi* and its bin by place and step. `stepsAround` gives the steps of a neighbourhood. */
function denseScores(
  { world, values }: ReturnType<typeof scene>,
  places: string[],
  steps: number,
  stepsAround: (step: number) => number[],
  fdr: boolean,
) {
  const all = places.flatMap((place) => range(steps).map((step) => values.get(place)?.[step] ?? 0));
  const n = all.length;
  const mean = sum(all) / n;
  const deviation = Math.sqrt(sum(all.map((value) => (value - mean) ** 2)) / n);
  const cells = places.flatMap((place, i) => {
    const touching = places.filter((other) => world.touch(place, other));
    return range(steps).map((step) => {
      const around = touching.flatMap((other) => stepsAround(step).map((near) => values.get(other)?.[near]));
      const w = around.length;
      const z =
        (sum(around.map((value) => value ?? 0)) - mean * w) /
        (deviation * Math.sqrt((n * w - w * w) / (n - 1)));
      const isListed = around.some((value) => value !== undefined);
      return { place, step, touching, value: all[i * steps + step] / 10, z: w === n ? NaN : z, isListed };
    });
  });
  const pValues = cells.map(({ z }) => twoSidedP(z)).filter((p) => !Number.isNaN(p));
  const cutOffs = [0.1, 0.05, 0.01].map((level) =>
    fdr ? (largestDiscovery(pValues, n, level) as number) : level,
  );
  const binOf = (z: number): number =>
    Math.sign(z) * cutOffs.filter((cutOff) => twoSidedP(z) <= cutOff).length || 0;
  return cells.map((cell) => ({ ...cell, bin: binOf(cell.z) }));
}

function mannKendall(z: number[]): number {
  const s = sum(z.flatMap((a, i) => z.slice(i + 1).map((b) => (isNear(a, b) ? 0 : Math.sign(b - a)))));
  // Each of a group of t ties adds its share of t(t − 1)(2t + 5).
  const ties = z.map((a) => z.filter((b) => isNear(a, b)).length).map((size) => (size - 1) * (2 * size + 5));
  return (
    s && (s - Math.sign(s)) / Math.sqrt((z.length * (z.length - 1) * (2 * z.length + 5) - sum(ties)) / 18)
  );
}

function patternOf(bins: number[], trend: number): string {
  const rules: [string, (history: string, rise: number) => boolean][] = [
    ['historical', (history) => isUsual(history) && !history.endsWith('+')],
    ['intensifying', (history, rise) => isUsual(history) && rise > 0],
    ['diminishing', (history, rise) => isUsual(history) && rise < 0],
    ['persistent', isUsual],
    ['oscillating', (history) => /-.*\+$/.test(history)],
    ['new', (history) => /^\.*\+$/.test(history)],
    ['consecutive', (history) => /^\.*\++$/.test(history)],
    ['sporadic', (history) => history.endsWith('+')],
  ];
  for (const [name, fits] of rules) {
    for (const sign of [1, -1]) {
      const history = bins.map((bin) => (sign * bin >= 2 ? '+' : sign * bin <= -2 ? '-' : '.')).join('');
      if (fits(history, twoSidedP(trend) <= 0.05 ? sign * trend : 0))
        return `${name} ${sign > 0 ? 'hot' : 'cold'}`;
    }
  }
  return 'none';
}

function isUsual(history: string): boolean {
  return history.replace(/[^+]/g, '').length / history.length >= 0.9;
}

const CASES = {
  seed: fc.noShrink(fc.integer()),
  count: fc.constantFrom(3, 10, 40, 600),
  isWeighted: fc.boolean(),
  fdr: fc.boolean(),
};

for (const kind of Object.keys(WORLDS)) {
  const view = {
    steps: fc.constantFrom(1, 2, 4, 6),
    cyclic: fc.boolean(),
    peaks: fc.boolean(),
    cold: fc.boolean(),
  };
  type View = Record<'cyclic' | 'peaks' | 'cold', boolean> & { steps: number };

  void t.test(`cells and peaks of ${kind}`, (t) =>
    holds(t, 120, { ...CASES, ...view }, async (asked: Case & View) => {
      const { steps, cyclic, peaks, cold, fdr } = asked;
      const made = scene(kind, asked, steps, 24 / steps);
      const stepsAround = (step: number): number[] =>
        range(steps).filter(
          (other) => Math.abs(other - step) <= 1 || (cyclic && Math.abs(other - step) === steps - 1),
        );
      const cells = denseScores(made, made.world.places, steps, stepsAround, fdr);
      const isPeak = ({ z, step, touching }: (typeof cells)[number]): boolean =>
        !Number.isNaN(z) &&
        !cells.some(
          (other) =>
            (cold ? z - other.z : other.z - z) > 1e-9 &&
            touching.includes(other.place) &&
            stepsAround(step).includes(other.step),
        );
      const expected = cells.filter((cell) => cell.isListed && (!peaks || isPeak(cell)));
      const rows = await made.tableOf(
        hotCellStep({ ...made.options, cycle: cyclic ? 'day' : undefined, top: 'all', peaks, cold, fdr }),
      );
      assert.equal(rows.length, expected.length);
      for (const { place, step, value, z, bin } of expected) {
        const row = rows.find((other) => other.place === place && +other.cell_t === step);
        assert.ok(row && isNear(+row.value, value) && +row.bin === bin, JSON.stringify([row, value, bin]));
        assert.ok(Number.isNaN(z) ? row.z === '' : isNear(+row.z, z), `${row.z} against ${z}`);
      }
    }),
  );

  void t.test(`trends of ${kind}`, (t) =>
    holds(
      t,
      100,
      { ...CASES, steps: fc.integer({ min: 10, max: 21 }) },
      async (asked: Case & { steps: number }) => {
        const { steps, fdr } = asked;
        const made = scene(kind, asked, steps, 24);
        const { world, values } = made;
        const places = world.places.filter(
          (place) => values.size > 0 && (world.keepsEmpty ?? values.has(place)),
        );
        const cells = denseScores(made, places, steps, (step) => (step > 0 ? [step - 1, step] : [0]), fdr);
        fc.pre(cells.every(({ z }) => !Number.isNaN(z)));
        const expected = places.map((place) => {
          const own = cells.filter((cell) => cell.place === place);
          const bins = own.map(({ bin }) => bin);
          const trend = mannKendall(own.map(({ z }) => z));
          const [hot, cold] = [1, -1].map((sign) => bins.filter((bin) => sign * bin >= 2).length);
          const numbers = [
            sum(own.map(({ value }) => value)),
            hot,
            cold,
            own[steps - 1].z,
            trend,
            twoSidedP(trend),
          ];
          return { place, trend, numbers, pattern: patternOf(bins, trend) };
        });
        expected.sort((a, b) => b.trend - a.trend);
        const rows = await made.tableOf(hotTrendStep({ ...made.options, fdr }));
        assert.deepEqual(
          rows.map(({ place, pattern }) => [place, pattern]),
          expected.map(({ place, pattern }) => [place, pattern]),
        );
        for (const [i, row] of rows.entries()) {
          const numbers = [row.value, row.hot_steps, row.cold_steps, row.last_z, row.trend_z, row.trend_p];
          assert.ok(
            numbers.every((text, column) => isNear(+text, expected[i].numbers[column])),
            `${numbers.join()} against ${expected[i].numbers.join()}`,
          );
        }
      },
    ),
  );
}
