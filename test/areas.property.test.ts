import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { areaOnEarth } from '../dist/lib/geometry/area.js';
import { boundaryOf } from '../dist/lib/geometry/boundary.js';
import { inPolygon } from './fixtures/brute-force.js';
import { holds, randomFrom } from './fixtures/properties.js';

const ring = (...coordinates: number[]): Float64Array => Float64Array.from(coordinates);
const box = (west: number, east: number): Float64Array[] => [
  ring(west, 0, east, 0, east, 1, west, 1, west, 0),
];
const squareKm = (...polygons: Float64Array[][]): number => Math.round(areaOnEarth(polygons) / 1e6);

t.test('ground that several parts cover counts once', async (t) => {
  t.equal(squareKm(box(0, 1)), 12_308);
  t.equal(squareKm(box(0, 1), box(0, 1)), 12_308);
  t.equal(squareKm(box(0, 0.75), box(0.25, 1)), 12_308);
});

t.test('both halves of a ring that crosses itself count', async (t) => {
  t.equal(squareKm([ring(0, 0, 1, 1, 1, 0, 0, 1, 0, 0)]), 6154);
});

t.test('a boundary winds once around the points of any polygon, and around no other', async (t) => {
  await holds(t, 800, { seed: fc.noShrink(fc.integer()) }, ({ seed }: { seed: number }) => {
    const random = randomFrom(seed);
    const upTo = <T>(most: number, make: () => T): T[] => Array.from({ length: 1 + random() * most }, make);
    // On a coarse grid, edges often coincide and cross at vertices.
    const coordinate = seed % 2 ? random : (): number => Math.floor(random() * 5) / 5;
    const vertex = (): number[] => [coordinate(), coordinate()];
    const closed = (start: number[]): number[][] => [start, vertex(), ...upTo(5, vertex), start];
    const polygons = upTo(3, () => upTo(2, () => closed(vertex())));
    const segments = boundaryOf(polygons.map((rings) => rings.map((each) => ring(...each.flat()))));
    for (let i = 0; i < 100; i++) {
      const [x, y] = [random(), random()];
      let winding = 0;
      for (const [x1, y1, x2, y2] of segments)
        if (x1 < x !== x2 < x && y1 + ((y2 - y1) * (x - x1)) / (x2 - x1) < y) winding += Math.sign(x2 - x1);
      assert.equal(winding, +polygons.some((rings) => inPolygon([x, y], rings)));
    }
  });
});
