import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { FIRST_ZONE, NO_ZONE, UNANSWERED } from '../dist/lib/base/raster-layout.js';
import { flattenShapes, indexZones, type Shape } from '../dist/lib/geometry/search/zone-index.js';
import { ZoneRaster } from '../dist/lib/geometry/search/zone-raster.js';
import { inPolygon, inRectangle, rowsWhere } from './fixtures/brute-force.js';
import { holds, randomFrom, times } from './fixtures/properties.js';

type Point = [number, number];
type Random = () => number;

const seed = fc.noShrink(fc.integer());
const closed = (ring: Point[]): Point[] => [...ring, ring[0]];

/** The raster's answers, with those that it gives checked. A zone is a list of polygons. Returns how many it gave. */
function checkAnswers(zones: Point[][][][], points: Point[]): number {
  const shapes: Shape[] = zones.map((parts) => parts.map((rings) => rings.map((ring) => ring.flat())));
  return checkShapes(shapes, points, (point) =>
    rowsWhere(zones, (parts: Point[][][]) => parts.some((rings) => inPolygon(point, rings))),
  );
}

function checkShapes(shapes: Shape[], points: Point[], zonesOf: (point: Point) => number[]): number {
  const raster = ZoneRaster.of(indexZones(flattenShapes(shapes)));
  assert.ok(raster);
  const [x, y] = [0, 1].map((axis) => Float64Array.from(points, (point) => point[axis]));
  const answers = raster.lookUp({ x, y }, 0, points.length);
  answers.forEach((answer, i) => {
    if (answer !== UNANSWERED)
      assert.deepEqual(answer === NO_ZONE ? [] : [answer - FIRST_ZONE], zonesOf(points[i]), points[i].join());
  });
  return answers.filter((answer) => answer !== UNANSWERED).length;
}

/** At vertices and along edges, from exactly on them to `farthest` away. */
function nearEdges(random: Random, rings: Point[][], count: number, farthest: number): Point[] {
  return times(count, (i) => {
    const ring = rings[Math.floor(random() * rings.length)];
    const at = Math.floor(random() * (ring.length - 1));
    const share = i % 3 === 0 ? 0 : random();
    const away = i % 10 === 0 ? 0 : farthest * 10 ** (-9 * random() ** 3);
    return ring[at].map(
      (start, axis) => start + share * (ring[at + 1][axis] - start) + away * (random() - 0.5),
    ) as Point;
  });
}

void t.test('tangled rings with holes, repeated vertices and parts that overlap', (t) =>
  holds(
    t,
    24,
    { seed, step: fc.constantFrom(2 ** -40, 1 / 64, 1) },
    ({ seed, step }: Record<string, number>) => {
      const random = randomFrom(seed);
      const ring = (x: number, y: number, size: number): Point[] =>
        closed(
          times(
            3 + Math.floor(9 * random()),
            () => [x, y].map((at) => Math.round((at + size * random()) / step) * step) as Point,
          ),
        );
      // Some are smaller than a pixel.
      const polygon = (
        x = 40 * random(),
        y = 40 * random(),
        size = 20 * 10 ** (-4 * random() ** 2),
      ): Point[][] => times(1 + Math.floor(2 * random()), () => ring(x, y, size));
      const zones = times(12, (i) => times(1 + (i % 3), () => polygon()));
      const points = [
        ...nearEdges(random, zones.flat(2), 1500, 0.2),
        ...times(300, (): Point => [80 * random() - 10, 80 * random() - 10]),
      ];
      assert.ok(checkAnswers(zones, points) > 300);
    },
  ),
);

void t.test('neighbours that share their borders need no other search, but on a border', (t) =>
  holds(t, 8, { seed }, ({ seed }: Record<string, number>) => {
    const random = randomFrom(seed);
    const corners = times(7, (i) =>
      times(7, (j): Point => [-74 + (i + random() / 2) / 64, 40 + (j + random() / 2) / 64]),
    );
    const zones = times(36, (n) => {
      const [i, j] = [n % 6, Math.floor(n / 6)];
      return [[closed([corners[i][j], corners[i + 1][j], corners[i + 1][j + 1], corners[i][j + 1]])]];
    });
    const near = nearEdges(random, zones.flat(2), 2000, 0);
    const beside = near.map((point) => point.map((at) => at + (random() - 0.5) / 4096) as Point);
    assert.equal(checkAnswers(zones, near), 0);
    assert.equal(checkAnswers(zones, beside), beside.length);
  }),
);

void t.test('zones that reach far beyond the others, or lie far from them', (t) =>
  holds(t, 8, { seed }, ({ seed }: Record<string, number>) => {
    const random = randomFrom(seed);
    const around = (x: number, y: number, size: number): Point[] =>
      closed(times(5, (): Point => [x + size * (random() - 0.5), y + size * (random() - 0.5)]));
    const town = times(40, () => [[around(random(), random(), 0.1)]]);
    const long = [-1, 1].map((side) => [
      [
        closed([
          [0.5, 0.3],
          [0.5, 0.7],
          [side * 1e4, 1e4 * (random() - 0.5)],
        ]),
      ],
    ]);
    const zones = [...town, ...long, [[around(1e7, 0, 1)]]];
    const west = Math.min(...town.flat(3).map(([x]) => x));
    const points = [
      ...nearEdges(random, zones.flat(2), 1000, 0.01),
      ...times(1000, (i): Point => [
        i % 2 ? 1.4 * random() - 0.2 : west - random() / 200,
        1.4 * random() - 0.2,
      ]),
    ];
    assert.ok(checkAnswers(zones, points) > 500);
  }),
);

void t.test('more rectangles than a pixel can name, some of them lines and points', (t) => {
  const random = randomFrom(1);
  const corners = times(70_000, (i) => {
    const [x, y] = [i % 250, Math.floor(i / 250)];
    return [x, y, x + (i % 7 === 0 ? 0 : 0.875), y + (i % 5 === 0 ? 0 : 0.875)];
  });
  const points = times(4000, (i): Point => [
    i % 2 ? 250 * random() : Math.floor(250 * random()),
    Math.floor(280 * 8 * random()) / 8,
  ]);
  const shapes = corners.map(([minX, minY, maxX, maxY]) => ({ minX, minY, maxX, maxY }));
  const answered = checkShapes(shapes, points, (point) =>
    [250 * Math.floor(point[1]) + Math.floor(point[0])].filter((zone) => inRectangle(point, corners[zone])),
  );
  t.ok(answered > 1000);
  t.end();
});

void t.test('a lone square of any size has a raster', (t) => {
  for (const size of [1e-160, 1, 1e200]) {
    const square = [0, 0, size, 0, size, size, 0, size, 0, 0];
    const points = [0.3, 0.9, 1.5].map((share): Point => [share * size, 0.4 * size]);
    t.equal(
      checkShapes([[[square]]], points, ([x]) => (x < size ? [0] : [])),
      3,
    );
  }
  t.end();
});

void t.test('too many vertices, or too much boundary, get no raster', (t) => {
  const rasterOf = (ring: number[]): unknown => ZoneRaster.of(indexZones(flattenShapes([[[ring]]])));
  const zigzag = (vertices: number, height: number): number[] =>
    times(2 * vertices, (i) => (i % 2 === 0 ? i / 2 / vertices : i % 4 === 1 ? 0 : height));
  t.same(
    [zigzag(1000, 0.9), zigzag(5000, 0.9), zigzag(1_100_000, 1e-9)].map(
      (ring) => rasterOf(ring) !== undefined,
    ),
    [true, false, false],
  );
  t.end();
});
