import { boxOfCorners, contains } from '../geometry/box.js';
import { spaceOf } from '../geometry/search/point-index.js';
import { moveTo, Place } from '../geometry/space.js';
import type { DistanceArgument } from '../table/distances.js';
import { parseCorners, parsePointArgument } from '../steps/arguments.js';
import { distanceStep } from '../steps/filters/distance.js';

/** Whether the point `x,y` is in the rectangle `x1,y1,x2,y2`, edges included. They may come in either order. */
export function ST_Contains(point: string, rectangle: string): boolean {
  if (point.split(',').length > rectangle.split(',').length) [point, rectangle] = [rectangle, point];
  return contains(boxOfCorners(...parseCorners(rectangle)), ...parsePointArgument(point));
}

/** Whether two points `x,y` are at most `distance` apart: planar for a number, geodesic for one like `500m`. */
export function ST_Within(point: string, other: string, distance: DistanceArgument): boolean {
  const [a, b] = [distanceStep(point, distance), distanceStep(other, distance)];
  const space = spaceOf(a.distance.unit !== undefined);
  return space.isWithin(
    moveTo(new Place(), space, ...a.centre),
    moveTo(new Place(), space, ...b.centre),
    a.distance.length,
  );
}
