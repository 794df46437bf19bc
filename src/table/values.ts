import { boxOfCorners, type Box } from '../geometry/box.js';
import { decodeGeometry, geometryTypeOf } from '../geometry/encoding/text.js';
import { isNumeric, type DecimalMark, type Field } from './schema.js';

/* What the text of a field means. The scanner's kernel is a shortcut for the common spellings. */

const DIGITS = String.raw`[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?`;
const NUMBER = new RegExp(`^${DIGITS}$`);
/** Choosing columns tests thousands of values for each file, and most are like this. */
const SHORT_NUMBER = /^-?\d{1,20}(?:\.\d*)?$/;
/** Most other values are words or times, which have one of these. */
const NO_NUMBER = /[:/a-df-z]/i;
const LIKE_TIME = /^\d+[-/:][^,]*$/;
const MISSING = /^(?:|na|n\/a|#n\/a|[+-]?nan|null|none|\\n|<na>)$/i;
const EMPTY_POINT = /^(?:srid=\d+;)?point\s*(?:zm?|m)?\s*empty$/i;
const WKT_POINT = /^(?:srid=\d+;)?point\s*(?:(?:zm?|m)\s*)?\(([^()]*)\)$/i;
/** `1,234` and `1.234` could each be a whole number with its thousands marked. */
const LIKE_THOUSANDS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
/** No leading zero or plus, and few enough digits to survive as a double: not a code that looks like a number. */
const PLAIN_NUMBER = /^-?(?:(?:0|[1-9]\d{0,14})(?:\.\d*)?|\.\d+)(?:[eE](?:\+?\d\d?|-\d+))?$/;

/** Without outer spaces, or the quotes that a space or a BOM before them kept in the field. */
export function bare(text: string): string {
  const trimmed = text.trim();
  return trimmed.length > 1 && trimmed.startsWith('"') && trimmed.endsWith('"')
    ? trimmed.slice(1, -1).trim()
    : trimmed;
}

export function isMissing(text: string): boolean {
  return MISSING.test(bare(text));
}

/** A finite decimal number, else NaN: unlike `Number()`, it takes no hex, Infinity or empty text. */
export function parseDecimal(text: string): number {
  const spelled = bare(text).replace('\u2212', '-');
  const value = NUMBER.test(spelled) ? Number(spelled) : NaN;
  return Number.isFinite(value) ? value : NaN;
}

/** The mark in `text`, if it is a number with one. */
export function decimalMarkOf(text: string): DecimalMark | undefined {
  return isNumber(text) ? markIn(text) : undefined;
}

export function markIn(number: string): DecimalMark | undefined {
  return number.includes(',') ? ',' : number.includes('.') ? '.' : undefined;
}

export function isNumber(text: string): boolean {
  if (SHORT_NUMBER.test(text)) return true;
  return !NO_NUMBER.test(text) && !Number.isNaN(parseDecimal(text.replace(',', '.')));
}

export function isPlainNumber(text: string, decimalMark?: DecimalMark): boolean {
  return PLAIN_NUMBER.test(decimalMark === ',' ? text.trim().replace(',', '.') : text.trim());
}

/** A field for a format that has types: a number only if its column is numeric and it loses nothing as one. */
export function typedValue(text: string, field: Field): string | number | null {
  if (!isNumeric(field)) return text;
  if (isPlainNumber(text, field.decimalMark)) return Number(text.replace(',', '.'));
  return isMissing(text) ? null : text;
}

export function couldMarkThousands(text: string): boolean {
  return LIKE_THOUSANDS.test(bare(text));
}

/** The other mark than the column's is taken too, where it can only be a decimal mark. */
export function parseNumber(
  text: string,
  { decimalMark, isPointAmbiguous }: Pick<Field, 'decimalMark' | 'isPointAmbiguous'>,
  delimiter = ',',
): number {
  const foreign = decimalMark !== undefined && text.includes(decimalMark === '.' ? ',' : '.');
  if ((foreign || isPointAmbiguous) && couldMarkThousands(text)) return NaN;
  return foreign && delimiter === ',' && decimalMark === '.' ? NaN : parseDecimal(text.replace(',', '.'));
}

/** The texts of x and y in `(x,y)`, `[x,y]`, `x,y` or `POINT (x y)`. */
function pointParts(text: string): string[] | undefined {
  const spelled = bare(text);
  if (spelled.startsWith('{')) return undefined;
  const wkt = WKT_POINT.exec(spelled)?.[1].trim().split(/\s+/);
  if (wkt) return wkt.length >= 2 && wkt.length <= 4 ? wkt.slice(0, 2) : undefined;
  const parts = (/^\(.*\)$|^\[.*\]$/.test(spelled) ? spelled.slice(1, -1) : spelled).split(',');
  return parts.length === 2 ? parts : undefined;
}

/** The coordinates of a point in GeoJSON or hex WKB; none if it is empty. */
function encodedPosition(text: string): unknown[] | undefined {
  const spelled = bare(text);
  if (geometryTypeOf(spelled) !== 'Point') return undefined;
  try {
    const { type, coordinates } = decodeGeometry(spelled) ?? {};
    return type === 'Point' && Array.isArray(coordinates) ? coordinates : undefined;
  } catch {
    // The caller reports the field as not a point.
    return undefined;
  }
}

export function parsePoint(text: string): [x: number, y: number] | undefined {
  const [x, y] = pointParts(text)?.map(parseDecimal) ?? encodedPosition(text) ?? [];
  return Number.isFinite(x) && Number.isFinite(y) ? [x as number, y as number] : undefined;
}

export function isMissingPoint(text: string): boolean {
  if (SHORT_NUMBER.test(text) || LIKE_TIME.test(text)) return false;
  if (isMissing(text) || EMPTY_POINT.test(bare(text)) || encodedPosition(text)?.length === 0) return true;
  const parts = pointParts(text);
  return !!parts?.some(isMissing) && parts.every((part) => isMissing(part) || isNumber(part));
}

/** Reads `x1,y1,x2,y2`. */
export function parseRectangle(text: string): Box | undefined {
  const values = text.split(',', 5).map(parseDecimal);
  return values.length === 4 && !values.some(Number.isNaN)
    ? boxOfCorners(values[0], values[1], values[2], values[3])
    : undefined;
}
