import type { Geometry } from './geojson.js';
import { partsOfGeometry, type Parts } from './parts.js';
import { EWKB_SRID, geometryOfWkb, WKB_TYPES } from './wkb.js';
import { partsOfWkt } from './wkt.js';

/* The ways in which a field spells a geometry: well-known text, GeoJSON, or well-known binary in hex. */

const TYPE = `(${WKB_TYPES.join('|')})`;
const WKT = new RegExp(String.raw`^\s*(?:srid=\d+;)?${TYPE}[ zm]*(?:\(|empty)`, 'i');
const GEOJSON_START = /^\s*\{/;
const GEOJSON_TYPE = new RegExp(String.raw`"type"\s*:\s*"${TYPE}"`, 'i');
/** PostgreSQL writes `\x` before bytes, and other databases `0x`. */
const HEX_PREFIX = /^\s*(?:[\\0]x)?/i;
/** A byte order and a type code, whose top bits are EWKB's flags, and then at least a count. */
const HEX_WKB = /^(?:01([\da-f]{2})(0[\da-f])00[02468ace]0|00[02468ace]000(0[\da-f]{3}))[\da-f]{8}/i;

export type GeometryType = (typeof WKB_TYPES)[number];

/** Judged by how the text begins, so a damaged geometry still has a type. */
export function geometryTypeOf(text: string): GeometryType | undefined {
  const name = (GEOJSON_START.test(text) ? GEOJSON_TYPE : WKT).exec(text)?.[1].toLowerCase();
  if (name) return WKB_TYPES.find((type) => type.toLowerCase() === name);
  const [, low = '', high = '', bigEndian = ''] = HEX_WKB.exec(hexIn(text)) ?? [];
  const code = parseInt(bigEndian || high + low, 16);
  return code < 4000 ? WKB_TYPES[(code % 1000) - 1] : undefined;
}

export function isGeometryText(text: string): boolean {
  return geometryTypeOf(text) !== undefined;
}

export function isAreaText(text: string): boolean {
  const type = geometryTypeOf(text);
  return type === 'GeometryCollection'
    ? !WKT.test(text) || /polygon/i.test(text)
    : type === 'Polygon' || type === 'MultiPolygon';
}

/** The geometry in GeoJSON or hex WKB; undefined if the text is neither. Throws if it is damaged. */
export function decodeGeometry(text: string): Geometry | undefined {
  const bytes = wkbInText(text);
  return bytes ? geometryOfWkb(bytes) : geoJsonInText(text);
}

/** Undefined if the text is not a JSON object. */
export function geoJsonInText(text: string): Geometry | undefined {
  if (!GEOJSON_START.test(text)) return undefined;
  const parsed = JSON.parse(text) as Geometry & { geometry?: Geometry | null };
  return parsed.type === 'Feature' ? (parsed.geometry ?? {}) : parsed;
}

/** Undefined if the text is not WKB in hex. */
export function wkbInText(text: string): Buffer | undefined {
  const hex = hexIn(text);
  if (!HEX_WKB.test(hex)) return undefined;
  // `Buffer.from` stops without a word at the first character that is not hex.
  const bytes = Buffer.from(hex, 'hex');
  if (2 * bytes.length !== hex.length) throw new Error('the WKB is not whole bytes in hex');
  return bytes;
}

/** In any of the spellings. Throws if it is damaged. */
export function partsOfText(text: string): Parts {
  const geometry = decodeGeometry(text);
  return geometry ? partsOfGeometry(geometry) : partsOfWkt(text);
}

/** The coordinate system that extended WKT or WKB names. */
export function sridOf(text: string): string | undefined {
  const hex = hexIn(text);
  if (!HEX_WKB.test(hex)) return /^\s*SRID=(\d+)/i.exec(text)?.[1];
  const header = Buffer.from(hex.slice(0, 18), 'hex');
  const word = (at: number): number => (header[0] === 1 ? header.readUInt32LE(at) : header.readUInt32BE(at));
  return word(1) & EWKB_SRID ? String(word(5)) : undefined;
}

function hexIn(text: string): string {
  return text.replace(HEX_PREFIX, '').trimEnd();
}
