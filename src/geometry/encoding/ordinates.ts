import type { Geometry } from './geojson.js';
import { geoJsonInText, wkbInText } from './text.js';
import { geometryOfWkb, headerOfWkb } from './wkb.js';

/** What a geometry has beyond x and y. */
export interface Ordinates {
  /** Of its first position that has one. */
  z?: number;
  hasM?: boolean;
}

export const ONLY_XY: Ordinates = {};

/** In well-known text, all positions are like the first. */
const FIRST_POSITION = /(M\s*)?\([\s(]*[-+.\d][^\s,)]*\s+[^\s,)]+(?:\s+([^\s,)]+))?(\s+[^\s,)])?/i;

export function ordinatesOfGeometry(geometry: Geometry | null | undefined): Ordinates {
  const position = longPositionIn(geometry);
  return position ? { z: position[2], hasM: Number.isFinite(position[3]) } : ONLY_XY;
}

export function ordinatesOfWkb(bytes: Uint8Array): Ordinates {
  const { hasZ, hasM } = headerOfWkb(bytes);
  const ordinates = hasZ ? ordinatesOfGeometry(geometryOfWkb(bytes)) : ONLY_XY;
  return hasM ? { ...ordinates, hasM } : ordinates;
}

/** In any of the spellings. */
export function ordinatesOfText(text: string): Ordinates {
  const bytes = wkbInText(text);
  if (bytes) return ordinatesOfWkb(bytes);
  const geometry = geoJsonInText(text);
  if (geometry) return ordinatesOfGeometry(geometry);
  const [, measureTag = '', third = '', fourth = ''] = FIRST_POSITION.exec(text) ?? [];
  if (!third) return ONLY_XY;
  return measureTag && !fourth ? { hasM: true } : { z: Number(third), hasM: fourth !== '' };
}

/** The first position with a third number, in a geometry or in any list within one. */
function longPositionIn(value: unknown): number[] | undefined {
  if (typeof value !== 'object' || value === null) return undefined;
  if (!Array.isArray(value))
    return longPositionIn((value as Geometry).geometries ?? (value as Geometry).coordinates);
  if (typeof value[0] === 'number') return Number.isFinite(value[2]) ? (value as number[]) : undefined;
  for (const item of value) {
    const position = longPositionIn(item);
    if (position) return position;
  }
  return undefined;
}
