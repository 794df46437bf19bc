import type { Warning } from '../diagnostics/warnings.js';
import type { Batch } from '../table/batch.js';
import { PLAIN_CSV, type Field, type Schema } from '../table/schema.js';
import type { MapSource } from './map/source.js';

export const ROWS_PER_BATCH = 8192;
export const AREA_FIELD: Field = { name: 'geometry', type: 'shape' };

/** What a map says of the run that made it. */
export interface RunDescription {
  settings: [name: string, value: string][];
  warnings: Warning[];
}

/** The table that an aggregate ends with. */
export interface Report {
  schema: Schema;
  /** Made on demand, since there may be millions of rows. Each is valid until the next, and it may be called again. */
  batches(): Iterable<Batch>;
  warnings: Warning[];
  /** What a map needs beyond the rows and their areas. Absent if there is no map of this table. */
  map?(): MapSource;
}

/** A table whose rows each have an area, as their one hidden column. */
export function areaSchema(fields: Field[], crs?: Field['crs'], dropped?: Field['dropped']): Schema {
  return { fields, hidden: [{ ...AREA_FIELD, crs, dropped }], shape: ~0, spelling: PLAIN_CSV };
}

export function rowCountOf(report: Report): number {
  let count = 0;
  for (const batch of report.batches()) count += batch.count;
  return count;
}

/** Zones that later steps have chosen or sorted are still a map of zones. Undefined for a table of other rows. */
export function mapSourceOf(report: Report): MapSource | undefined {
  if (report.map) return report.map();
  const firstMeasure = report.schema.fields.findLastIndex(({ name }) => name === 'count');
  return report.schema.shape !== undefined && firstMeasure >= 0 ? { kind: 'zones', firstMeasure } : undefined;
}
