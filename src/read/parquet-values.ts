import type { ParquetParsers, SchemaElement } from 'hyparquet';
import { asBuffer } from '../base/arrays.js';
import { wktOfGeometry } from './geojson-geometry.js';
import { DAY, formatTime } from './times.js';

export interface ValueFormatter {
  format: (value: unknown) => string;
  numeric: boolean;
}

function timestamp(ticks: bigint, digits: number): string {
  const perSecond = 10n ** BigInt(digits);
  const fraction = ((ticks % perSecond) + perSecond) % perSecond;
  const decimals = fraction === 0n ? '' : `.${String(fraction).padStart(digits, '0').replace(/0+$/, '')}`;
  return formatTime(Number((ticks - fraction) / perSecond) * 1000) + decimals;
}

/** Times become text at once, since a `Date` would lose their microseconds. */
export const TIMES_AS_TEXT: Partial<ParquetParsers> = {
  timestampFromMilliseconds: (ticks) => timestamp(ticks, 3),
  timestampFromMicroseconds: (ticks) => timestamp(ticks, 6),
  timestampFromNanoseconds: (ticks) => timestamp(ticks, 9),
  dateFromDays: (days) => formatTime(days * DAY).slice(0, -9),
};

export function formatterFor({
  type,
  logical_type: logical,
  converted_type: converted,
}: SchemaElement): ValueFormatter {
  const isTime = type === 'INT96' || /^(?:TIME|DATE)/.test(logical?.type ?? converted ?? '');
  const isInstant = logical?.type === 'TIMESTAMP' && logical.isAdjustedToUTC;
  const format = (value: unknown): string => {
    if (typeof value === 'number') return type === 'FLOAT' ? shortestFloat(value) : String(value);
    if (typeof value === 'string') return isInstant ? `${value}Z` : value;
    return formatOther(value);
  };
  return {
    format,
    numeric: !isTime && (converted === 'DECIMAL' || /^(?:INT|FLOAT|DOUBLE)/.test(type ?? '')),
  };
}

/** The decimal that a 32-bit float was made from: 40.73, not 40.72999954223633. */
function shortestFloat(value: number): string {
  for (let digits = 6; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return String(short);
  }
  return String(Number(value.toPrecision(9)));
}

function formatOther(value: unknown): string {
  if (typeof value === 'bigint' || typeof value === 'boolean') return String(value);
  if (typeof value !== 'object' || value === null) return '';
  if (value instanceof Uint8Array) return asBuffer(value).toString('hex');
  if ('type' in value && ('coordinates' in value || 'geometries' in value)) return wktOfGeometry(value);
  // GeoParquet's native encoding of a point.
  if ('x' in value && 'y' in value) return wktOfGeometry({ type: 'Point', coordinates: [value.x, value.y] });
  return JSON.stringify(value, (_, item: unknown) => (typeof item === 'bigint' ? String(item) : item));
}
