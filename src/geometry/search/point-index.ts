import { sharedArray } from '../../base/arrays.js';
import { expanded, type Box } from '../box.js';
import { coreExtent } from './clusters.js';
import { groupByPlace } from './duplicates.js';
import { earth } from '../earth.js';
import { plane } from '../plane.js';
import { moveTo, Place, type Space } from '../space.js';
import { buildTree, type TreeData } from './tree.js';

/** Held points, all in shared memory. */
export interface PointIndex {
  geodesic: boolean;
  /** x and y of each point in turn. */
  coordinates: Float64Array;
  /** Three numbers for each point: see `Space`. */
  positions: Float64Array;
  /** See `treeOf`. */
  searchable?: PointTree;
}

interface PointTree {
  tree: TreeData;
  /** The extent without far outliers. */
  core: Box;
}

/** With more points, the tree is built at once, so that threads share it. */
const MAX_POINTS_WITHOUT_TREE = 1 << 18;

export function spaceOf(geodesic: boolean): Space {
  return geodesic ? earth : plane;
}

/** Takes over `coordinates`, wrapping its longitudes. */
export function indexPoints(coordinates: Float64Array, geodesic: boolean): PointIndex {
  const space = spaceOf(geodesic);
  const count = coordinates.length / 2;
  const positions = sharedArray(Float64Array, count * 3);
  const place = new Place();
  for (let i = 0; i < count; i++) {
    moveTo(place, space, coordinates[2 * i], coordinates[2 * i + 1]);
    coordinates[2 * i] = place.x;
    for (let axis = 0; axis < 3; axis++) positions[3 * i + axis] = place.position[axis];
  }
  const searchable = count > MAX_POINTS_WITHOUT_TREE ? buildPointTree(coordinates) : undefined;
  return { geodesic, coordinates, positions, searchable };
}

/** A `PointGrid` may answer every search, so each thread builds a small tree when it first needs one. */
export function treeOf(index: PointIndex): PointTree {
  return (index.searchable ??= buildPointTree(index.coordinates));
}

function buildPointTree(coordinates: Float64Array): PointTree {
  const { firsts, next } = groupByPlace(coordinates);
  const tree = buildTree(coordinates, firsts, (index, i) =>
    index.add(coordinates[2 * i], coordinates[2 * i + 1]),
  );
  return { tree: { ...tree, next }, core: coreExtent(coordinates, firsts) };
}

export function loadPlace(
  place: Place,
  { coordinates, positions }: Pick<PointIndex, 'coordinates' | 'positions'>,
  item: number,
): Place {
  place.x = coordinates[2 * item];
  place.y = coordinates[2 * item + 1];
  place.position[0] = positions[3 * item];
  place.position[1] = positions[3 * item + 1];
  place.position[2] = positions[3 * item + 2];
  return place;
}

export function squaredChordTo({ positions }: PointIndex, item: number, { position }: Place): number {
  const dx = position[0] - positions[3 * item];
  const dy = position[1] - positions[3 * item + 1];
  const dz = position[2] - positions[3 * item + 2];
  return dx * dx + dy * dy + dz * dz;
}

const discarded = new Float64Array(1);

/** Touches the positions of the first `count` items, in a loop so short that its cache misses overlap. */
export function prefetchPositions({ positions }: PointIndex, items: Int32Array, count: number): void {
  for (let i = 0; i < count; i++) discarded[0] = positions[3 * items[i]] + positions[3 * items[i] + 2];
}

/** The area worth caching: the globe in either convention for longitude, or the points with a margin. */
export function cachedArea(geodesic: boolean, core: Box, margin: number): Box {
  return geodesic ? { minX: -180, minY: -90, maxX: 360, maxY: 90 } : expanded(core, margin);
}
