import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { findDefect } from '../dist/lib/geometry/validity.js';
import { holds, randomFrom } from './fixtures/properties.js';

const square = (x, y, side) => [x, y, x + side, y, x + side, y + side, x, y + side, x, y];

t.test('each kind of defect is named, and rings may touch at a point', async (t) => {
  const shell = square(0, 0, 10);
  for (const [kind, polygon] of [
    [undefined, [shell, square(1, 1, 2), square(3, 3, 2)]],
    [undefined, [shell, [0, 5, 3, 6, 3, 4]]],
    [undefined, [[0, 0, 0, 0, 0, 1, 0, 2, 2, 0]]],
    ['no area', [[0, 0, 1, 1, 0, 0]]],
    ['ring crosses itself', [[0, 0, 2, 2, 2, 0, 0, 2]]],
    ['ring crosses itself', [[0, 10, 6, -8, -10, 3, 10, 3, -6, -8]]],
    ['ring crosses itself', [[0, 0, 1, 1, 2, 2, 2, 0, 1, 1, 0, 2]]],
    ['ring crosses itself', [shell, [1, 1, 3, 3, 3, 1, 1, 3]]],
    ['rings cross', [shell, square(8, 4, 4)]],
    ['misplaced hole', [shell, square(20, 0, 2)]],
    ['misplaced hole', [shell, square(1, 1, 8), square(3, 3, 2)]],
  ])
    t.equal(findDefect(polygon)?.kind, kind, JSON.stringify(polygon));
});

t.test('a random ring has a defect exactly if two of its edges cross', (t) =>
  holds(t, 2000, { seed: fc.noShrink(fc.integer()) }, ({ seed }) => {
    const random = randomFrom(seed);
    const ring = Array.from({ length: 3 + Math.floor(5 * random()) }, () => [random(), random()]);
    const edges = ring.map((vertex, i) => [vertex, ring[(i + 1) % ring.length]]);
    const side = ([a, b], p) => (b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0]);
    const separates = (edge, [p, q]) => side(edge, p) * side(edge, q) < 0;
    const crosses = edges.some((a) => edges.some((b) => separates(a, b) && separates(b, a)));
    assert.equal(findDefect([ring.flat()]) !== undefined, crosses);
  }),
);

t.test('a star of 100,000 long edges, too many to test in pairs', async (t) => {
  const star = Array.from({ length: 100_000 }, (_, i) =>
    [Math.cos, Math.sin].map((along) => (i % 2 ? 100 : 1) * along((2 * Math.PI * i) / 100_000)),
  );
  t.equal(findDefect([star.flat(), square(0, 0, 0.1)]), undefined);
  t.equal(findDefect([star.with(50_001, star[50_005]).flat()]).kind, 'ring crosses itself');
});
