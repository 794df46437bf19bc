import { DataError } from '../../base/errors.js';
import { oncePerRun, type OnWarning } from '../../diagnostics/warnings.js';
import { isSameSystem } from '../../geometry/projection/conversions.js';
import { nameKey, withDistinctNames } from '../../table/names.js';
import { isNumeric, type Field } from '../../table/schema.js';
import type { Unpacked } from '../bytes/containers.js';
import { crsGiven } from '../crs.js';
import { ColumnError } from '../detect/columns.js';
import { listFiles, nameOf, type Input, type ListedInput } from '../inputs.js';
import { isJson } from '../json/signature.js';
import { layerWarnings } from '../layers.js';
import { completed, eachFile, openFile, optionsWithin } from '../open.js';
import { HeldBudget } from './budget.js';
import { isFromJson, jsonFlag, PLAIN } from './literals.js';
import { openOptionsOf } from './options.js';
import { readTableFeatures } from './table-features.js';
import type { FeatureOptions, HeldFeatures } from './feature-list.js';

/** Reads a file, or a folder of files, of any format into memory, each row with its geometry. */
export async function readHeldFeatures(
  input: Input,
  options: FeatureOptions,
  onWarning: OnWarning,
): Promise<HeldFeatures> {
  const budget = new HeldBudget(nameOf(input), options.memory);
  const warn = oncePerRun(onWarning);
  let all: HeldFeatures | undefined;
  for await (const listed of eachFile(listFiles([input]), openOptionsOf(options))) {
    const features = await readFeatureFile(listed, options, budget, warn);
    if (features && options.crs !== undefined) features.crs = crsGiven(options.crs, true);
    if (features) all = all ? combined(all, features, nameOf(listed.opened ?? listed.input)) : features;
  }
  all ??= {
    fields: ['x1', 'y1', 'x2', 'y2'].map((name) => ({ name, type: 'number' })),
    rows: [],
    geometries: [],
    leftOut: 0,
  };
  const code = options.areasOnly ? 'missing-zones' : 'missing-geometries';
  if (all.leftOut > 0) warn({ code, count: all.leftOut, file: nameOf(input) });
  return { ...all, fields: withDistinctNames([], all.fields) };
}

async function readFeatureFile(
  listed: ListedInput,
  options: FeatureOptions,
  budget: HeldBudget,
  warn: OnWarning,
): Promise<HeldFeatures | undefined> {
  const { opened: source } = listed;
  try {
    if (source?.member) budget.expectFeatures(source.size ?? 0);
    if (source && (await isJson(source)))
      return await readJsonFeatures(source, listed, options, budget, warn);
    const file = await openFile(listed, openOptionsOf(options, warn));
    return file && (await readTableFeatures(file, options, budget, warn));
  } finally {
    source?.stream.close();
  }
}

async function readJsonFeatures(
  source: Unpacked,
  listed: ListedInput,
  options: FeatureOptions,
  budget: HeldBudget,
  warn: OnWarning,
): Promise<HeldFeatures | undefined> {
  const opening = optionsWithin(source, openOptionsOf(options, warn));
  const records = await (await import('../json/records.js')).readJsonRecords(source, opening);
  if (records.kind !== 'json' && (options.corners ?? options.x ?? options.point) === undefined) {
    for (const warning of layerWarnings(records, opening))
      warn({ ...warning, file: source.name, isHeld: true });
    return (await import('../geojson/held.js')).readGeoJsonFeatures(
      source.name,
      records,
      options,
      budget,
      warn,
    );
  }
  const opened = await (await import('../json/open.js')).openJson(source, opening, records);
  const file = opened && completed(opened, 'json', listed, opening, source);
  try {
    return file && (await readTableFeatures(file, options, budget, warn));
  } catch (error) {
    // One object that is no row of zones was most likely meant to be GeoJSON.
    if (!(error instanceof ColumnError) || file?.sample.length !== 1 || records.kind !== 'json') throw error;
    throw (await import('../json/splitter.js')).notGeoJsonError(source.name);
  }
}

function combined(first: HeldFeatures, next: HeldFeatures, name: string): HeldFeatures {
  const sources = first.fields.map((field) =>
    next.fields.findIndex((own) => nameKey(own.name) === nameKey(field.name)),
  );
  if (sources.includes(-1) || sources.length !== next.fields.length) {
    throw new DataError(`${name}: its columns differ from those of the first file of zones`);
  }
  if (first.rows.length > 0 && next.rows.length > 0 && !isSameSystem(first.crs, next.crs))
    throw new DataError(
      `${name}: its coordinate system differs from that of the first file of zones; if they are in the same one, name it with --with-crs`,
    );
  return {
    fields: first.fields,
    ...((first.literals ?? next.literals) && combinedTypes(first, next, sources)),
    rows: first.rows.concat(next.rows.map((fields) => sources.map((column) => fields[column]))),
    geometries: first.geometries.concat(next.geometries),
    ...(first.ordinates && { ordinates: first.ordinates.concat(next.ordinates ?? []) }),
    leftOut: first.leftOut + next.leftOut,
    crs: first.crs ?? next.crs,
    ids: (first.ids ?? next.ids) && [first, next].flatMap(({ ids, rows }) => ids ?? rows.map(() => '')),
  };
}

/** `sources` are the columns of `next` in the order of `first`. */
function combinedTypes(
  first: HeldFeatures,
  next: HeldFeatures,
  sources: number[],
): Pick<HeldFeatures, 'fields' | 'literals'> {
  const width = sources.length;
  const hasJson = [first, next].some(({ literals }) => literals?.some(isFromJson));
  const flagsOf = ({ fields, rows, literals }: HeldFeatures, columns: number[]): Uint8Array =>
    Uint8Array.from(
      rows.flatMap((texts, row) =>
        columns.map((i) => {
          const flag = literals?.[row * width + i] ?? PLAIN;
          return hasJson ? jsonFlag(flag, texts[i], fields[i]) : flag;
        }),
      ),
    );
  // The first grows with every file, so its flags are worked out again only if they must change.
  const kept = !hasJson || isFromJson(first.literals?.at(0) ?? PLAIN) ? first.literals : undefined;
  const literals = Buffer.concat([kept ?? flagsOf(first, [...sources.keys()]), flagsOf(next, sources)]);
  if (!hasJson) return { fields: first.fields, literals };
  // A string in one file must not become a number because the other has numbers there.
  const fields = first.fields.map((field, i): Field =>
    isNumeric(field) && !isNumeric(next.fields[sources[i]]) ? { ...field, type: 'text' } : field,
  );
  return { fields, literals };
}
