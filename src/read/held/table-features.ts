import { DataError } from '../../base/errors.js';
import { severityOf } from '../../diagnostics/faults.js';
import type { OnWarning, Warning } from '../../diagnostics/warnings.js';
import { areaParts } from '../../geometry/encoding/parts.js';
import { isSameSystem } from '../../geometry/projection/conversions.js';
import { WGS84 } from '../../geometry/projection/system.js';
import { stringsOf } from '../../table/texts.js';
import { Ledger } from '../check/ledger.js';
import { recordsOf } from '../check/records.js';
import { countRows, emptyTally, faultCounter, STOP_AT_FAULTS } from '../check/tally.js';
import type { Crs } from '../crs.js';
import { ColumnError, columnsOfPoint } from '../detect/columns.js';
import { holdsPoints } from '../detect/point.js';
import { chooseGeometry, chooseShape, pointsAsZonesError } from '../detect/shape.js';
import type { OpenFile } from '../open.js';
import { scanFile } from '../scan.js';
import type { HeldBudget } from './budget.js';
import type { FeatureOptions, HeldFeatures } from './feature-list.js';
import { geometryReader, type GeometryColumns } from './geometry-reader.js';
import { LiteralsBuilder } from './literals.js';
import { readOrdinates } from './ordinates.js';

const NO_GEOMETRY = areaParts([]);

/** Reads the features in a file of rows. */
export async function readTableFeatures(
  file: OpenFile,
  options: FeatureOptions,
  budget: HeldBudget,
  warn: OnWarning,
): Promise<HeldFeatures> {
  const { columns: where, warnings } = chooseColumns(file, options);
  const [used, names] = columnsUsed(where);
  const declared = used.length > 0 ? file.fields[used[0]] : undefined;
  if (declared?.hasSphericalEdges) warnings.push({ code: 'spherical-edges' });
  for (const warning of [...file.warnings, ...warnings]) warn({ ...warning, file: file.name, isHeld: true });

  const fields = file.fields.map((field, i) =>
    file.hasHeader || !used.includes(i) ? field : { ...field, name: names[used.indexOf(i)] },
  );
  const isText = where && 'text' in where;
  const dropped = isText && where.isGeometry && !options.geometry ? where.text : undefined;
  const kept = [...fields.keys()].filter((column) => column !== dropped);
  const { idColumn } = file;
  const features: HeldFeatures = {
    fields: kept.map((i) => fields[i]),
    rows: [],
    ids: idColumn === undefined ? undefined : [],
    geometries: [],
    ...(options.readsOrdinates && { ordinates: [] }),
    leftOut: 0,
    crs: declared?.crs,
  };
  /** By the first SRID. */
  let named: { crs: Crs } | undefined;
  const ledger = new Ledger(true);
  const literals = new LiteralsBuilder();

  for await (const { rows, batch, place, size } of scanFile(file)) {
    budget.addFeatures(batch.count, size);
    const tally = emptyTally();
    const onFault = faultCounter(tally, STOP_AT_FAULTS);
    const records = recordsOf(rows);
    const needed = used.map((column) => batch.locate(column)[0].field);
    const geometryAt = geometryReader(batch, where, options.areasOnly ?? false, (crs) => {
      if (options.crs !== undefined) return;
      const first = (named ??= { crs }).crs;
      if (first?.name !== crs?.name && !isSameSystem(first, crs)) {
        const names = [first, crs].map((each) => each?.name ?? WGS84.name);
        throw new DataError(`${file.name}: it has geometry in both ${names.join(' and ')}`);
      }
      features.crs ??= crs;
    });
    const found: number[] = [];
    for (let row = 0; row < batch.count; row++) {
      let geometry = records.judgeForm(row, needed) ?? geometryAt(row);
      if ('code' in geometry) geometry = records.judgeNonData(row) ?? geometry;
      if (options.isGeometryOptional && 'code' in geometry && severityOf(geometry) === 'missing')
        geometry = geometry.code === 'empty-row' ? geometry : NO_GEOMETRY;
      if (!('code' in geometry)) {
        found.push(row);
        features.geometries.push(geometry);
      } else if (!onFault(geometry, records, row)) break;
    }
    const positions = Int32Array.from(found);
    if (features.ordinates)
      for (const own of readOrdinates(batch.select(positions), used.length === 1 ? used[0] : undefined))
        features.ordinates.push(own);
    const properties = batch.withSlices(kept.map((column) => batch.slice(column))).select(positions);
    literals.add(properties);
    for (const texts of properties.rows()) {
      budget.addRow(texts);
      features.rows.push(texts);
    }
    if (idColumn !== undefined)
      for (const id of stringsOf(rows.columns[idColumn].texts(positions))) features.ids?.push(id);
    countRows(tally, rows);
    ledger.record(tally, place);
  }
  if (options.areasOnly && features.rows.length === 0 && isText && holdsPoints(file))
    throw pointsAsZonesError(file);
  for (const warning of ledger.takeWarnings()) if (warning.code !== 'missing-rows') warn(warning);
  return { ...features, literals: literals.finish(), leftOut: ledger.stats.missing };
}

function chooseColumns(
  file: OpenFile,
  options: FeatureOptions,
): { columns?: GeometryColumns; warnings: Warning[] } {
  const mayLack = options.isGeometryOptional && (options.corners ?? options.x ?? options.point) === undefined;
  try {
    const chosen = options.areasOnly ? chooseShape(file, options.corners) : chooseGeometry(file, options);
    // Where no geometry is needed, columns that are only numbers are not guessed to be one.
    return mayLack && chosen.warnings.length > 0 ? { warnings: [] } : chosen;
  } catch (error) {
    if (mayLack && error instanceof ColumnError) return { warnings: [] };
    throw error;
  }
}

/** The columns of the geometry, and the names that they get in a file without a header. */
function columnsUsed(where: GeometryColumns | undefined): [number[], string[]] {
  if (!where) return [[], []];
  if ('corners' in where) return [where.corners, ['x1', 'y1', 'x2', 'y2']];
  if ('text' in where) return [[where.text], [where.isGeometry ? 'geometry' : 'rectangle']];
  return [columnsOfPoint(where.points), 'x' in where.points ? ['x', 'y'] : ['point']];
}
