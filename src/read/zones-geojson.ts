import { DataError, errorMessage } from '../base/errors.js';
import { toUtf8 } from './encoding.js';
import { asBuffer } from '../base/arrays.js';
import { polygonsOfGeometry, wktOfGeometry, type Geometry } from './geojson-geometry.js';
import type { HeldBudget } from './held-budget.js';
import { LF } from './layout.js';
import type { JsonFile } from './table-file.js';
import { isGeographic, type ZoneOptions, type Zones } from './zone-list.js';

/** Any GeoJSON object, not yet checked. */
interface GeoJson extends Geometry {
  id?: unknown;
  features?: unknown;
  geometry?: Geometry | null;
  properties?: Record<string, unknown> | null;
  crs?: { properties?: { name?: unknown; code?: unknown } } | null;
}

export async function readGeoJsonZones(
  { name, json }: JsonFile,
  options: ZoneOptions,
  budget: HeldBudget,
): Promise<Zones> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of json) {
    budget.checkZones(0, (size += chunk.length));
    chunks.push(Buffer.from(chunk));
  }
  const roots = parseJson(asBuffer(toUtf8(Buffer.concat(chunks), LF)).toString(), name);
  const features = roots.flatMap((root) => featuresOf(root, name));
  const zones: Zones = { columns: [], rows: [], shapes: [], leftOut: 0, projection: projectionOf(roots[0]) };

  const properties: Map<string, unknown>[] = [];
  features.forEach((feature, i) => {
    try {
      const polygons = polygonsOfGeometry(feature?.geometry);
      if (polygons.length === 0 || !feature?.geometry) {
        zones.leftOut++;
        return;
      }
      const own = new Map(Object.entries(feature.properties ?? {}));
      // A feature with nothing else to its name is known by its id.
      if (own.size === 0 && feature.id !== undefined) own.set('id', feature.id);
      if (options.geometry)
        own.set(own.has('geometry') ? 'geometry_2' : 'geometry', wktOfGeometry(feature.geometry));
      zones.shapes.push(polygons);
      properties.push(own);
    } catch (error) {
      throw new DataError(`${name}: feature ${i + 1}: ${errorMessage(error)}`);
    }
  });
  const keys = new Set(properties.flatMap((own) => [...own.keys()]));
  // The geometry comes last, even if later features bring new properties.
  if (options.geometry && keys.delete('geometry')) keys.add('geometry');
  const isNumberOrAbsent = (value: unknown): boolean => typeof (value ?? 0) === 'number';
  zones.columns = [...keys].map((key) => ({
    name: key,
    numeric: properties.every((own) => isNumberOrAbsent(own.get(key))),
    decimal: '.',
  }));
  zones.rows = properties.map((own) => [...keys].map((key) => textOf(own.get(key))));
  return zones;
}

/** One JSON text, or one on each line as in a GeoJSON sequence. */
function parseJson(text: string, name: string): (GeoJson | null)[] {
  try {
    return [JSON.parse(text) as GeoJson | GeoJson[]].flat();
  } catch (error) {
    try {
      return text
        .split(/[\n\x1e]/)
        .filter((line) => line.trim() !== '')
        .map((line) => JSON.parse(line) as GeoJson);
    } catch {
      const position = Number(/position (\d+)/.exec(errorMessage(error))?.[1] ?? text.length);
      const line = text.slice(0, position).trimEnd().split('\n').length;
      throw new DataError(`${name}:${line}: not valid JSON (${errorMessage(error).replace(/\s+/g, ' ')})`);
    }
  }
}

function featuresOf(root: GeoJson | null, name: string): (GeoJson | null)[] {
  if (root?.type === 'FeatureCollection' && Array.isArray(root.features)) return root.features as GeoJson[];
  if (root?.type === 'Feature') return [root];
  if (root?.coordinates ?? root?.geometries) return [{ geometry: root }];
  const advice = root?.type === 'Topology' ? '; convert the TopoJSON to GeoJSON' : '';
  throw new DataError(`${name}: this JSON is not a GeoJSON FeatureCollection, Feature or geometry${advice}`);
}

function projectionOf(root: GeoJson | null): string | undefined {
  const system = textOf(root?.crs?.properties?.name ?? root?.crs?.properties?.code);
  return system === '' || isGeographic(system) ? undefined : system;
}

function textOf(value: unknown): string {
  if (value === null || value === undefined) return '';
  return typeof value === 'string' ? value : JSON.stringify(value);
}
