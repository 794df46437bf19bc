import { sequence } from '../../base/arrays.js';
import { polygonsOfGeometry, wktOfGeometry, type Geometry } from '../../geometry/encoding/geojson.js';
import { partsOfGeometry, type Parts } from '../../geometry/encoding/parts.js';
import type { Polygon } from '../../geometry/search/zone-index.js';
import { Column, type Numbers, type PointValues, type Selection } from '../../table/column.js';
import type { Field } from '../../table/schema.js';
import { textsOf, type Texts } from '../../table/texts.js';
import { parseNumber, parsePoint } from '../../table/values.js';

/** A number stands for the text that `String` gives it. */
export type Value = string | number | null;

/** A column of records, from each of which its value is taken when it is asked for. */
export class RecordColumn extends Column {
  constructor(
    field: Field,
    protected readonly count: number,
    private readonly valueAt: (row: number) => Value,
  ) {
    super(field);
  }

  texts(rows: Selection = sequence(this.count)): Texts {
    const strings = new Array<string | null>(rows.length);
    for (let i = 0; i < rows.length; i++) {
      const value = this.valueAt(rows[i]);
      strings[i] = typeof value === 'number' ? String(value) : value;
    }
    return textsOf(strings);
  }

  override numbers(rows: Selection = sequence(this.count)): Numbers {
    const values = new Float64Array(rows.length);
    for (let i = 0; i < rows.length; i++) {
      const value = this.valueAt(rows[i]);
      values[i] = Number.isFinite(value) ? (value as number) : parseNumber(String(value ?? ''), this.field);
    }
    return { values, mayHaveGaps: true };
  }

  override text(row: number): string {
    return String(this.valueAt(row) ?? '');
  }
}

/** Its text is well-known text. */
export class GeometryColumn extends RecordColumn {
  constructor(
    field: Field,
    count: number,
    private readonly geometryAt: (row: number) => Geometry | undefined,
  ) {
    super(field, count, (row) => geometryText(geometryAt(row)));
  }

  override points(rows: Selection = sequence(this.count)): PointValues {
    const [x, y] = [new Float64Array(rows.length), new Float64Array(rows.length)];
    for (let i = 0; i < rows.length; i++) {
      const geometry = this.geometryAt(rows[i]);
      let position = geometry?.type === 'Point' ? (geometry.coordinates as number[] | undefined) : undefined;
      if (!Number.isFinite(position?.[0]) || !Number.isFinite(position?.[1]))
        position = parsePoint(geometryText(geometry) ?? '');
      x[i] = position?.[0] ?? NaN;
      y[i] = position?.[1] ?? NaN;
    }
    return { x, y, mayHaveGaps: true };
  }

  override geometry(row: number): Geometry | undefined {
    return this.geometryAt(row);
  }

  override parts(row: number): Parts {
    return partsOfGeometry(this.geometryAt(row));
  }

  override polygons(row: number): Polygon[] {
    return polygonsOfGeometry(this.geometryAt(row));
  }
}

function geometryText(geometry: Geometry | undefined): string | null {
  if (!geometry) return null;
  const { type, coordinates } = geometry;
  if (type === 'Point' && isPair(coordinates)) return `POINT (${coordinates[0]} ${coordinates[1]})`;
  // Many layers of points are stored as sets of one point.
  const isOnePoint = type === 'MultiPoint' && Array.isArray(coordinates) && coordinates.length === 1;
  try {
    return wktOfGeometry(isOnePoint ? { type: 'Point', coordinates: coordinates[0] } : geometry, true);
  } catch {
    // It is not well formed, and is reported where it is used. Until then nothing of it is lost.
    return JSON.stringify(geometry);
  }
}

function isPair(value: unknown): value is [number, number] {
  return Array.isArray(value) && value.length === 2 && Number.isFinite(value[0]) && Number.isFinite(value[1]);
}
