import type { Polygon } from '../geometry/zone-index.js';

/** A GeoJSON geometry as it came, not yet checked. */
export interface Geometry {
  type?: unknown;
  coordinates?: unknown;
  geometries?: unknown;
}

/** The polygons in a geometry; none if it is not an area. Throws if it claims to be one and is not well formed. */
export function polygonsOfGeometry(geometry: Geometry | null | undefined): Polygon[] {
  switch (geometry?.type) {
    case 'Polygon':
      return [polygonOf(geometry.coordinates)].filter((rings) => rings.length > 0);
    case 'MultiPolygon':
      return listOf(geometry.coordinates)
        .map(polygonOf)
        .filter((rings) => rings.length > 0);
    case 'GeometryCollection':
      return (listOf(geometry.geometries) as Geometry[]).flatMap(polygonsOfGeometry);
    default:
      return [];
  }
}

function polygonOf(coordinates: unknown): Polygon {
  const rings = listOf(coordinates)
    .map(listOf)
    .filter((positions) => positions.length > 0);
  return rings.map((positions) => {
    if (positions.length < 3) throw new Error('a ring has fewer than three vertices');
    const ring = new Float64Array(2 * positions.length);
    positions.forEach((position, i) => {
      const [x, y] = listOf(position);
      if (!Number.isFinite(x) || !Number.isFinite(y)) throw new Error('a position is not a pair of numbers');
      ring[2 * i] = x as number;
      ring[2 * i + 1] = y as number;
    });
    return ring;
  });
}

function listOf(value: unknown): unknown[] {
  if (!Array.isArray(value)) throw new Error('the coordinates are not nested as the type requires');
  return value;
}

export function wktOfGeometry({ type, coordinates, geometries }: Geometry): string {
  const tag = String(type).toUpperCase();
  const nest = (value: unknown): string => {
    const items = listOf(value);
    return Array.isArray(items[0]) ? `(${items.map(nest).join(', ')})` : items.slice(0, 2).join(' ');
  };
  const parts = listOf(geometries ?? coordinates);
  if (parts.every((part) => part === null || Number.isNaN(part))) return `${tag} EMPTY`;
  if (geometries) return `${tag} (${(parts as Geometry[]).map(wktOfGeometry).join(', ')})`;
  return tag === 'POINT' ? `${tag} (${nest(parts)})` : `${tag} ${nest(parts)}`;
}
