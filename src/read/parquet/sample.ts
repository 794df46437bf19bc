import { sridOf } from '../../geometry/encoding/text.js';
import type { Column } from '../../table/column.js';
import { NULL, stringsOf } from '../../table/texts.js';
import type { RandomAccess } from '../bytes/byte-stream.js';
import { crsNamed } from '../crs.js';
import { ParquetDecoder } from './decoder.js';
import { geometryIfWkb } from './geometry.js';
import { isLeaf, type Leaf, type ParquetColumn, type ParquetLayout, type ParquetUnit } from './layout.js';
import { ReadCache } from './read-cache.js';

const MAX_SAMPLE_ROWS = 100;
/** Of wide rows, such as polygons, fewer are looked at. */
const MAX_SAMPLE_BYTES = 1 << 17;
const MIN_SAMPLE_ROWS = 3;
/** The byte order, the type and the SRID. */
const EWKB_HEADER_BYTES = 9;
/** Decides about bytes of which the first rows have none. */
const GEOMETRY_NAME = /geom|geog|wkb|^shape$/i;

type PlainColumn = ParquetColumn & { node: Leaf };

/**
 * The first rows as text. On the way, it settles in `layout` what only values can show: which columns are WKB,
 * which geometries are points, and the coordinate system of extended WKB.
 */
export async function readSample(
  name: string,
  file: RandomAccess,
  layout: ParquetLayout,
  first: ParquetUnit | undefined,
): Promise<string[][]> {
  const unsettled = layout.columns.filter(mayBeWkb);
  if (!first) {
    for (const column of unsettled) settleWkb(column, []);
    return [];
  }
  const fitting = Math.floor((first.endRow * MAX_SAMPLE_BYTES) / first.size);
  const count = Math.min(first.endRow, MAX_SAMPLE_ROWS, Math.max(fitting, MIN_SAMPLE_ROWS));
  const cache = new ReadCache(file);
  const readEach = <T>(columns: ParquetColumn[], read: (column: Column) => T): Promise<T[]> =>
    cache.retry(() => {
      const decoder = new ParquetDecoder(name, { ...layout, columns }, cache.read, count);
      try {
        const [rows] = decoder.decode({ ...first, endRow: count, size: 0 });
        return mapAll(rows.columns, read);
      } finally {
        decoder.close();
      }
    });

  const values = await readEach(unsettled.map(asWkb), bytesIn);
  unsettled.forEach((column, i) => settleWkb(column, values[i]));
  const texts = await readEach(layout.columns, (column) => stringsOf(column.texts(undefined)));
  layout.columns.forEach(({ field, encoding }, i) => {
    if (encoding === 'GeoJSON' && texts[i].every((text) => text === '' || text.startsWith('POINT')))
      field.type = 'point';
  });
  return Array.from({ length: count }, (_, row) => texts.map((strings) => strings[row]));
}

/** Goes on after a failure, so that one attempt asks for the bytes of every column. */
function mapAll<T>(columns: readonly Column[], read: (column: Column) => T): T[] {
  const results: T[] = [];
  const failures: unknown[] = [];
  for (const column of columns) {
    try {
      results.push(read(column));
    } catch (error) {
      failures.push(error);
    }
  }
  if (failures.length > 0) throw failures[0];
  return results;
}

function mayBeWkb(column: ParquetColumn): column is PlainColumn {
  const { node, field } = column;
  if (!isLeaf(node) || node.isRepeated) return false;
  return node.type.kind === 'binary' || (node.type.kind === 'wkb' && field.isGuessed === true);
}

function asWkb({ field, node }: PlainColumn): PlainColumn {
  return { field, node: { ...node, type: { kind: 'wkb' } } };
}

/** A copy of each value that is there. */
function bytesIn(column: Column): Buffer[] {
  if (!column.wkb) return [];
  const { dictionary, codes } = column.wkb(undefined);
  const { bytes, spans } = dictionary;
  return [...codes]
    .filter((code) => code !== NULL)
    .map((code) => Buffer.from(bytes.subarray(spans[2 * code], spans[2 * code + 1])));
}

function settleWkb({ node, field }: PlainColumn, values: Buffer[]): void {
  const known = values.flatMap((bytes) => geometryIfWkb(bytes)?.type ?? []);
  const isWkb = values.length > 0 ? 2 * known.length > values.length : GEOMETRY_NAME.test(field.name);
  if (node.type.kind !== 'wkb' && !isWkb) return;
  node.type = { kind: 'wkb' };
  field.type = known.length > 0 && known.every((type) => type === 'Point') ? 'point' : 'shape';
  field.isGuessed = true;
  const srid = values.map((bytes) => sridOf(bytes.toString('hex', 0, EWKB_HEADER_BYTES))).find(Boolean);
  const crs = srid && crsNamed(`EPSG:${srid}`);
  if (crs) field.crs ??= crs;
}
