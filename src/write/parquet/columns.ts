import { columnsOfPoint } from '../../read/detect/columns.js';
import { withDistinctNames } from '../../table/names.js';
import { fieldAt, type Field, type PointColumns, type Schema } from '../../table/schema.js';

/** A column of the file: one of the schema's as it is, or the rows' own point or area as a geometry. */
export interface OutputColumn {
  field: Field;
  source: { column: number } | { points: PointColumns } | { shape: number };
}

/** The geometry takes the place of the one visible column that it comes from, or else goes last. */
export function outputColumns(schema: Schema): OutputColumn[] {
  const columns = schema.fields.map((field, column): OutputColumn => ({ field, source: { column } }));
  const addGeometry = (from: number, source: OutputColumn['source'], replaces: boolean): void => {
    const { name, crs, hasSphericalEdges } = fieldAt(schema, from);
    const field: Field = { name, type: 'shape', crs, hasSphericalEdges };
    if (replaces && from >= 0) columns[from] = { field, source };
    else columns.push({ field: { ...field, name: 'geometry' }, source });
  };
  const { shape } = schema;
  // A point that `select` has left out stays out, unless it is the rows' shape too.
  const point =
    schema.point && columnsOfPoint(schema.point).every((column) => column >= 0 || column === shape)
      ? schema.point
      : undefined;
  if (point) addGeometry('x' in point ? point.x : point.point, { points: point }, 'point' in point);
  else if (shape !== undefined) addGeometry(shape, { shape }, true);

  const named = columns.map(({ field }, i) =>
    field.name.trim() === '' ? { ...field, name: `column_${i + 1}` } : field,
  );
  return withDistinctNames([], named).map((field, i) => ({ field, source: columns[i].source }));
}

export function isPrimaryGeometry({ source }: OutputColumn): boolean {
  return !('column' in source);
}
