import { emptyBox, extend, looksLikeDegrees } from '../../geometry/box.js';
import { geometryOfWkb, headerOfWkb, type Geometry } from '../../geometry/encoding/wkb.js';
import type { Field } from '../../table/schema.js';

type Coordinates = number[] | Coordinates[];

/** Gathers what GeoParquet says about one geometry column. */
export class GeometrySummary {
  private readonly box = emptyBox();
  private readonly types = new Set<string>();
  /** Some geometry is of a kind that cannot be read here, such as a curve. It is written all the same. */
  private isIncomplete = false;
  /** GeoParquet 1.1 has no name for a type with M. */
  private hasMeasures = false;

  constructor(readonly field: Field) {}

  add(wkb: Uint8Array): void {
    try {
      const geometry = geometryOfWkb(wkb);
      this.hasMeasures ||= headerOfWkb(wkb).hasM;
      this.types.add(this.cover(geometry) ? `${geometry.type} Z` : geometry.type);
    } catch {
      this.isIncomplete = true;
    }
  }

  metadata(): object {
    const { minX, minY, maxX, maxY } = this.box;
    const bbox = [minX, minY, maxX, maxY];
    const types = [...this.types].sort();
    const { crs, hasSphericalEdges } = this.field;
    // A great circle bulges out of the box of its ends.
    const mayBulge = hasSphericalEdges && types.some((type) => !type.includes('Point'));
    return {
      encoding: 'WKB',
      geometry_types: this.isIncomplete || this.hasMeasures ? [] : types,
      bbox: this.isIncomplete || mayBulge || !bbox.every(Number.isFinite) ? undefined : bbox,
      crs: this.crs(),
      // A system that is not PROJJSON would otherwise be lost to `spatial` too.
      spatial_crs:
        crs && typeof crs.definition !== 'object'
          ? { name: crs.name, definition: crs.definition ?? crs.name }
          : undefined,
      edges: hasSphericalEdges ? 'spherical' : undefined,
    };
  }

  /** To GeoParquet, no `crs` means longitude and latitude, and null an unknown system. It takes only PROJJSON. */
  private crs(): unknown {
    const { crs } = this.field;
    if (crs) return typeof crs.definition === 'object' ? crs.definition : null;
    return looksLikeDegrees(this.box) ? undefined : null;
  }

  /** Extends the box, and tells whether there were heights. */
  private cover(geometry: Geometry): boolean {
    if (geometry.type !== 'GeometryCollection') return this.coverCoordinates(geometry.coordinates);
    return geometry.geometries.map((part) => this.cover(part)).includes(true);
  }

  private coverCoordinates(coordinates: Coordinates): boolean {
    if (!isPosition(coordinates))
      return coordinates.map((part) => this.coverCoordinates(part)).includes(true);
    extend(this.box, coordinates[0], coordinates[1]);
    return coordinates.length > 2;
  }
}

function isPosition(coordinates: Coordinates): coordinates is number[] {
  return typeof coordinates[0] === 'number';
}

/** The value of the file's `geo` key. */
export function geoMetadata(primary: string, summaries: GeometrySummary[]): string {
  const columns = Object.fromEntries(summaries.map((summary) => [summary.field.name, summary.metadata()]));
  return JSON.stringify({ version: '1.1.0', primary_column: primary, columns });
}
