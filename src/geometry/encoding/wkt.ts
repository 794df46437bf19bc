import type { Polygon, Ring } from '../search/zone-index.js';
import { MAX_NESTING_DEPTH } from './geojson.js';
import type { Parts } from './parts.js';

const TAG = /\s*(?:SRID=\d+;)?([A-Z]+?)\s*(?:(?:ZM|Z|M)\s*)?(?:(EMPTY)|(?=\())/iy;
const NOT_AREAS = /^(?:MULTI)?(?:POINT|LINESTRING)$/;
const EMPTY = /\s*EMPTY/iy;

/** The polygons in well-known text; none if it is not an area. Throws if the text is not well formed. */
export function polygonsOfWkt(text: string): Polygon[] {
  return partsOfWkt(text, true).polygons;
}

/** Throws if the text is not well formed. With `areasOnly`, points and lines are passed over unread. */
export function partsOfWkt(text: string, areasOnly = false): Parts {
  const points: Float64Array[] = [];
  const lines: Float64Array[] = [];
  let at = 0;
  const accept = (character: string): boolean => {
    while (text.charCodeAt(at) <= 32) at++;
    return text[at] === character && ++at > 0;
  };
  const expect = (character: string): void => {
    if (!accept(character)) throw new Error(`expected "${character}" at character ${at + 1}`);
  };
  const list = <T>(item: () => T): T[] => {
    expect('(');
    const items = [item()];
    while (accept(',')) items.push(item());
    expect(')');
    return items;
  };
  const path = (what: string): Float64Array => {
    expect('(');
    const end = text.indexOf(')', at);
    if (end < 0) throw new Error(`a ${what} is not closed with ")"`);
    const vertices = verticesOf(text.slice(at, end), what);
    at = end + 1;
    return vertices;
  };
  const ring = (): Ring => path('ring');
  const point = (): number => points.push(path('point'));
  const line = (): number => lines.push(path('line'));
  const unlessEmpty = (item: () => number): number => {
    EMPTY.lastIndex = at;
    return EMPTY.test(text) ? (at = EMPTY.lastIndex) : item();
  };
  const geometry = (level: number): Polygon[] => {
    if (level > MAX_NESTING_DEPTH)
      throw new Error(`collections are nested deeper than the limit of ${MAX_NESTING_DEPTH} levels`);
    TAG.lastIndex = at;
    const match = TAG.exec(text);
    if (!match) throw new Error('expected POLYGON or MULTIPOLYGON');
    at = TAG.lastIndex;
    const tag = match[1].toUpperCase();
    if (match[2]) return [];
    if (tag === 'POLYGON') return [list(ring)];
    if (tag === 'MULTIPOLYGON') return list(() => list(ring));
    if (tag === 'GEOMETRYCOLLECTION') return list(() => geometry(level + 1)).flat();
    if (!NOT_AREAS.test(tag)) throw new Error(`${tag.slice(0, 30)} is not supported`);
    if (areasOnly)
      for (let depth = 0; at < text.length && (depth += +(text[at] === '(') - +(text[at++] === ')')) > 0;);
    else if (tag === 'LINESTRING') line();
    else if (tag === 'MULTILINESTRING') list(() => unlessEmpty(line));
    // The points of a MULTIPOINT may each have parentheses of their own, or not.
    else if (tag === 'MULTIPOINT' && /^\(\s*[(e]/i.test(text.slice(at))) list(() => unlessEmpty(point));
    else point();
    return [];
  };
  const polygons = geometry(1);
  if (text.slice(at).trim() !== '') throw new Error(`unexpected text at character ${at + 1}`);
  return { points: Float64Array.from(points.flatMap((each) => [...each])), lines, polygons };
}

function verticesOf(text: string, what: string): Float64Array {
  const positions = text.split(',');
  if (what === 'ring' && positions.length < 3) throw new Error('a ring has fewer than three vertices');
  if (what === 'line' && positions.length < 2) throw new Error('a line has only one vertex');
  // With only these characters, `Number()` reads nothing but decimal numbers.
  if (/[^-+\d.eE,\s]/.test(text)) throw new Error(`a ${what} holds something other than numbers`);
  const ring = new Float64Array(2 * positions.length);
  for (let i = 0; i < positions.length; i++) {
    const position = positions[i].trim();
    const space = position.indexOf(' ');
    // Splitting by a pattern is slow, and most positions are two numbers around a space.
    ring[2 * i] = space < 0 ? NaN : Number(position.slice(0, space));
    ring[2 * i + 1] = Number(position.slice(space + 1));
    if (Number.isFinite(ring[2 * i] + ring[2 * i + 1])) continue;
    const numbers = position.split(/\s+/);
    ring[2 * i] = Number(numbers[0]);
    ring[2 * i + 1] = Number(numbers[1]);
    if (!Number.isFinite(ring[2 * i] + ring[2 * i + 1]) || numbers.length > 4) {
      throw new Error('a position is not a pair of numbers');
    }
  }
  return ring;
}

export function wktOfPolygons(polygons: Polygon[]): string {
  const list = (items: string[]): string => `(${items.join(', ')})`;
  const ringText = (ring: Ring): string =>
    list(Array.from({ length: ring.length / 2 }, (_, i) => `${ring[2 * i]} ${ring[2 * i + 1]}`));
  const parts = polygons.map((rings) => list(rings.map(ringText)));
  if (parts.length === 0) return 'POLYGON EMPTY';
  return parts.length === 1 ? `POLYGON ${parts[0]}` : `MULTIPOLYGON ${list(parts)}`;
}
