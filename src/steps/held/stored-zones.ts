import { sha256 } from '../../base/digest.js';
import { packArrays } from '../../base/packed-arrays.js';
import type { Parts } from '../../geometry/encoding/parts.js';
import { isPlainDegrees } from '../../geometry/projection/conversions.js';
import { indexShapes, outlinesOf } from '../../geometry/search/shape-index.js';
import { indexZones, type ZoneShapes } from '../../geometry/search/zone-index.js';
import { heldBatch, heldRowsOf } from '../../read/held/rows.js';
import { isNumeric, type DecimalMark, type Field } from '../../table/schema.js';
import type { Heights } from './heights.js';
import { shortName } from './held.js';
import { isZones, type Held } from './kinds.js';
import { rowsOfIds } from './table.js';
import { geometriesOf } from '../hot-zone/places.js';

interface StoredColumn {
  name: string;
  numeric: boolean;
  decimal?: DecimalMark;
  /** Absent in partials of the first release, whose types were all guessed. */
  field?: Field;
}

/** The held file of an aggregate, as its partial keeps it. */
export interface StoredZones extends Heights {
  columns: StoredColumn[];
  rows: string[][];
  literals?: Uint8Array;
  featureIds?: string[];
  ids?: string[];
  /** With `--within`, a geometry of any kind for each row. */
  shapes: ZoneShapes | Parts[];
  crs?: Held['crs'];
}

export function restoredZones(
  { columns, rows, literals, featureIds, ids, shapes, crs, heights, dropped }: StoredZones,
  isGeodesic = false,
): Held {
  const table = {
    name: '',
    crs,
    heights,
    dropped,
    rows: heldRowsOf(columns.map(fieldOf), rows, literals),
    featureIds: featureIds && rowsOfIds(featureIds),
  };
  return Array.isArray(shapes)
    ? { ...table, index: indexShapes(outlinesOf(shapes), isGeodesic && isPlainDegrees(crs)) }
    : { ...table, index: indexZones(shapes), ids };
}

/** As the file had them, so that a day without rows, whose system is unknown, merges with the others. */
export function storedZones(converted: Held): StoredZones {
  const held = { ...converted, ...converted.original } as Held;
  const { rows, crs, heights, dropped } = held;
  return {
    columns: rows.fields.map((field) => ({
      name: field.name,
      numeric: isNumeric(field),
      decimal: field.decimalMark,
      field,
    })),
    rows: heldBatch(rows).rows(),
    literals: rows.literals,
    featureIds: held.featureIds && heldBatch(held.featureIds).rows().flat(),
    ids: isZones(held) ? held.ids : undefined,
    shapes: isZones(held) ? withoutIndex(held.index) : geometriesOf(held),
    crs,
    heights,
    dropped: dropped && { ...dropped, file: shortName(dropped.file) },
  };
}

function withoutIndex({ zoneOfPart, boxes, firstRing, ringStart, vertices }: ZoneShapes): ZoneShapes {
  return { zoneOfPart, boxes, firstRing, ringStart, vertices };
}

function fieldOf({ name, numeric, decimal, field }: StoredColumn): Field {
  return field ?? { name, type: numeric ? 'number' : 'text', isGuessed: true, decimalMark: decimal };
}

/** Equal for the same zones in the same order, whatever their file was called or how it was delimited. */
export function digestOfZones(held: Held): string {
  const { columns, rows, shapes } = storedZones(held);
  return sha256(packArrays([columns.map(({ name }) => name), rows, shapes])).toString('hex');
}
