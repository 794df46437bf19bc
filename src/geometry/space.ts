import type { Box, Points } from './box.js';

/** A point with its position in a space's three dimensions. */
export class Place {
  x = NaN;
  y = NaN;
  readonly position = new Float64Array(3);
}

/**
 * A way to measure distance. Every space puts its points in three dimensions, where the straight chord
 * between two is cheap and never longer than their distance, so one search serves the plane and the Earth.
 */
export interface Space {
  /** Distances closer together than this may be in either order after rounding. */
  readonly noise: number;
  /** The x under which a point is indexed. */
  wrap(x: number): number;
  /** Fills in the position for the place's x and y. */
  locate(place: Place): void;
  /** A chord up to this length certainly spans no more than `distance`. */
  certainChord(distance: number): number;
  /** A lower bound on the distance that a chord spans. */
  shortest(chord: number): number;
  /** An upper bound on the distance that a chord spans. */
  longest(chord: number): number;
  distance(a: Place, b: Place): number;
  /** The same from the squared chord and both heights (the third coordinate), or NaN if those do not suffice. */
  shortDistance(square: number, z: number, otherZ: number): number;
  /** Slower than `distance`; settles boundaries and ties. */
  referenceDistance(a: Place, b: Place): number;
  isWithin(a: Place, b: Place, distance: number): boolean;
  /** Disjoint boxes that hold every point within `distance` of `place`. */
  around(place: Place, distance: number): Box[];
  /** Moves `centre` to the middle of `box` and returns a distance from there that covers the box. */
  enclose(box: Box, centre: Place): number;
  /** A lower bound on the distance from `place` to any point of `box`. */
  gap(place: Place, box: Box): number;
}

export function squaredChord(a: Place, b: Place): number {
  const dx = a.position[0] - b.position[0];
  const dy = a.position[1] - b.position[1];
  const dz = a.position[2] - b.position[2];
  return dx * dx + dy * dy + dz * dz;
}

export function moveTo(place: Place, space: Space, x: number, y: number): Place {
  place.x = space.wrap(x);
  place.y = y;
  space.locate(place);
  return place;
}

/** `moveTo` for the hot loops, in which V8 would box x and y to pass them. */
export function moveToPoint(place: Place, space: Space, { x, y }: Points, i: number): Place {
  place.x = space.wrap(x[i]);
  place.y = y[i];
  space.locate(place);
  return place;
}

/** A bound made safe against the rounding in whatever computed it. */
export function padded(space: Space, distance: number): number {
  return distance * (1 + 1e-9) + space.noise;
}
