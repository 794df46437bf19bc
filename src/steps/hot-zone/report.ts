import { gather } from '../../base/arrays.js';
import type { Sum } from '../../expression/aggregates/sum.js';
import { areaOnEarth } from '../../geometry/area.js';
import { partsInWgs84, toWgs84 } from '../../geometry/projection/conversions.js';
import { HeldRowSet } from '../../read/held/row-set.js';
import { NumberColumn, rowSetOf } from '../../table/array-columns.js';
import { Batch } from '../../table/batch.js';
import { nameKey, withDistinctNames } from '../../table/names.js';
import type { Field, Schema } from '../../table/schema.js';
import { areaSchema, ROWS_PER_BATCH, type Report } from '../../write/report.js';
import { METRES_IN, type Unit } from '../../table/distances.js';
import type { Held } from '../held/kinds.js';
import { measuredColumns, type HotZoneStep } from './options.js';
import { arePoints, geometriesOf, PlaceColumn } from './places.js';

export function zoneSchema({ held, parameters: { sum, mean, density } }: HotZoneStep<Held>): Schema {
  const names = [
    ...(density ? ['area', 'density'] : []),
    ...sum.map((name) => `sum_${name.trim()}`),
    ...mean.map((name) => `mean_${name.trim()}`),
  ];
  const added: Field[] = [
    { name: 'count', type: 'integer' },
    ...names.map((name): Field => ({ name, type: 'number' })),
  ];
  const schema = areaSchema(
    [...held.rows.fields, ...withDistinctNames(held.rows.fields, added)],
    held.crs,
    held.dropped,
  );
  schema.hidden.push(...(held.featureIds?.fields ?? []));
  return arePoints(held) ? { ...schema, point: { point: ~0, latitudeFirst: false } } : schema;
}

/** `measures` are in the order of `measuredColumns`. */
export function zoneReport(
  step: HotZoneStep<Held>,
  counts: Float64Array,
  measures: Sum[],
  unplaced: number | undefined,
): Report {
  const { held, parameters, view } = step;
  const { density, within } = parameters;
  const order = Array.from(counts.keys());
  if (view.sort === 'count') order.sort((a, b) => counts[b] - counts[a]);
  if (view.top !== 'all') order.splice(view.top);
  const rows = Int32Array.from(order);

  const measureOf = (name: string): Sum => measures[measuredColumns(parameters).indexOf(nameKey(name))];
  const means = parameters.mean.map(measureOf);
  // A zone without values has a sum of 0 here, where `group` has NULL.
  const values = [
    counts,
    ...(density ? areasAndDensities(held, counts, density) : []),
    ...parameters.sum.map(measureOf).map(({ sums }) => counts.map((_, zone) => sums.total(zone))),
    ...means.map(({ sums, count }) => counts.map((_, zone) => sums.total(zone) / count.counts[zone])),
  ];
  const schema = zoneSchema(step);
  const firstMeasure = held.rows.fields.length;
  const columns = values.map((numbers, i) => new NumberColumn(schema.fields[firstMeasure + i], numbers));
  const slices = [new HeldRowSet(held.rows), rowSetOf(counts.length, columns)].map((set) => ({ set, rows }));
  const places = rowSetOf(counts.length, [new PlaceColumn(held)]);
  const hidden = held.featureIds ? [places, new HeldRowSet(held.featureIds)] : [places];
  const table = new Batch(
    rows.length,
    slices,
    hidden.map((set) => ({ set, rows })),
  );
  const firstMean = schema.fields.length - means.length;
  return {
    schema,
    batches: () => table.divided(ROWS_PER_BATCH),
    warnings: [],
    map: () => ({
      kind: 'zones',
      firstMeasure,
      sampleSizes: new Map(means.map(({ count }, i) => [firstMean + i, gather(count.counts, rows)])),
      densityUnit: density,
      within:
        within &&
        `${Number((within.length / METRES_IN[within.unit ?? 'm']).toPrecision(12))}${within.unit ?? ''}`,
      unplaced,
    }),
  };
}

/** A zone without an area has no density. */
function areasAndDensities(held: Held, counts: Float64Array, unit: Unit): Float64Array[] {
  const converter = toWgs84(held.crs);
  const areas = Float64Array.from(geometriesOf(held), (parts) =>
    parts.polygons.length > 0
      ? areaOnEarth(partsInWgs84(parts, converter).polygons) / METRES_IN[unit] ** 2
      : NaN,
  );
  return [areas, areas.map((area, zone) => (area > 0 ? counts[zone] / area : NaN))];
}
