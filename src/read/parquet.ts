import {
  parquetMetadataAsync,
  parquetRead,
  parquetSchema,
  type AsyncBuffer,
  type FileMetaData,
} from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { DataError, errorMessage } from '../base/errors.js';
import { BLOCK_BYTES } from './blocks.js';
import { joinFields, quoteField } from './csv.js';
import type { Block, Layout } from './layout.js';
import { formatterFor, TIMES_AS_TEXT } from './parquet-values.js';
import type { RandomAccess } from './sources.js';
import type { TableFile } from './table-file.js';

const SAMPLE_ROWS = 100;

/** Presents a Parquet file as CSV, one row group at a time. */
export async function openParquet(name: string, source: RandomAccess, close: () => void): Promise<TableFile> {
  const { size } = source;
  const file: AsyncBuffer = {
    byteLength: size,
    async slice(start, end = size) {
      const bytes = await source.read(start, end);
      if (bytes.length < end - start) throw new Error('it ends early');
      return (bytes.length === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes)).buffer as ArrayBuffer;
    },
  };
  const metadata = await guarded(name, () => parquetMetadataAsync(file));
  const elements = parquetSchema(metadata).children.map(({ element }) => element);
  const names = elements.map((element) => element.name);
  const formatters = elements.map(formatterFor);
  const read = (column: number, rowStart: number, rowEnd: number): Promise<ArrayLike<unknown>> =>
    guarded(name, () => readColumn(file, metadata, names[column], rowStart, rowEnd));

  const sampled = Math.min(
    SAMPLE_ROWS,
    Number(metadata.row_groups.find((group) => group.num_rows > 0)?.num_rows ?? 0),
  );
  const sample = Array.from({ length: sampled }, (): string[] => []);
  for (let column = 0; column < names.length && sampled > 0; column++) {
    const values = await read(column, 0, sampled);
    sample.forEach((row, i) => row.push(formatters[column].format(values[i])));
  }
  const layout: Layout = {
    delimiter: ',',
    lineEnd: '\n',
    columns: names.map((columnName, i) => ({
      name: columnName,
      numeric: formatters[i].numeric,
      decimal: '.',
    })),
    header: `${joinFields(names, ',')}\n`,
    preamble: [],
  };

  let rowsRead = 0;
  async function* blocks(needed = names.map((_, i) => i)): AsyncGenerator<Block> {
    for (const group of metadata.row_groups) {
      const count = Number(group.num_rows);
      const columns: (ArrayLike<unknown> | undefined)[] = [];
      for (const column of count > 0 ? needed : [])
        columns[column] = await read(column, rowsRead, rowsRead + count);
      let text = '';
      for (let row = 0; row < count; row++) {
        let line = '';
        for (let column = 0; column < names.length; column++) {
          const { format, numeric } = formatters[column];
          const values = columns[column];
          if (column > 0) line += ',';
          if (values) line += numeric ? format(values[row]) : quoteField(format(values[row]), ',');
        }
        // A blank line would be skipped, where a null in the only column is a missing point.
        text += `${line || '""'}\n`;
        if (text.length < BLOCK_BYTES / 2 && row + 1 < count) continue;
        yield { bytes: Buffer.from(text) };
        text = '';
      }
      rowsRead += count;
    }
  }

  const reasons = { delimiter: 'Parquet rows are written as CSV', header: 'the schema' };
  return {
    name,
    hasHeader: true,
    columns: layout.columns,
    sample,
    layout,
    skipLines: 1,
    detected: {
      format: 'parquet',
      compression: [],
      encoding: 'utf-8',
      isPlain: false,
      skipBytes: 0,
      reasons,
    },
    blocks,
    consumed: () => (size * rowsRead) / (Number(metadata.num_rows) || 1),
    close,
  };
}

/** The values of one column in a range of rows within one row group. */
async function readColumn(
  file: AsyncBuffer,
  metadata: FileMetaData,
  column: string,
  rowStart: number,
  rowEnd: number,
): Promise<ArrayLike<unknown>> {
  const chunks: { columnData: ArrayLike<unknown>; rowStart: number }[] = [];
  await parquetRead({
    file,
    metadata,
    compressors,
    parsers: TIMES_AS_TEXT,
    columns: [column],
    rowStart,
    rowEnd,
    onChunk: (chunk) => chunks.push(chunk),
  });
  const values = new Array<unknown>(rowEnd - rowStart);
  let filled = 0;
  for (const { columnData, rowStart: first } of chunks) {
    const end = Math.min(first + columnData.length, rowEnd);
    for (let row = Math.max(first, rowStart); row < end; row++, filled++)
      values[row - rowStart] = columnData[row - first];
  }
  if (filled !== values.length) throw new Error(`column ${column} has fewer values than rows`);
  return values;
}

async function guarded<T>(name: string, read: () => Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    throw new DataError(`${name}: the Parquet file is damaged or cut short (${errorMessage(error)})`, {
      cause: error,
    });
  }
}
