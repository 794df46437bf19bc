import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import type { Parts } from '../dist/lib/geometry/encoding/parts.js';
import { Matches } from '../dist/lib/geometry/search/matches.js';
import { indexShapes, outlinesOf, outlinesOfPoints } from '../dist/lib/geometry/search/shape-index.js';
import { ShapeMatcher } from '../dist/lib/geometry/search/shape-matcher.js';
import { geodesic, inPolygon, planar } from './fixtures/brute-force.js';
import { holds, randomFrom } from './fixtures/properties.js';

type Point = [x: number, y: number];
type Random = () => number;
type Pair = [row: number, distance: number];
type ToEdge = (point: Point, a: Point, b: Point) => number;

/** A path of one vertex is a point. Rings are closed. */
interface Shape {
  paths: Point[][];
  polygons: Point[][][];
}

const seed = fc.noShrink(fc.integer());
const several = <T>(count: number, make: (i: number) => T): T[] =>
  Array.from({ length: count }, (_, i) => make(i));
const between = (a: Point, b: Point, share: number): Point => [
  a[0] + (b[0] - a[0]) * share,
  a[1] + (b[1] - a[1]) * share,
];

const planarToEdge: ToEdge = (point, a, b) => {
  const along = ((point[0] - a[0]) * (b[0] - a[0]) + (point[1] - a[1]) * (b[1] - a[1])) / planar(a, b) ** 2;
  return planar(point, between(a, b, Math.min(Math.max(along || 0, 0), 1)));
};

/** Samples the edge, and closes in on every sample that is no farther than its neighbours. */
const geodesicToEdge: ToEdge = (point, a, b) => {
  const at = (share: number): number => geodesic(point, between(a, b, share)) ?? NaN;
  const steps = 2 + Math.ceil(planar(a, b) / 3);
  const samples = several(steps + 1, (i) => at(i / steps));
  const minima = samples.map((sample, i) => {
    if (sample > samples[i - 1] || sample > samples[i + 1]) return sample;
    let [low, high] = [Math.max(i - 1, 0) / steps, Math.min(i + 1, steps) / steps];
    while ((high - low) * planar(a, b) > 1e-8) {
      const [one, other] = [0.55 * low + 0.45 * high, 0.45 * low + 0.55 * high];
      if (at(one) < at(other)) high = other;
      else low = one;
    }
    return Math.min(sample, at(low));
  });
  return Math.min(...minima);
};

function distanceTo(point: Point, { paths, polygons }: Shape, toEdge: ToEdge, turns = [0]): number {
  if (polygons.some((rings) => turns.some((turn) => inPolygon([point[0] + turn, point[1]], rings)))) return 0;
  const edges = [...paths, ...polygons.flat()].flatMap((path) =>
    several(Math.max(path.length - 1, 1), (i) => toEdge(point, path[i], path.at(i + 1) ?? path[i])),
  );
  return Math.min(...edges);
}

function partsOf({ paths, polygons }: Shape): Parts {
  const flat = (path: Point[]): Float64Array => Float64Array.from(path.flat());
  return {
    points: flat(paths.filter((path) => path.length === 1).flat()),
    lines: paths.filter((path) => path.length > 1).map(flat),
    polygons: polygons.map((rings) => rings.map(flat)),
  };
}

/** One or two of: a point, a line, a polygon, a polygon with a hole. `fit` moves a vertex to where it may be. */
function randomShape(
  random: Random,
  [x, y]: Point,
  size: number,
  maxEdges: number,
  fit = (point: Point) => point,
): Shape {
  const shape: Shape = { paths: [], polygons: [] };
  const ring = (radius: number): Point[] => {
    const count = 3 + Math.floor(random() * (maxEdges - 2));
    const vertices = several(count, (i) => {
      const [angle, reach] = [(2 * Math.PI * i) / count, radius * (0.7 + 0.3 * random())];
      return fit([x + reach * Math.cos(angle), y + reach * Math.sin(angle)]);
    });
    return [...vertices, vertices[0]];
  };
  const vertex = (): Point => fit([x + size * (2 * random() - 1), y + size * (2 * random() - 1)]);
  for (const kind of several(1 + Math.floor(1.3 * random()), random)) {
    if (kind < 0.6) shape.paths.push(several(kind < 0.2 ? 1 : 2 + Math.floor(random() * maxEdges), vertex));
    else shape.polygons.push(kind < 0.8 ? [ring(size)] : [ring(size), ring(size / 3)]);
  }
  return shape;
}

function pairsOf(matcher: ShapeMatcher, [x, y]: Point, time = 0): Pair[] {
  matches.count = 0;
  matcher.match({ x: Float64Array.of(x), y: Float64Array.of(y), times: Float64Array.of(time) }, 0, matches);
  return several(matches.count, (i) => [matches.held[i], matches.distance[i]]);
}
const matches = new Matches();

/** The sort is stable, so ties stay in held order. */
function chosen(distances: number[], maxDistance: number, k?: number): Pair[] {
  const pairs = [...distances.entries()].filter(([, distance]) => distance <= maxDistance);
  return k === undefined ? pairs : pairs.sort((a, b) => a[1] - b[1]).slice(0, k);
}

/** Asks so often that the cells of the cache split, which must change no answer. */
function assertPairs(matcher: ShapeMatcher, points: Point[], expected: Pair[][], tolerance: number): void {
  const first = points.map((point) => pairsOf(matcher, point));
  first.forEach((pairs, i) => {
    const isRight = pairs.every(([row, distance], n) => {
      const own = expected[i].find(([other]) => other === row)?.[1] ?? expected[i].at(n)?.[1] ?? NaN;
      return Math.abs(distance - own) <= tolerance && Math.abs(distance - expected[i][n][1]) <= tolerance;
    });
    if (!isRight || pairs.length !== expected[i].length)
      assert.deepEqual(pairs, expected[i], String(points[i]));
  });
  for (let round = 0; round < 150; round++) for (const point of points) pairsOf(matcher, point);
  assert.deepEqual(
    points.map((point) => pairsOf(matcher, point)),
    first,
  );
}

await t.test('planar distances to shapes', (t) =>
  holds(
    t,
    40,
    { seed, count: fc.integer({ min: 1, max: 150 }), k: fc.constantFrom(undefined, 1, 4, 200) },
    ({ seed, count, k }: { seed: number; count: number; k?: number }) => {
      const random: Random = randomFrom(seed);
      const shapes = several(count, () =>
        randomShape(random, [100 * random(), 100 * random()], 20 * random() ** 3, 30),
      );
      const points = several(
        30,
        (i): Point => [1, 2].map(() => 50 + (i % 5 === 0 ? 3000 : 110) * (random() - 0.5)) as Point,
      );
      const maxDistance = k === undefined || random() < 0.5 ? 15 * random() : Infinity;
      const expected = points.map((point) =>
        chosen(
          shapes.map((shape) => distanceTo(point, shape, planarToEdge)),
          maxDistance,
          k,
        ),
      );
      const index = indexShapes(outlinesOf(shapes.map(partsOf)), false);
      assertPairs(new ShapeMatcher(index, { maxDistance, k, measure: true }), points, expected, 1e-9);
      const unmeasured = new ShapeMatcher(index, { maxDistance, k, measure: false });
      points.forEach((point, i) => {
        assert.deepEqual(
          pairsOf(unmeasured, point).map(([row]) => row),
          expected[i].map(([row]) => row),
        );
      });
    },
  ),
);

await t.test(
  'geodesic distances to shapes, with long edges, at the poles, at 180° and from the far side',
  (t) => {
    const centre = fc.constantFrom<Point>([-74, 40.7], [180, -17], [30, 89.9], [-100, -88], [300, 0]);
    const size = fc.constantFrom(0.001, 0.05, 2, 70);
    return holds(
      t,
      48,
      { seed, centre, size, k: fc.constantFrom(undefined, 1, 3) },
      ({ seed, centre, size, k }: { seed: number; centre: Point; size: number; k?: number }) => {
        const random: Random = randomFrom(seed);
        const fit = ([x, y]: Point): Point => [
          Math.round(x * 2 ** 30) / 2 ** 30,
          Math.min(Math.max(y, -90), 90),
        ];
        const nearby = (): Point =>
          fit([centre[0] + 3 * size * (random() - 0.5), centre[1] + 3 * size * (random() - 0.5)]);
        const shapes = several(5, () => randomShape(random, nearby(), size, 4, fit));
        const [[a, b = a]] = [...shapes[0].paths, ...shapes[0].polygons.flat()];
        const points: Point[] = [
          ...several(4, nearby),
          fit(between(a, b, random())),
          [centre[0] - 180, -centre[1]],
          [0, 0],
        ];
        const maxDistance = k === undefined ? 150_000 * size * random() : Infinity;
        const expected = points.map((point) =>
          chosen(
            shapes.map((shape) => distanceTo(point, shape, geodesicToEdge, [-360, 0, 360])),
            maxDistance,
            k,
          ),
        );
        const index = indexShapes(outlinesOf(shapes.map(partsOf)), true);
        assertPairs(new ShapeMatcher(index, { maxDistance, k, measure: true }), points, expected, 0.003);
      },
    );
  },
);

await t.test('a window applies before k, to points and to shapes', (t) => {
  const kind = fc.constantFrom('planar', 'geodesic', 'shapes');
  return holds(
    t,
    120,
    { seed, kind, k: fc.constantFrom(undefined, 1, 3) },
    ({ seed, kind, k }: { seed: number; kind: string; k?: number }) => {
      const random: Random = randomFrom(seed);
      const whole = (limit: number): number => Math.floor(limit * random());
      // Few places and times, so that there are ties and pairs at the very ends of the window.
      const place = (): Point => [whole(16) / 64 - 74, whole(16) / 64 + 40];
      const span = [1, 20, 500][whole(3)];
      const min = whole(20) - 15;
      const window = { min, max: min + [0, 3, 40][whole(3)] };
      const shapes = several(whole(300), (): Shape =>
        kind === 'shapes' ? randomShape(random, place(), 0.05, 6) : { paths: [[place()]], polygons: [] },
      );
      const times = Float64Array.from(shapes, () => whole(span));
      const outlines =
        kind === 'shapes'
          ? outlinesOf(shapes.map(partsOf))
          : outlinesOfPoints(Float64Array.from(shapes.flatMap(({ paths }) => paths[0][0])));
      const maxDistance = k && random() < 0.5 ? Infinity : (kind === 'geodesic' ? 10_000 : 0.1) * random();
      const matcher = new ShapeMatcher(indexShapes(outlines, kind === 'geodesic', { window, times }), {
        maxDistance,
        k,
        measure: true,
      });
      const toEdge: ToEdge = kind === 'geodesic' ? (point, a) => geodesic(point, a) ?? NaN : planarToEdge;
      for (const [point, time] of several(20, () => [place(), whole(span + 10) - 5] as const)) {
        const distances = shapes.map((shape, row) =>
          times[row] - time >= window.min && times[row] - time <= window.max
            ? distanceTo(point, shape, toEdge)
            : NaN,
        );
        assert.deepEqual(
          pairsOf(matcher, point, time).map(([row]) => row),
          chosen(distances, maxDistance, k).map(([row]) => row),
        );
      }
    },
  );
});
