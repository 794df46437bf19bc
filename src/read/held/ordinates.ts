import { sequence } from '../../base/arrays.js';
import {
  ONLY_XY,
  ordinatesOfGeometry,
  ordinatesOfText,
  ordinatesOfWkb,
  type Ordinates,
} from '../../geometry/encoding/ordinates.js';
import type { Batch } from '../../table/batch.js';
import type { Column } from '../../table/column.js';
import { NULL, stringsOf } from '../../table/texts.js';

/** The Z and M of each row of a batch whose geometry has been checked. Coordinate columns have no `source`. */
export function readOrdinates(batch: Batch, source: number | undefined): Ordinates[] {
  if (source === undefined) return new Array<Ordinates>(batch.count).fill(ONLY_XY);
  const [column, rows = sequence(batch.count)] = batch.locate(source);
  const ordinates = ordinatesIn(column, rows);
  return column.field.hasMeasures ? ordinates.map((own) => ({ ...own, hasM: true })) : ordinates;
}

function ordinatesIn(column: Column, rows: Int32Array): Ordinates[] {
  if (column.geometry) return Array.from(rows, (row) => ordinatesOfGeometry(column.geometry?.(row)));
  if (!column.wkb) return stringsOf(column.texts(rows)).map(ordinatesOfText);
  const { dictionary, codes } = column.wkb(rows);
  const { bytes, spans } = dictionary;
  return Array.from(codes, (code) =>
    code === NULL || spans[2 * code] === spans[2 * code + 1]
      ? ONLY_XY
      : ordinatesOfWkb(bytes.subarray(spans[2 * code], spans[2 * code + 1])),
  );
}
