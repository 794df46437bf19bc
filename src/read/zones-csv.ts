import { errorMessage } from '../base/errors.js';
import { boxOfCorners } from '../geometry/box.js';
import type { Shape } from '../geometry/zone-index.js';
import { Batch } from './batch.js';
import { columnError, columnsWhere, findColumn } from './columns.js';
import { splitRecords } from './csv.js';
import { judgeNonData, judgeShape, judgeValue, labelOf, malformed, type Verdict } from './faults.js';
import { forEachBlock, heldFaultError } from './held-file.js';
import type { HeldBudget } from './held-budget.js';
import { nameKey } from './layout.js';
import { namedPairs } from './names.js';
import type { Records } from './records.js';
import { FIELDS_END, ROW_WORDS, START, type FieldRequest } from './scanner.js';
import { isGeometryText } from './sniff.js';
import type { TableFile } from './table-file.js';
import { isMissing, isNumber, parseDecimal } from './values.js';
import { polygonsOfWkt } from './wkt.js';
import { isGeographic, type ZoneOptions, type Zones } from './zone-list.js';

const CORNER_NAMES = ['x1', 'y1', 'x2', 'y2'];
const SIDE_NAMES = [
  ['west', 'south', 'east', 'north'],
  ['left', 'bottom', 'right', 'top'],
];
const NO_AREA: Verdict = { kind: 'missing', reason: '' };

/** One column of well-known text or of `x1,y1,x2,y2`, or four columns of corners. */
type ShapeColumns = { text: number; isWkt: boolean } | { corners: number[] };

export async function readCsvZones(
  file: TableFile,
  options: ZoneOptions,
  budget: HeldBudget,
): Promise<Zones> {
  const where = chooseShapeColumns(file, options);
  const used = 'corners' in where ? where.corners : [where.text];
  const dropped = 'text' in where && where.isWkt && !options.geometry ? where.text : -1;
  const names = 'corners' in where ? CORNER_NAMES : [where.isWkt ? 'geometry' : 'rectangle'];
  const columns = file.columns.map((column, i) =>
    file.hasHeader || !used.includes(i) ? column : { ...column, name: names[used.indexOf(i)] },
  );
  const zones: Zones = { columns: columns.filter((_, i) => i !== dropped), rows: [], shapes: [], leftOut: 0 };
  const wanted = used.map((column): FieldRequest => ({
    column,
    kind: 'corners' in where ? 'number' : 'text',
  }));
  let bytes = 0;

  await forEachBlock(file, wanted, (records, firstLine) => {
    budget.checkZones(zones.rows.length + records.count, (bytes += records.bytes.length));
    const kept: number[] = [];
    const batch = new Batch(records);
    for (let row = 0; row < records.count; row++) {
      const found = judgeShape(records, row, Math.max(...used) + 1) ?? readShape(batch, row, where, zones);
      if (!('kind' in found)) {
        kept.push(row);
        zones.shapes.push(found);
        continue;
      }
      const verdict = judgeNonData(records, row) ?? found;
      if (verdict.kind === 'missing') zones.leftOut++;
      else if (verdict.kind !== 'ignored')
        throw heldFaultError(file.name, firstLine + records.linesBefore(row), verdict);
    }
    for (const fields of dropped < 0 ? records.fieldsOf(kept) : fieldsWithout(records, kept, dropped))
      zones.rows.push(fields);
  });
  return zones;
}

function readShape(batch: Batch, row: number, where: ShapeColumns, zones: Zones): Shape | Verdict {
  const { records } = batch;
  if ('corners' in where) {
    const values = where.corners.map((column) => records.field({ column, kind: 'number' }).x[row]);
    const verdicts = where.corners
      .filter((_, i) => Number.isNaN(values[i]))
      .map((column) => judgeValue(batch, row, column, 'number'));
    return (
      verdicts.find(({ kind }) => kind !== 'missing') ??
      verdicts.at(0) ??
      boxOfCorners(values[0], values[1], values[2], values[3])
    );
  }
  const text = records.fieldText(row, where.text);
  const label = labelOf(batch, where.text);
  if (text.length < 20 && isMissing(text)) return NO_AREA;
  if (!where.isWkt) return parseRectangle(text) ?? malformed(`${label} is not a rectangle x1,y1,x2,y2`);
  const system = /^\s*SRID=(\d+)/i.exec(text)?.[1];
  if (system && !isGeographic(system)) zones.projection = `SRID ${system}`;
  try {
    const polygons = polygonsOfWkt(text);
    return polygons.length > 0 ? polygons : NO_AREA;
  } catch (error) {
    return malformed(`${label} is not well-known text: ${errorMessage(error)}`);
  }
}

function parseRectangle(text: string): Shape | undefined {
  const values = text.split(',').map(parseDecimal);
  return values.length === 4 && !values.some(Number.isNaN)
    ? boxOfCorners(values[0], values[1], values[2], values[3])
    : undefined;
}

/** Cuts the column out before csv-parse sees the row, since geometry is nearly all of such a file. */
function fieldsWithout(records: Records, rows: number[], column: number): string[][] {
  const { spans } = records.field({ column, kind: 'text' });
  const texts = rows.map(
    (row) =>
      records.bytes.toString('utf8', records.rows[ROW_WORDS * row + START], spans[2 * row]) +
      records.bytes.toString('utf8', spans[2 * row + 1], records.rows[ROW_WORDS * row + FIELDS_END]),
  );
  return splitRecords(texts, records.layout).map((fields) =>
    records.layout.columns.flatMap((_, i) => (i === column ? [] : [fields.at(i) ?? ''])),
  );
}

function chooseShapeColumns(file: TableFile, { corners }: ZoneOptions): ShapeColumns {
  if (corners) return { corners: corners.map((name) => findColumn(file, name, '--with-corners')) };
  const geometries = columnsWhere(file, isGeometryText);
  const areas = columnsWhere(file, (text) => isGeometryText(text) && /polygon/i.test(text));
  const keys = file.hasHeader ? file.columns.map(({ name }) => nameKey(name)) : [];
  const namedCorners = cornersByName(keys.length > 0 ? file.columns.map(({ name }) => name) : []);
  if (namedCorners && areas.length === 0) return { corners: namedCorners };
  const text =
    areas.at(0) ?? geometries.at(0) ?? keys.findIndex((key) => /^(?:wkt|geometry|geom|the_geom)$/.test(key));
  if (text >= 0) return { text, isWkt: true };
  const rectangles = columnsWhere(file, (value) => parseRectangle(value) !== undefined);
  if (rectangles.length > 0) return { text: rectangles[0], isWkt: false };
  const numeric = columnsWhere(file, isNumber);
  if (numeric.length === 4) return { corners: numeric };
  if (file.columns.length === 4 && !file.hasHeader) return { corners: [0, 1, 2, 3] };
  if (file.sample.length === 0) return { text: 0, isWkt: false };
  throw columnError(
    file,
    'found no column of well-known text and cannot tell the corners of the rectangles; name them with --with-corners X1,Y1,X2,Y2',
  );
}

function cornersByName(names: string[]): number[] | undefined {
  const all = namedPairs(names);
  const pairs = all.length === 2 ? all : all.filter(({ stem }) => /^(?:min|max|1|2)$/.test(stem));
  if (pairs.length === 2) return pairs.flatMap(({ x, y }) => [x, y]);
  const keys = names.map(nameKey);
  return SIDE_NAMES.map((sides) => sides.map((side) => keys.indexOf(side))).find(
    (found) => !found.includes(-1),
  );
}
