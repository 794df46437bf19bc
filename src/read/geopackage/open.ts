import { statSync } from 'node:fs';
import { DataError } from '../../base/errors.js';
import { quoted } from '../../base/words.js';
import type { Field, FieldType } from '../../table/schema.js';
import type { Unpacked } from '../bytes/containers.js';
import { seekable } from '../bytes/spool.js';
import { crsNamed, crsOfWkt, type Crs } from '../crs.js';
import { featureFile, geometryField } from '../features/file.js';
import { FrameWriter, type FrameUnit } from '../features/frames.js';
import type { InputFile } from '../format.js';
import { chooseLayer } from '../layers.js';
import type { OpenOptions } from '../options.js';
import { geoPackageDecoder, type GeoPackageLayout } from './decoder.js';
import { SqliteFile, type SqlRow, type SqlTable } from './sqlite-file.js';
import type { SqlColumn } from './sqlite-schema.js';

const TYPES: [declared: RegExp, FieldType][] = [
  [/^BOOLEAN$/, 'boolean'],
  [/^(?:TINY|SMALL|MEDIUM|BIG)?INT(?:EGER)?$/, 'integer'],
  [/^(?:FLOAT|DOUBLE|REAL)$/, 'number'],
  [/^DATE$/, 'date'],
  [/^DATETIME$/, 'time'],
];

export async function openGeoPackage(
  source: Unpacked,
  options: OpenOptions,
): Promise<InputFile<GeoPackageLayout, FrameUnit>> {
  const { name } = source;
  refuseOpenDatabase(source);
  const file = await seekable(source);
  const database = await SqliteFile.open(name, file);
  const { layer, layers } = await findLayer(name, database, options);
  const table = database.table(layer);
  if (!table)
    throw new DataError(
      `${name}: the layer ${quoted(layer)} is a view or no plain table; copy it into one with ogr2ogr`,
    );
  const { columns } = table;
  const declared = (await database.all(database.table('gpkg_geometry_columns'))).find((row) =>
    isSame(row.table_name, layer),
  );
  const geometry = columns.findIndex((column) => declared && isSame(declared.column_name, column.name));
  // A key with another name than the usual one was a column of the data before it became the key.
  const positions = [...columns.keys()].filter(
    (i) => i !== geometry && !(columns[i].isRowId && isSame(columns[i].name, 'fid') && columns.length > 2),
  );
  const fields = positions.map((i) => fieldOf(columns[i]));
  if (geometry >= 0) {
    fields.push(
      geometryField(fields, await crsOf(database, Number(declared?.srs_id)), Number(declared?.m) > 0),
    );
    positions.push(geometry);
  }
  const layout = { fields, positions, columns };
  return {
    ...(await featureFile(name, layout, unitsOf(database, table), geoPackageDecoder(name, layout))),
    layer,
    layers,
    idColumn: fields.length,
    consumed: file === source.file ? () => database.consumed : undefined,
  };
}

/** Changes that a program has not yet merged are in a file beside the database, which alone would be stale or torn. */
function refuseOpenDatabase({ name, path }: Unpacked): void {
  if (path === undefined) return;
  const log = [`${path}-wal`, `${path}-journal`].find(
    (each) => statSync(each, { throwIfNoEntry: false })?.size,
  );
  if (log)
    throw new DataError(
      `${name}: some of its changes are still in ${log}; close the program that has it open, or copy it with ogr2ogr`,
    );
}

/** Tables of attributes, such as QGIS's styles, count only if they are named or there are no features. */
async function findLayer(
  name: string,
  database: SqliteFile,
  options: OpenOptions,
): Promise<{ layer: string; layers: string[] }> {
  const table = database.table('gpkg_contents');
  if (!table)
    throw new DataError(`${name}: this is an SQLite database but no GeoPackage; export its table as CSV`);
  const contents = await database.all(table);
  const [features, attributes] = ['features', 'attributes'].map((type) =>
    contents.filter((row) => isSame(row.data_type, type)).map((row) => String(row.table_name)),
  );
  const layers = [...features, ...attributes];
  if (layers.length === 0) throw new DataError(`${name}: the GeoPackage has no layer of features`);
  return { layer: chooseLayer(name, layers, options, features.length > 0 ? features : layers), layers };
}

async function crsOf(database: SqliteFile, id: number): Promise<Crs> {
  const system = (await database.all(database.table('gpkg_spatial_ref_sys'))).find(
    (row) => row.srs_id === id,
  );
  // The standard keeps 0 and -1 for an undefined system, and GDAL has one of its own.
  if (id <= 0 || system?.srs_name === 'Undefined SRS') return undefined;
  if (!system) return { name: `system ${id} of the GeoPackage` };
  const code = isSame(system.organization, 'EPSG')
    ? `EPSG:${String(system.organization_coordsys_id)}`
    : undefined;
  if (code && !crsNamed(code)) return undefined;
  const text = [system.definition, system.definition_12_063].find(
    (each) => typeof each === 'string' && each.includes('['),
  );
  return text ? crsOfWkt(String(text), code) : crsNamed(code ?? String(system.srs_name));
}

function fieldOf({ name, type: declared }: SqlColumn): Field {
  const type = TYPES.find(([pattern]) => pattern.test(declared))?.[1] ?? 'text';
  // Times are stored as text, with an offset or without.
  return { name, type, isGuessed: type === 'time', decimalMark: '.' };
}

async function* unitsOf(database: SqliteFile, table: SqlTable): AsyncGenerator<FrameUnit> {
  const frames = new FrameWriter();
  for await (const rows of database.rows(table)) {
    for (const pieces of rows) frames.add(1, ...pieces);
    if (frames.isFull) yield* frames.take();
  }
  yield* frames.take();
}

function isSame(value: SqlRow[string], name: string): boolean {
  return String(value).toLowerCase() === name.toLowerCase();
}
