import { asBuffer } from '../../base/arrays.js';
import { DataError, errorMessage, UsageError } from '../../base/errors.js';
import { counted } from '../../base/words.js';
import type { OnWarning } from '../../diagnostics/warnings.js';
import { POINTS_AS_ZONES } from '../../diagnostics/wordings/columns.js';
import { polygonsOfGeometry, wktOfGeometry } from '../../geometry/encoding/geojson.js';
import { ordinatesOfGeometry } from '../../geometry/encoding/ordinates.js';
import { areaParts, isEmpty, partsOfGeometry } from '../../geometry/encoding/parts.js';
import type { Field } from '../../table/schema.js';
import { framesIn } from '../features/frames.js';
import type { HeldBudget } from '../held/budget.js';
import type { FeatureOptions, HeldFeatures } from '../held/feature-list.js';
import type { JsonRecords } from '../json/records.js';
import { notGeoJsonError } from '../json/splitter.js';
import {
  fieldOfJson,
  hasLegacyBytes,
  isJsonNumber,
  isJsonString,
  parseRecord,
  textOfBytes,
  type JsonObject,
} from '../json/values.js';
import { featureOf, type Feature } from './feature.js';

/** Every zone has a field for every key, so keys that differ by feature take quadratic room. */
const MAX_ABSENT_PROPERTIES = 25_000_000;

/** Unlike a streamed file's, the columns and their types come from just the features that are kept, and from all of those. */
export async function readGeoJsonFeatures(
  name: string,
  records: JsonRecords,
  options: FeatureOptions,
  budget: HeldBudget,
  warn: OnWarning,
): Promise<HeldFeatures> {
  const properties: Map<string, unknown>[] = [];
  const geometries: HeldFeatures['geometries'] = [];
  const ordinates: HeldFeatures['ordinates'] = options.readsOrdinates ? [] : undefined;
  const ids: string[] = [];
  let [count, points] = [0, 0];
  for await (const feature of featuresIn(name, records, budget, warn)) {
    const { geometry, id } = feature;
    count++;
    if (geometry?.type === 'Point') points++;
    try {
      const parts = options.areasOnly ? areaParts(polygonsOfGeometry(geometry)) : partsOfGeometry(geometry);
      if (isEmpty(parts) && !options.isGeometryOptional) continue;
      const own = new Map(Object.entries(feature.properties ?? {}));
      // A feature with nothing else to its name is known by its id.
      if (own.size === 0 && id !== undefined) own.set('id', id);
      // Without Z, or stored partials would no longer know these zones as their own.
      if (options.geometry && geometry)
        own.set(own.has('geometry') ? 'geometry_2' : 'geometry', wktOfGeometry(geometry));
      geometries.push(parts);
      ordinates?.push(ordinatesOfGeometry(geometry));
      ids.push(fieldOfJson(id));
      properties.push(own);
    } catch (error) {
      throw new DataError(`${name}: feature ${count}: ${errorMessage(error)}`);
    }
  }
  if (options.areasOnly && geometries.length === 0 && points > 0)
    throw new UsageError(`${name}: ${POINTS_AS_ZONES}`);
  const keys = new Set<string>();
  for (const own of properties) for (const key of own.keys()) keys.add(key);
  // The geometry comes last, even if later features bring new properties.
  if (options.geometry && keys.delete('geometry')) keys.add('geometry');
  checkAbsentProperties(properties, keys.size, name);
  return {
    ...tableOf(properties, [...keys]),
    ids: ids.some(Boolean) ? ids : undefined,
    geometries,
    ...(ordinates && { ordinates }),
    leftOut: count - geometries.length,
    crs: records.crs(),
  };
}

async function* featuresIn(
  name: string,
  records: JsonRecords,
  budget: HeldBudget,
  warn: OnWarning,
): AsyncGenerator<Feature> {
  let linesBefore = 0;
  for await (const unit of records.units()) {
    const bytes = asBuffer(unit.bytes);
    const frames = framesIn(bytes);
    budget.addFeatures(frames.length, unit.size);
    for (const { start, end, line } of frames) {
      const text = textOfBytes(bytes, start, end);
      if (hasLegacyBytes(bytes, start, end, text))
        warn({ code: 'fallback-encoding', file: name, isHeld: true });
      const record =
        text === 'null' ? { type: 'Feature' } : parseRecord(text, `${name}:${linesBefore + line}`);
      // A collection comes whole if it is an item of an array.
      const isCollection = record.type === 'FeatureCollection' && Array.isArray(record.features);
      for (const item of isCollection ? (record.features as (JsonObject | null)[]) : [record]) {
        const feature = featureOf(item ?? {});
        if (!feature) throw notGeoJsonError(`${name}:${linesBefore + line}`);
        yield feature;
      }
    }
    linesBefore += frames.at(-1)?.line ?? 0;
  }
}

function checkAbsentProperties(properties: Map<string, unknown>[], keyCount: number, name: string): void {
  const absent = properties.reduce((sum, own) => sum + keyCount - own.size, 0);
  if (absent <= MAX_ABSENT_PROPERTIES) return;
  throw new DataError(
    `${name}: its ${counted(properties.length, 'zone')} have ${counted(keyCount, 'different property name')}, ` +
      `which as columns leave more than the limit of ${MAX_ABSENT_PROPERTIES / 1e6} million fields empty; ` +
      'keep only the properties you need',
  );
}

function tableOf(
  properties: Map<string, unknown>[],
  keys: string[],
): Pick<HeldFeatures, 'fields' | 'rows' | 'literals'> {
  const fields = keys.map((name): Field => ({ name, type: 'number', isGuessed: true, decimalMark: '.' }));
  const columnOf = new Map(keys.map((key, column) => [key, column]));
  // An absent property is null.
  const literals = new Uint8Array(properties.length * keys.length).fill(1);
  const rows = properties.map((own, row) => {
    const texts = keys.map(() => '');
    for (const [key, value] of own) {
      const column = columnOf.get(key) ?? 0;
      texts[column] = fieldOfJson(value);
      if (isJsonString(value)) literals[row * keys.length + column] = 0;
      if (value !== null && !isJsonNumber(value)) fields[column].type = 'text';
    }
    return texts;
  });
  return { fields, rows, literals };
}
