import * as h3 from 'h3-js';
import t from 'tap';
import { boxOfCorners, contains } from '../dist/lib/geometry/box.js';
import { HexagonRegion } from '../dist/lib/geometry/hexagon-region.js';
import { HexagonFinder, hexagonId } from '../dist/lib/geometry/hexagons.js';
import { randomFrom } from './fixtures/properties.js';

type Point = [x: number, y: number];

const random = randomFrom(1) as () => number;
const near = ([x, y]: Point, reach: number): Point => [
  x + (random() - 0.5) * reach,
  y + (random() - 0.5) * reach,
];
const centreOf = (id: string): Point => h3.cellToLatLng(id).reverse() as Point;

/** Points in, around and ever closer to the corners and edges of a cell. */
function pointsAround(id: string, edge: number): Point[] {
  const corners = h3.cellToBoundary(id, true);
  return [
    ...Array.from({ length: 30 }, () => near(centreOf(id), 4 * edge)),
    ...corners.slice(1).flatMap(([x, y], i) => {
      const middle: Point = [(x + corners[i][0]) / 2, (y + corners[i][1]) / 2];
      return [0, 1e-13, 1e-9, 1e-7].flatMap((reach) => [near([x, y], reach), near(middle, reach)]);
    }),
  ];
}

t.test('every point has the cell that h3-js gives', (t) => {
  const special: Point[] = [
    [0, 90],
    [0, -90],
    [180, 0],
    [-180, 65],
    [0, 0],
    [285, 40],
  ];
  const pentagons = h3.getPentagons(0).map(centreOf);
  for (let resolution = 0; resolution <= 15; resolution++) {
    const edge = h3.getHexagonEdgeLengthAvg(resolution, 'km') / 111;
    const cellOf = ([x, y]: Point): string => h3.latLngToCell(y, x, resolution);
    // The cells of resolution 0 lie on the corners, edges and centres of the icosahedron's faces.
    const landmarks = h3.getRes0Cells().filter((_, i) => i % 4 === resolution % 4);
    const anywhere = Array.from({ length: 10 }, () => near([0, 0], 360)).map(([x, y]): Point => [x, y / 2]);
    const places = [...special, ...pentagons, ...landmarks.map(centreOf), ...anywhere];
    const points = [...special, ...places.flatMap((place) => pointsAround(cellOf(place), edge))];
    const [x, y] = [0, 1].map((axis) => Float64Array.from(points, (point) => point[axis]));
    const [high, low] = [new Int32Array(x.length), new Int32Array(x.length)];
    new HexagonFinder(resolution).cellsOf(x, y, high, low);
    t.same(
      points.filter((point, i) => hexagonId(high[i], low[i]) !== cellOf(point)),
      [],
      `resolution ${resolution}`,
    );
  }
  t.end();
});

t.test('a region is counted as by looking at every cell', (t) => {
  const all = h3.getRes0Cells().flatMap((id) => h3.cellToChildren(id, 2));
  const centres = all.map(centreOf);
  const boxes = [
    [-180, -90, 180, 90],
    [-180, 60, 180, 90],
    [100, -90, 180, -20],
    [150, -30, 220, 50],
    ...Array.from({ length: 8 }, () => [0, 1, 2, 3].map((i) => (random() - 0.5) * (i % 2 ? 180 : 360))),
  ];
  for (const [x1, y1, x2, y2] of boxes) {
    const box = boxOfCorners(x1, y1, x2, y2);
    const atCorner = h3.latLngToCell(y1, x1, 2);
    const isInside = ([x, y]: Point): boolean => contains(box, x, y) || contains(box, x + 360, y);
    const ids = new Set([atCorner, ...all.filter((_, i) => isInside(centres[i]))]);
    const expected = new Float64Array(8);
    for (const id of ids) expected[h3.gridDisk(id, 1).filter((other) => ids.has(other)).length]++;
    t.same(new HexagonRegion(2, box, new Set([atCorner])).countBySize(), expected);
  }
  t.end();
});
