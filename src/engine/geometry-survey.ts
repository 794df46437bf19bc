import type { Fault } from '../diagnostics/faults.js';
import { emptyBox, extend } from '../geometry/box.js';
import { geometryTypeOf, isAreaText } from '../geometry/encoding/text.js';
import { findDefect } from '../geometry/validity.js';
import type { Crs } from '../read/crs.js';
import { columnsWhere, featureGeometryOf, ifFound, type Sampled } from '../read/detect/columns.js';
import { chooseShape, type ShapeColumns } from '../read/detect/shape.js';
import type { HeldGeometry } from '../read/held/feature-list.js';
import { geometryReader } from '../read/held/geometry-reader.js';
import type { Batch } from '../table/batch.js';

/** What `inspect` says of features or zones. Column numbers start at 1. */
export interface GeometrySummary {
  columns: number[];
  /** How many rows have each kind, such as `MultiPolygon`. */
  kinds: Record<string, number>;
  invalidPolygons: number;
  firstInvalid?: { line: number; defect: string; near: [x: number, y: number] };
}

/** Reads geometry as a held file's is read, and sums it up. */
export class GeometrySurvey {
  readonly summary: GeometrySummary;
  readonly extent = emptyBox();
  crs: Crs;

  /** Undefined if the file has no geometry, or none but the coordinates that are its point. */
  static of(file: Sampled, hasPoint: boolean): GeometrySurvey | undefined {
    const hasShapes = featureGeometryOf(file) !== undefined || columnsWhere(file, isAreaText).length > 0;
    if (!hasShapes && (hasPoint || file.sample.length === 0)) return undefined;
    const shape = ifFound(() => chooseShape(file));
    return shape?.warnings.length === 0 ? new GeometrySurvey(file, shape.columns) : undefined;
  }

  private constructor(
    file: Sampled,
    private readonly where: ShapeColumns,
  ) {
    const columns = 'corners' in where ? where.corners : [where.text];
    this.summary = { columns: columns.map((column) => column + 1), kinds: {}, invalidPolygons: 0 };
    this.crs = file.fields[columns[0]].crs;
  }

  /** Returns the positions of the rows without a geometry, and why. */
  add(batch: Batch, lineOf: (position: number) => number): [number, Fault][] {
    const { where, summary } = this;
    const geometryAt = geometryReader(batch, where, false, (crs) => (this.crs ??= crs));
    const faults: [number, Fault][] = [];
    for (let position = 0; position < batch.count; position++) {
      const geometry = geometryAt(position);
      if ('code' in geometry) {
        faults.push([position, geometry]);
        continue;
      }
      const type = 'text' in where ? geometryTypeOf(batch.text(where.text, position)) : undefined;
      const kind = type ?? 'rectangle';
      summary.kinds[kind] = (kind in summary.kinds ? summary.kinds[kind] : 0) + 1;
      this.extendBy(geometry);
      const defect = 'polygons' in geometry ? geometry.polygons.map(findDefect).find(Boolean) : undefined;
      if (defect && summary.invalidPolygons++ === 0)
        summary.firstInvalid = { line: lineOf(position), defect: defect.kind, near: [defect.x, defect.y] };
    }
    return faults;
  }

  private extendBy(geometry: HeldGeometry): void {
    const paths =
      'polygons' in geometry
        ? [geometry.points, ...geometry.lines, ...geometry.polygons.flat()]
        : [[geometry.minX, geometry.minY, geometry.maxX, geometry.maxY]];
    for (const path of paths)
      for (let at = 0; at < path.length; at += 2) extend(this.extent, path[at], path[at + 1]);
  }
}
