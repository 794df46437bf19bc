import assert from 'node:assert/strict';
import fc from 'fast-check';
import geographiclib from 'geographiclib-geodesic';
import t from 'tap';
import { earth } from '../dist/lib/geometry/earth.js';
import { insideGeodesicCircle } from '../dist/lib/geometry/filters.js';
import { Matches, matchPiece } from '../dist/lib/geometry/search/matches.js';
import { NearestMatcher } from '../dist/lib/geometry/search/nearest-matcher.js';
import { plane } from '../dist/lib/geometry/plane.js';
import { indexPoints, treeOf } from '../dist/lib/geometry/search/point-index.js';
import { moveTo, Place, squaredChord } from '../dist/lib/geometry/space.js';
import { WithinMatcher } from '../dist/lib/geometry/search/within-matcher.js';
import { flattenShapes, indexZones } from '../dist/lib/geometry/search/zone-index.js';
import { ZoneMatcher } from '../dist/lib/geometry/search/zone-matcher.js';
import { geodesic, inPolygon, inRectangle, nearest, planar, rowsWhere } from './fixtures/brute-force.js';
import { holds, randomFrom, times } from './fixtures/properties.js';

/* Small inputs never split a cell of the cache. These ask about each point so often that its cells split deep. */

const seed = fc.noShrink(fc.integer());
const columnsOf = (points) => ({
  x: Float64Array.from(points, (p) => p[0]),
  y: Float64Array.from(points, (p) => p[1]),
});

function assertMatches(matcher, points, expected, rounds) {
  const columns = columnsOf(points);
  const matches = new Matches();
  for (let round = 0; round < rounds; round++) {
    for (let from = 0, to; from < points.length; from = to) {
      to = matchPiece(matcher, columns, from, matches);
      for (let i = from, pair = 0; i < to; pair = matches.ends[i++]) {
        const rows = expected[i];
        let isRight = matches.ends[i] - pair === rows.length;
        for (let n = 0; n < rows.length; n++) isRight &&= matches.held[pair + n] === rows[n];
        if (!isRight)
          assert.deepEqual(
            [...matches.held.subarray(pair, matches.ends[i])],
            expected[i],
            `${points[i]} in round ${round}`,
          );
      }
    }
  }
}

/** A matcher whose cell cache gets all points, and not only those that the grid or the raster leaves. */
const withoutShortcut = (matcher) =>
  Object.assign(matcher, { grid: undefined, pointsBeforeRaster: Infinity });

/** Dense in the middle, with a few far strays, and on a grid of `step` so that there are ties. */
function cloud(random, count, [x, y], spread, step) {
  const offset = () =>
    Math.round((spread * (random() - 0.5) * random() * (random() < 0.01 ? 300 : 1)) / step) * step;
  return times(count, () => [x + offset(), y + offset()]);
}

t.test('polygons with holes and several parts, at their vertices and along their edges', (t) =>
  holds(t, 12, { seed, onGrid: fc.boolean() }, ({ seed, onGrid }) => {
    const random = randomFrom(seed);
    const snap = (value) => (onGrid ? Math.round(value) : Math.round(value * 1e6) / 1e6);
    const ring = (x, y, radius, sides) => {
      const corners = times(sides, (i) =>
        [Math.cos, Math.sin].map((along, axis) =>
          snap([x, y][axis] + radius * (0.6 + 0.4 * random()) * along((2 * Math.PI * i) / sides)),
        ),
      );
      return [...corners, corners[0]];
    };
    const polygon = (x = 40 * random(), y = 40 * random()) => [
      ring(x, y, 14, 3 + Math.floor(60 * random())),
      ring(x, y, 4, 5),
    ];
    const zones = times(5, (i) => times(1 + (i % 2), () => polygon()));
    const vertices = zones.flat(3);
    const onEdges = times(150, () => Math.floor(random() * (vertices.length - 1))).flatMap((i) => [
      vertices[i],
      [0, 1].map((axis) => (vertices[i][axis] + vertices[i + 1][axis]) / 2),
      [snap(50 * random()), vertices[i][1]],
    ]);
    const points = [...onEdges, ...times(200, () => [snap(70 * random() - 15), snap(70 * random() - 15)])];
    const index = indexZones(
      flattenShapes(zones.map((parts) => parts.map((rings) => rings.map((positions) => positions.flat())))),
    );
    const expected = points.map((p) =>
      rowsWhere(zones, (parts) => parts.some((rings) => inPolygon(p, rings))),
    );
    assertMatches(new ZoneMatcher(index, Infinity), points, expected, 400);
    assertMatches(new ZoneMatcher(index, 0), points, expected, 2);
  }),
);

t.test('more rectangles than a coarse cell lists, at their corners', (t) =>
  holds(t, 3, { seed }, ({ seed }) => {
    const random = randomFrom(seed);
    const zones = cloud(random, 3000, [-74, 40], 1, 0.001).map(([x, y]) => [
      x,
      y,
      x + Math.floor(30 * random()) / 1000,
      y + Math.floor(30 * random()) / 1000,
    ]);
    const points = [
      ...zones.slice(0, 150).flatMap((zone) => [zone.slice(0, 2), zone.slice(2)]),
      ...cloud(random, 200, [-74, 40], 1, 0.001),
    ];
    const matcher = withoutShortcut(
      new ZoneMatcher(
        indexZones(flattenShapes(zones.map(([minX, minY, maxX, maxY]) => ({ minX, minY, maxX, maxY })))),
      ),
    );
    assertMatches(
      matcher,
      points,
      points.map((p) => rowsWhere(zones, (zone) => inRectangle(p, zone))),
      300,
    );
  }),
);

t.test('planar neighbours among more points than a coarse cell lists', (t) =>
  holds(
    t,
    6,
    { seed, distance: fc.constantFrom(0, 0.001, 0.005, 0.05), k: fc.constantFrom(1, 5, 70) },
    ({ seed, distance, k }) => {
      const random = randomFrom(seed);
      const [others, points] = [
        cloud(random, 6000, [-74, 40], 1, 0.001),
        cloud(random, 120, [-74, 40], 1.5, 0.001),
      ];
      const index = indexPoints(Float64Array.from(others.flat()), false);
      assertMatches(
        withoutShortcut(new WithinMatcher(index, { distance })),
        points,
        points.map((p) => rowsWhere(others, (other) => planar(p, other) <= distance)),
        300,
      );
      assertMatches(
        withoutShortcut(new NearestMatcher(index, { k, maxDistance: Infinity })),
        points,
        points.map((p) => nearest(p, others, planar, k).map(([row]) => row)),
        150,
      );
    },
  ),
);

t.test('neighbours on the Earth, around a pole, across 180° and from far away', (t) =>
  holds(
    t,
    8,
    {
      seed,
      centre: fc.constantFrom([-74, 40.7], [180, -17], [30, 89.99], [359.99, 0]),
      spread: fc.constantFrom(0.05, 30),
    },
    ({ seed, centre, spread }) => {
      const random = randomFrom(seed);
      const onEarth = (count) =>
        cloud(random, count, centre, spread, spread / 4096).map(([x, y]) => [
          Math.abs(y) > 90 ? x + 360 * random() : x,
          Math.max(Math.min(y, 180 - y, 90), -90),
        ]);
      const [others, points] = [onEarth(500), [...onEarth(50), [0, 0], [centre[0] + 180, -centre[1]]]];
      const index = indexPoints(Float64Array.from(others.flat()), true);
      const distance = 9000.5 * spread;
      const measured = points.map((p) => others.map((other) => geodesic(p, other)));
      const within = measured.map((row) => rowsWhere(row, (metres) => metres <= distance));
      assertMatches(withoutShortcut(new WithinMatcher(index, { distance })), points, within, 300);
      assertMatches(
        withoutShortcut(new NearestMatcher(index, { k: 3, maxDistance: Infinity })),
        points,
        measured.map((row) => nearest(0, row, (_, metres) => metres, 3).map(([item]) => item)),
        100,
      );
      const kept = new Int32Array(others.length);
      points.forEach((p, i) =>
        assert.deepEqual(
          [...kept.subarray(0, insideGeodesicCircle(...p, distance)(columnsOf(others), kept))],
          within[i],
        ),
      );
    },
  ),
);

t.test('the raster gives what the cell cache does, close to edges and far from them', (t) =>
  holds(
    t,
    12,
    { seed, origin: fc.constantFrom(0, -74, 1e9), size: fc.constantFrom(1e-4, 1, 1e3) },
    ({ seed, origin, size }) => {
      const random = randomFrom(seed);
      const value = () => origin + (size * Math.round(200 * random() ** 3)) / 200;
      const corner = () => (random() < 0.03 ? [origin + 1e13 * size, value()] : [value(), value()]);
      const triangles = times(8, () => times(3, corner));
      const [minX, maxX, minY, maxY] = times(2, () => [value(), value()].sort((a, b) => a - b)).flat();
      const index = indexZones(
        flattenShapes([...triangles.map((ring) => [[ring.flat()]]), { minX, minY, maxX, maxY }]),
      );
      const nearEdges = times(6000, (i) => {
        const [a, b] = [0, 1].map((next) => triangles[i % 8][(i + next) % 3]);
        const share = random();
        return a.map(
          (start, axis) => start + share * (b[axis] - start) + size * (random() - 0.5) * 10 ** (-2 - (i % 7)),
        );
      });
      const points = [
        ...times(6000, (i) => (i % 2 ? corner() : [origin + size * random(), value()])),
        ...nearEdges,
      ];
      const [exact, matches, columns] = [new ZoneMatcher(index), new Matches(), columnsOf(points)];
      const expected = points.map((_, i) => {
        matches.count = 0;
        exact.match(columns, i, matches);
        return [...matches.held.subarray(0, matches.count)];
      });
      const matcher = new ZoneMatcher(index, 0);
      assertMatches(matcher, points, expected, 1);
      assertMatches(matcher, points.toReversed(), expected.toReversed(), 1);
    },
  ),
);

t.test('the grid finds planar neighbours, ties and points at the very distance included', (t) =>
  holds(
    t,
    16,
    {
      seed,
      steps: fc.constantFrom(0, 1, 5, 13),
      k: fc.constantFrom(1, 5, 40),
      step: fc.constantFrom(0.001, 0.25, 1e-9),
      limited: fc.boolean(),
    },
    ({ seed, steps, k, step, limited }) => {
      const random = randomFrom(seed);
      const [others, points] = [2000, 150].map((count) => cloud(random, count, [-74, 40], 400 * step, step));
      const index = indexPoints(Float64Array.from(others.flat()), false);
      const distance = steps * step;
      const maxDistance = limited ? distance : Infinity;
      for (const [matcher, expected] of [
        [
          new WithinMatcher(index, { distance }),
          (p) => rowsWhere(others, (other) => planar(p, other) <= distance),
        ],
        [
          new NearestMatcher(index, { k, maxDistance }),
          (p) =>
            nearest(p, others, planar, k)
              .filter(([, far]) => far <= maxDistance)
              .map(([row]) => row),
        ],
      ]) {
        assertMatches(matcher, points, points.map(expected), 1);
        assert.ok(callsOf(matcher.cache, 'find', matcher, points) < points.length, 'the grid answered some');
      }
    },
  ),
);

t.test('the grid searches far where points are sparse, until that has become too costly', (t) =>
  holds(t, 4, { seed }, ({ seed }) => {
    const [random, k] = [randomFrom(seed), 12];
    const towns = [0, 1].flatMap((at) => times(10_000, () => [at + random() / 100, at + random() / 100]));
    const others = [...towns, ...times(40, () => [random(), random()])];
    const points = times(40, () => [0.4 + random() / 5, 0.4 + random() / 5]);
    const matcher = new NearestMatcher(indexPoints(Float64Array.from(others.flat()), false), {
      k,
      maxDistance: Infinity,
    });
    const expected = points.map((p) => nearest(p, others, planar, k).map(([row]) => row));
    const leftToCache = () => callsOf(matcher.cache, 'find', matcher, points);
    const atFirst = leftToCache();
    assertMatches(matcher, points, expected, 800);
    assert.ok(atFirst < leftToCache());
  }),
);

t.test('the grid finds on the Earth what the cell cache does', (t) =>
  holds(
    t,
    16,
    {
      seed,
      centre: fc.constantFrom([-74, 40.7], [179.9, -17], [20, 78], [360, 0]),
      spread: fc.constantFrom(1e-4, 0.2, 8),
    },
    ({ seed, centre, spread }) => {
      const random = randomFrom(seed);
      const [others, points] = [1000, 150].map((count) =>
        cloud(random, count, centre, spread, spread / 512).map(([x, y]) => [
          x,
          Math.max(Math.min(y, 90), -90),
        ]),
      );
      const index = indexPoints(Float64Array.from(others.flat()), true);
      const distance = geodesic(centre, [centre[0], centre[1] + spread / 128]);
      for (const make of [
        () => new WithinMatcher(index, { distance, measure: true }),
        () => new NearestMatcher(index, { k: 4, maxDistance: Infinity }),
      ]) {
        const [found, expected] = [make(), withoutShortcut(make())].map((matcher) => {
          const matches = new Matches();
          assert.equal(matchPiece(matcher, columnsOf(points), 0, matches), points.length);
          return [
            matches.ends,
            ...[matches.held, matches.distance].map((all) => all.subarray(0, matches.count)),
          ];
        });
        assert.deepEqual(found, expected);
      }
    },
  ),
);

t.test('answers stay right when a full cache starts afresh', async (t) => {
  const random = randomFrom(1);
  const [others, points] = [150_000, 60].map((count) => times(count, () => [random(), random()]));
  const matcher = withoutShortcut(
    new WithinMatcher(indexPoints(Float64Array.from(others.flat()), false), { distance: 0.05 }),
  );
  const sizes = [];
  const fill = matcher.cache.fill.bind(matcher.cache);
  matcher.cache.fill = (...args) => (sizes.push(matcher.cache.size), fill(...args));
  matcher.cache.budget = 50_000;
  assertMatches(
    matcher,
    points,
    points.map((p) => rowsWhere(others, (other) => planar(p, other) <= 0.05)),
    20,
  );
  t.ok(
    sizes.some((size, i) => size < sizes[i - 1]),
    'it did start afresh',
  );
});

t.test(
  'where points seldom meet a cell twice, few cells are described, and answers stay right',
  async (t) => {
    const random = randomFrom(2);
    const [others, points] = [100_000, 300].map((count) => times(count, () => [random(), random()]));
    const matcher = withoutShortcut(
      new WithinMatcher(indexPoints(Float64Array.from(others.flat()), false), {
        distance: 0.003,
      }),
    );
    let described = 0;
    const fill = matcher.cache.fill.bind(matcher.cache);
    matcher.cache.fill = (...args) => (described++, fill(...args));
    matcher.cache.writeAllowance = 0;
    assertMatches(
      matcher,
      points,
      points.map((p) => rowsWhere(others, (other) => planar(p, other) <= 0.003)),
      10,
    );
    t.ok(described > 1 && described < 20, `${described} cells for 3000 points`);
  },
);

t.test('coordinates too large for the grid are searched directly', async (t) => {
  const others = [
    [-1e308, 0],
    [1e308, 1e308],
    [1, 1],
  ];
  const index = indexPoints(Float64Array.from(others.flat()), false);
  t.doesNotThrow(() =>
    assertMatches(
      new WithinMatcher(index, { distance: 2 }),
      [
        [0, 0],
        [1e308, 1e308],
      ],
      [[2], [1]],
      3,
    ),
  );
  t.doesNotThrow(() =>
    assertMatches(
      new NearestMatcher(index, { k: 1, maxDistance: Infinity }),
      [
        [0, 0],
        [1e308, 1e308],
      ],
      [[2], [1]],
      3,
    ),
  );
  const everywhere = { minX: -1e308, minY: -1e308, maxX: 1e308, maxY: 1e308 };
  t.doesNotThrow(() =>
    assertMatches(new ZoneMatcher(indexZones(flattenShapes([everywhere]))), [[0, 0]], [[0]], 3),
  );
});

t.test('many held points at a few places give the earliest rows', (t) =>
  holds(t, 6, { seed, k: fc.constantFrom(1, 3, 70), onEarth: fc.boolean() }, ({ seed, k, onEarth }) => {
    const random = randomFrom(seed);
    const depots = cloud(random, 4, [-74, 40], 0.1, 0.01);
    const others = cloud(random, 400, [-74, 40], 0.1, 0.001).map(
      (p) => depots[Math.floor(5 * random())] ?? p,
    );
    const points = [...depots, ...cloud(random, 30, [-74, 40], 0.2, 0.005)];
    const index = indexPoints(Float64Array.from(others.flat()), onEarth);
    const [measure, distance] = onEarth ? [geodesic, 2000.5] : [planar, 0.02];
    assertMatches(
      new NearestMatcher(index, { k, maxDistance: Infinity }),
      points,
      points.map((p) => nearest(p, others, measure, k).map(([row]) => row)),
      20,
    );
    assertMatches(
      new WithinMatcher(index, { distance }),
      points,
      points.map((p) => rowsWhere(others, (other) => measure(p, other) <= distance)),
      20,
    );
  }),
);

const NO_DATA = [
  [-3.4e38, -3.4e38],
  [-3.4e38, 0.5],
  [1e20, 1],
  [-99999, -99999],
];

t.test('far outliers among the held points or zones are still matched', async (t) => {
  const random = randomFrom(3);
  const others = times(1000, (i) => NO_DATA[i - 500] ?? [random(), random()]);
  const points = [...NO_DATA, [-5e4, -5e4], ...times(60, () => [random(), random()])];
  const index = indexPoints(Float64Array.from(others.flat()), false);
  const zones = others.map(([x, y]) => [x, y, x + 0.05, y + 0.05]);
  const boxes = zones.map(([minX, minY, maxX, maxY]) => ({ minX, minY, maxX, maxY }));
  for (const [matcher, expected] of [
    [
      new NearestMatcher(index, { k: 3, maxDistance: Infinity }),
      (p) => nearest(p, others, planar, 3).map(([row]) => row),
    ],
    [
      new WithinMatcher(index, { distance: 0.05 }),
      (p) => rowsWhere(others, (other) => planar(p, other) <= 0.05),
    ],
    [
      new ZoneMatcher(indexZones(flattenShapes(boxes))),
      (p) => rowsWhere(zones, (zone) => inRectangle(p, zone)),
    ],
  ])
    t.doesNotThrow(() => assertMatches(matcher, points, points.map(expected), 20));
});

/** How often `object[method]` is called while all of `points` are matched. */
function callsOf(object, method, matcher, points) {
  const original = object[method];
  let calls = 0;
  object[method] = (...args) => (calls++, original.apply(object, args));
  const [columns, matches] = [columnsOf(points), new Matches()];
  for (let from = 0; from < points.length;) from = matchPiece(matcher, columns, from, matches);
  object[method] = original;
  return calls;
}

t.test('the work for a point does not grow with held points at one place', async (t) => {
  const random = randomFrom(4);
  const points = times(200, () => [random(), random()]);
  const [few, many] = [300, 30_000].map((count) => {
    const index = indexPoints(Float64Array.from(times(count, (i) => [(i % 3) / 3, 0.5]).flat()), false);
    return callsOf(
      plane,
      'shortDistance',
      new NearestMatcher(index, { k: 2, maxDistance: Infinity }),
      points,
    );
  });
  t.equal(many, few);
});

t.test('outliers and the gap at 180° leave the index and the cache at the scale of the data', async (t) => {
  const random = randomFrom(5);
  const others = times(2000, (i) => NO_DATA[i - 500] ?? [random(), random()]);
  const sizes = ({ tree }) => tree.clusters.map(({ items }) => items.length);
  for (const index of [
    treeOf(indexPoints(Float64Array.from(others.flat()), false)),
    indexZones(flattenShapes(others.map(([x, y]) => ({ minX: x, minY: y, maxX: x, maxY: y })))),
  ]) {
    t.same(sizes(index), [1996, 4]);
    t.same(Object.values(index.core).map(Math.round), [0, 0, 1, 1]);
  }
  const fiji = times(2000, (i) => [(i % 2 ? 180 : 179.9) + random() / 10, -17 + random() / 10]);
  t.same(sizes(treeOf(indexPoints(Float64Array.from(fiji.flat()), true))), [1000, 1000]);
});

t.test('nearest from across 180° computes few long geodesics', async (t) => {
  const random = randomFrom(6);
  const others = times(20_000, () => [179 + random(), -17 + random()]);
  const points = times(200, () => [-179.5 + random(), -17 + random()]);
  const index = indexPoints(Float64Array.from(others.flat()), true);
  const matcher = new NearestMatcher(index, { k: 1, maxDistance: Infinity });
  const calls = callsOf(geographiclib.Geodesic.WGS84, 'Inverse', matcher, points);
  t.ok(calls >= points.length && calls < 30 * points.length, `${calls} geodesics`);
});

t.test('a geodesic lies between the bounds from its chord', (t) =>
  holds(t, 3000, { seed }, ({ seed }) => {
    const random = randomFrom(seed);
    const a = [360 * random() - 180, 180 * random() - 90];
    const size = 10 ** (-4 * random() ** 2);
    const b = [a[0] + size * 180 * random(), a[1] + size * (180 * random() - 90 - a[1])];
    const chord = Math.sqrt(squaredChord(...[a, b].map((p) => moveTo(new Place(), earth, ...p))));
    assert.ok(earth.shortest(chord) - earth.noise <= geodesic(a, b));
    assert.ok(earth.longest(chord) + earth.noise >= geodesic(a, b));
  }),
);

t.test('the quick geodesic is within 0.1 µm of GeographicLib', (t) =>
  holds(t, 3000, { seed }, ({ seed }) => {
    const random = randomFrom(seed);
    const a = [360 * random() - 180, 178 * random() - 89];
    const size = 10 ** (-5 * random());
    const b = a.map((value) => value + size * (random() - 0.5));
    const distance = earth.distance(...[a, b].map((p) => moveTo(new Place(), earth, ...p)));
    assert.ok(Math.abs(distance - geodesic(a, b)) < 1e-7, `${distance} against ${geodesic(a, b)}`);
  }),
);
