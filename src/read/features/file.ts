import { sequence } from '../../base/arrays.js';
import { geometryTypeOf } from '../../geometry/encoding/text.js';
import { Batch } from '../../table/batch.js';
import { withDistinctNames } from '../../table/names.js';
import type { Field } from '../../table/schema.js';
import type { Crs } from '../crs.js';
import type { Decoder, InputFile } from '../format.js';
import { keptUnit, splitFrames, type FrameUnit } from './frames.js';

const SAMPLE_ROWS = 100;
const SAMPLE_BYTES = 1 << 16;
const MAX_SAMPLED_GEOMETRY_LENGTH = 1000;

/** The column that follows a feature's properties. */
export function geometryField(properties: Field[], crs: Crs, hasMeasures = false): Field {
  return withDistinctNames(properties, [
    { name: 'geometry', type: 'shape', isFeatureGeometry: true, crs, ...(hasMeasures && { hasMeasures }) },
  ])[0];
}

export const ID_FIELD: Field = { name: 'id', type: 'text', isGuessed: true, decimalMark: '.' };

/** Samples the first of `units`. If its geometry is all points, so is the type of that field. */
export async function featureFile<Layout extends { fields: Field[] }>(
  name: string,
  layout: Layout,
  units: AsyncGenerator<FrameUnit>,
  decoder: Decoder<FrameUnit>,
): Promise<InputFile<Layout, FrameUnit>> {
  const { fields } = layout;
  const first = await units.next();
  const head = first.done ? [] : [keptUnit(first.value)];
  const sample = head
    .flatMap((unit) => [...decoder.decode(splitFrames(unit, SAMPLE_BYTES)[0])])
    .flatMap((rows) =>
      Batch.of(rows)
        .select(sequence(Math.min(rows.count, SAMPLE_ROWS)))
        .rows(),
    )
    .map((row) => row.slice(0, fields.length));
  const geometry = fields.findIndex((field) => field.isFeatureGeometry);
  if (geometry >= 0) {
    for (const row of sample) row[geometry] = row[geometry].slice(0, MAX_SAMPLED_GEOMETRY_LENGTH);
    const types = new Set(sample.flatMap((row) => geometryTypeOf(row[geometry]) ?? []));
    if (types.size === 1 && types.has('Point')) fields[geometry].type = 'point';
  }
  return {
    name,
    fields,
    sample,
    primaryGeometry: geometry < 0 ? undefined : geometry,
    // A frame says how far it is from the one before, and the first how far from line 0.
    firstLine: 0,
    warnings: [],
    layout,
    async *units() {
      yield* head;
      yield* units;
    },
    split: splitFrames,
  };
}
