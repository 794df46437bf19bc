import { sha256 } from '../base/digest.js';
import { errorMessage, UsageError } from '../base/errors.js';
import { packArrays } from '../base/packed-arrays.js';
import { quoted } from '../base/words.js';
import { isEmpty, type Parts } from '../geometry/encoding/parts.js';
import { sridOf } from '../geometry/encoding/text.js';
import { partsOfWkt } from '../geometry/encoding/wkt.js';
import type { Distance } from '../table/distances.js';
import { parseDecimal, parsePoint } from '../table/values.js';

/** `x,y`, the two numbers, or any geometry as well-known text. */
export type PointArgument = string | readonly [x: number, y: number];
/** `x1,y1,x2,y2`, or the four numbers: any two opposite corners. `range` also takes polygons as well-known text. */
export type RectangleArgument = string | readonly [x1: number, y1: number, x2: number, y2: number];
export type Corners = [x1: number, y1: number, x2: number, y2: number];

export function parseCorners(rectangle: RectangleArgument, label = 'the rectangle'): Corners {
  const values = String(rectangle).split(',').map(parseDecimal);
  if (values.length === 4 && !values.some(Number.isNaN)) return values as Corners;
  throw new UsageError(`${label} must be four numbers x1,y1,x2,y2; got ${quoted(String(rectangle))}`);
}

export function parsePointArgument(point: PointArgument): [x: number, y: number] {
  const parsed = parsePoint(String(point));
  if (parsed) return parsed;
  throw new UsageError(`the point must be two numbers x,y; got ${quoted(String(point))}`);
}

/** Whether an argument is meant as well-known text, even if it is not well formed. */
export function isShapeArgument(argument: PointArgument | RectangleArgument): argument is string {
  return (
    typeof argument === 'string' && /^\s*(?:srid=\d+;)?(?:multi|geometry|point|line|polygon)/i.test(argument)
  );
}

export function parseShapeArgument(text: string): Parts {
  if (![undefined, '0', '4326'].includes(sridOf(text)))
    throw new UsageError(
      `a shape is in the streamed file's coordinates, so leave out its SRID; got ${quoted(text)}`,
    );
  let parts: Parts;
  try {
    parts = partsOfWkt(text);
  } catch (error) {
    throw new UsageError(`the shape is not well-known text: ${errorMessage(error)}; got ${quoted(text)}`);
  }
  if (isEmpty(parts)) throw new UsageError(`the shape is empty; got ${quoted(text)}`);
  return parts;
}

/** The same for all spellings of one shape. */
export function identifyShape(text: string): string {
  const { points, lines, polygons } = parseShapeArgument(text);
  return `<${sha256(packArrays([points, lines, polygons])).toString('hex', 0, 8)}>`;
}

/** Short enough for the header of a map. */
export function describeShape(text: string): string {
  return `${text.split('(')[0].trim().toUpperCase()} (…)`;
}

/** For a value from a program that may have no types. */
export function textArgument(text: unknown, label: string): string {
  if (typeof text === 'string') return text;
  throw new UsageError(`${label} must be text`);
}

export function parseCount(count: string | number, label: string): number {
  const value = /^\s*\d+\s*$/.test(String(count)) ? Number(count) : 0;
  if (value >= 1) return value;
  throw new UsageError(`${label} must be a whole number, 1 or more; got ${quoted(String(count))}`);
}

export function parseTop(top: string | number): number | 'all' {
  return top === 'all' ? top : parseCount(top, '--top (unless "all")');
}

export function oneOf<const T extends string>(value: string, choices: readonly T[], label: string): T {
  const choice = choices.find((known) => known === value);
  if (choice !== undefined) return choice;
  throw new UsageError(`${label} must be one of ${choices.join(', ')}; got ${quoted(value)}`);
}

/** In metres if it has a unit. */
export function describeDistance({ length, unit }: Distance): string {
  return `${length}${unit ? 'm' : ''}`;
}
