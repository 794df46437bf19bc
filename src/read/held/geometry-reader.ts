import { DataError, errorMessage } from '../../base/errors.js';
import { severityOf, type Fault } from '../../diagnostics/faults.js';
import { boxOfCorners } from '../../geometry/box.js';
import { areaParts, isEmpty, pointParts } from '../../geometry/encoding/parts.js';
import { sridOf } from '../../geometry/encoding/text.js';
import type { Batch } from '../../table/batch.js';
import type { PointColumns } from '../../table/schema.js';
import { isMissing, parseRectangle } from '../../table/values.js';
import { judgeValue, labelOf } from '../check/judge-value.js';
import { crsNamed, type Crs } from '../crs.js';
import type { ShapeColumns } from '../detect/shape.js';
import type { HeldGeometry } from './feature-list.js';

export type GeometryColumns = ShapeColumns | { points: PointColumns };

type GeometryAt = (row: number) => HeldGeometry | Fault;

/** Gives each row's geometry, or why it has none. `onCrs` hears of a coordinate system that a value names. */
export function geometryReader(
  batch: Batch,
  where: GeometryColumns | undefined,
  areasOnly: boolean,
  onCrs: (crs: Crs) => void,
): GeometryAt {
  if (!where) return () => ({ code: 'missing-value', label: 'the geometry' });
  if ('corners' in where) return numbersReader(batch, where.corners, boxOfCorners);
  if ('points' in where) return pointReader(batch, where.points);
  const label = labelOf(batch, where.text);
  const missing: Fault = { code: 'missing-value', label };
  const [column, rows] = batch.locate(where.text);
  return (position) => {
    const row = rows ? rows[position] : position;
    if (!where.isGeometry) {
      const text = column.text(row);
      return isMissing(text) ? missing : (parseRectangle(text) ?? { code: 'bad-rectangle', label });
    }
    try {
      const srid = column.field.type === 'text' ? sridOf(column.text(row).slice(0, 64)) : undefined;
      if (srid !== undefined && srid !== '0') onCrs(crsNamed(srid));
      const parts = areasOnly ? areaParts(column.polygons(row)) : column.parts(row);
      return isEmpty(parts) ? missing : parts;
    } catch (error) {
      if (error instanceof DataError) throw error;
      return { code: 'bad-geometry', label, cause: errorMessage(error) };
    }
  };
}

function pointReader(batch: Batch, point: PointColumns): GeometryAt {
  if ('x' in point) return numbersReader(batch, [point.x, point.y], pointParts);
  const { x, y } = batch.points(point);
  return (row) =>
    Number.isNaN(x[row] + y[row]) ? judgeValue(batch, row, point.point, 'point') : pointParts(x[row], y[row]);
}

function numbersReader(
  batch: Batch,
  columns: number[],
  geometryOf: (...values: number[]) => HeldGeometry,
): GeometryAt {
  const numbers = columns.map((column) => batch.numbers(column).values);
  return (row) => {
    const faults = columns
      .filter((_, i) => Number.isNaN(numbers[i][row]))
      .map((column) => judgeValue(batch, row, column, 'number'));
    const fault = faults.find((each) => severityOf(each) !== 'missing') ?? faults.at(0);
    return fault ?? geometryOf(...numbers.map((values) => values[row]));
  };
}
