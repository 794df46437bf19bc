import { textsOfNumbers } from '../../table/array-columns.js';
import type { PointValues } from '../../table/column.js';
import type { Texts } from '../../table/texts.js';
import { wktOfGeometry } from '../../geometry/encoding/geojson.js';
import { asBuffer } from '../../base/arrays.js';
import { geometryOfWkb, type Geometry } from '../../geometry/encoding/wkb.js';
import { viewOf, type Arena } from './arena.js';
import { textsInOrder, textsOfEach } from './spelling.js';
import { bytesAt, type Values } from './values.js';

/* Columns of well-known binary, and the text of points. */

/** The geometries that have a native encoding, in the order of their WKB codes. */
export const NATIVE_TYPES = ['', 'Multi'].flatMap((prefix) =>
  ['Point', 'LineString', 'Polygon'].map((type) => prefix + type),
);

/** A byte order, a type, x and y. */
const POINT_BYTES = 21;
const POINT_START = Buffer.from('POINT (');
const [SPACE, CLOSE] = Buffer.from(' )');

export function geometryIfWkb(bytes: Uint8Array): Geometry | undefined {
  try {
    return geometryOfWkb(bytes);
  } catch {
    return undefined;
  }
}

export function wkbPoints(values: Values, arena: Arena): PointValues {
  const { bytes, spans, count } = values;
  const view = viewOf(bytes);
  const [x, y] = [arena.doubles(count), arena.doubles(count)];
  let mayHaveGaps = false;
  for (let i = 0; i < count; i++) {
    const at = spans[2 * i];
    if (spans[2 * i + 1] - at === POINT_BYTES && bytes[at] === 1 && view.getInt32(at + 1, true) === 1) {
      x[i] = view.getFloat64(at + 5, true);
      y[i] = view.getFloat64(at + 13, true);
    } else {
      const geometry = geometryIfWkb(bytesAt(values, i));
      [x[i] = NaN, y[i] = NaN] = geometry?.type === 'Point' ? geometry.coordinates : [];
    }
    if (x[i] - x[i] === y[i] - y[i]) continue;
    x[i] = y[i] = NaN;
    mayHaveGaps = true;
  }
  return { x, y, mayHaveGaps };
}

/** Well-known text. A value that is not WKB is written in hexadecimal, so that nothing is lost. */
export function wkbTexts(values: Values, arena: Arena): Texts {
  const { spans, count } = values;
  let flat = 0;
  while (flat < count && spans[2 * flat + 1] - spans[2 * flat] === POINT_BYTES) flat++;
  const points = flat === count ? wkbPoints(values, arena) : undefined;
  if (points && !points.mayHaveGaps) return pointTexts(points, arena);
  return textsOfEach(values, wktOfWkb);
}

/** Bytes that cannot be read are given in hexadecimal. */
export function wktOfWkb(bytes: Uint8Array): string {
  const geometry = geometryIfWkb(bytes);
  return geometry ? wktOfGeometry(geometry, true) : asBuffer(bytes).toString('hex');
}

/** For points without gaps. */
export function pointTexts(points: PointValues, arena: Arena): Texts {
  const [x, y] = [points.x, points.y].map((values) => textsOfNumbers(values, arena));
  const count = points.x.length;
  const bytes = arena.bytes(count * (POINT_START.length + 2) + lengthOf(x) + lengthOf(y));
  const spans = arena.int32s(2 * count);
  for (let i = 0, at = 0; i < count; i++) {
    spans[2 * i] = at;
    for (let k = 0; k < POINT_START.length; k++) bytes[at++] = POINT_START[k];
    at = append(x, i, bytes, at);
    bytes[at++] = SPACE;
    at = append(y, i, bytes, at);
    bytes[at++] = CLOSE;
    spans[2 * i + 1] = at;
  }
  return textsInOrder(bytes, spans, arena);
}

function lengthOf({ dictionary: { spans }, codes }: Texts): number {
  let length = 0;
  for (let i = 0; i < codes.length; i++) length += spans[2 * codes[i] + 1] - spans[2 * codes[i]];
  return length;
}

function append(
  { dictionary: { bytes, spans }, codes }: Texts,
  row: number,
  into: Buffer,
  at: number,
): number {
  const end = spans[2 * codes[row] + 1];
  for (let from = spans[2 * codes[row]]; from < end; from++) into[at++] = bytes[from];
  return at;
}
