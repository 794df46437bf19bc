import type { Warning } from '../../diagnostics/warnings.js';
import type { RandomAccess } from '../bytes/byte-stream.js';
import type { InputFile } from '../format.js';
import { loadCodecs } from './codecs.js';
import { parquetError } from './errors.js';
import { readFooter, rowGroupUnits } from './footer.js';
import { columnOf, geoMetadataOf } from './geoparquet.js';
import { isLeaf, leavesOf, type ParquetLayout, type ParquetUnit } from './layout.js';
import { readSample } from './sample.js';
import { nodesOf } from './schema.js';
import { RowGroupStatistics } from './statistics.js';

export type { ParquetLayout, ParquetUnit };

/** Reads the footer and the first rows. The file is not read again on this thread, except by a decoder. */
export async function openParquet(
  name: string,
  file: RandomAccess,
): Promise<InputFile<ParquetLayout, ParquetUnit>> {
  try {
    return await open(name, file);
  } catch (error) {
    throw parquetError(name, error);
  }
}

async function open(name: string, file: RandomAccess): Promise<InputFile<ParquetLayout, ParquetUnit>> {
  const metadata = await readFooter(file);
  const warnings: Warning[] = [];
  const geo = geoMetadataOf(metadata, (warning) => warnings.push(warning));
  const columns = nodesOf(metadata.schema).map(([node, element]) => columnOf(node, element, geo, metadata));
  const units = rowGroupUnits(
    metadata,
    columns.flatMap(({ node }) => leavesOf(node)),
    file.size,
  );
  const codecs = [...new Set(units.flatMap(({ chunks }) => chunks.map(({ codec }) => codec)))];
  const layout = { columns, codecs };
  await loadCodecs(codecs);
  const sample = await readSample(name, file, layout, units.at(0));
  for (const { field, node } of columns) if (isLeaf(node) && node.type.kind === 'wkb') field.isWkb = true;
  const fields = columns.map(({ field }) => field);
  const primary = fields.findIndex(
    ({ name, type }) => name === geo.primary_column && (type === 'point' || type === 'shape'),
  );

  let consumed = 0;
  return {
    name,
    fields,
    sample,
    primaryGeometry: primary < 0 ? undefined : primary,
    warnings,
    layout,
    *units() {
      for (const unit of units) {
        consumed = unit === units.at(-1) ? file.size : unit.end;
        yield unit;
      }
    },
    split,
    statistics: (unit) => new RowGroupStatistics(unit, columns, metadata, geo),
    consumed: () => consumed,
  };
}

export function split(unit: ParquetUnit, size: number): [ParquetUnit, ParquetUnit?] {
  const rows = unit.endRow - unit.firstRow;
  const taken = Math.max(1, Math.round((rows * size) / unit.size));
  if (taken >= rows) return [unit];
  const [middle, takenSize] = [unit.firstRow + taken, Math.round((unit.size * taken) / rows)];
  return [
    { ...unit, endRow: middle, size: takenSize },
    { ...unit, firstRow: middle, size: unit.size - takenSize },
  ];
}
