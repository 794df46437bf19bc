import { DataError, errorCode, errorMessage } from '../base/errors.js';
import { asBuffer } from '../base/arrays.js';
import { ByteStream } from './byte-stream.js';

const ascii = (text: string): number[] => [...Buffer.from(text, 'latin1')];

const SIGNATURES: [format: string, signature: number[]][] = [
  ['gzip', [0x1f, 0x8b]],
  ['zstd', [0x28, 0xb5, 0x2f, 0xfd]],
  ['zstd', [0x50, 0x2a, 0x4d, 0x18]],
  ['parquet', ascii('PAR1\x15')],
  ['parquet', ascii('PAR1\x19')],
  ['zip', ascii('PK\x03\x04')],
  ['xls', [0xd0, 0xcf, 0x11, 0xe0]],
  ['xz', ascii('\xfd7zXZ')],
  ['7z', ascii('7z\xbc\xaf')],
  ['shapefile', [0, 0, 0x27, 0x0a]],
  ['sqlite', ascii('SQLite format 3\0')],
  ...Array.from('123456789', (level): [string, number[]] => ['bzip2', ascii(`BZh${level}1AY&SY`)]),
];

const ADVICE: Record<string, string> = {
  zip: 'this is a zip archive; unpack it, or pipe it in: unzip -p FILE | spatial ...',
  xlsx: 'this is an Excel workbook (xlsx); save the sheet as CSV',
  xls: 'this is an Excel workbook (xls); save the sheet as CSV',
  xz: 'this is an xz file; pipe it in: xz -dc FILE | spatial ...',
  bzip2: 'this is a bzip2 file; pipe it in: bzip2 -dc FILE | spatial ...',
  '7z': 'this is a 7z archive; pipe it in: 7z e -so FILE | spatial ...',
  tar: 'this is a tar archive; unpack it, or pipe it in: tar -xOf FILE | spatial ...',
  shapefile: 'this is a shapefile; convert it to CSV or GeoJSON, for example with ogr2ogr',
  sqlite: 'this is an SQLite database or a GeoPackage; export it as CSV or GeoJSON',
};

export interface Unpacked {
  stream: ByteStream;
  compression: string[];
  isParquet: boolean;
}

/** Takes off any layers of compression, known by their first bytes and not by the file's name. */
export async function unpack(stream: ByteStream, name: string): Promise<Unpacked> {
  const compression: string[] = [];
  for (;;) {
    let format = (await stream.startsWith(SIGNATURES))?.[0];
    if ((format === 'gzip' || format === 'zstd') && compression.length < 4) {
      compression.push(format);
      stream =
        format === 'gzip' ? await gunzip(stream, name) : new ByteStream(unzstd(stream, name), stream.close);
      continue;
    }
    const head = await stream.peek(1);
    if (
      format === 'zip' &&
      /\[Content_Types\]|xl\/|_rels\/|docProps\//.test(head.toString('latin1', 0, 4096))
    )
      format = 'xlsx';
    if (head.toString('latin1', 257, 262) === 'ustar' && head[256] === 0) format = 'tar';
    if (format && format in ADVICE) throw new DataError(`${name}: ${ADVICE[format]}`);
    return { stream, compression, isParquet: format === 'parquet' };
  }
}

/** Inflates on the thread pool, a few chunks ahead of the reader. */
async function gunzip(stream: ByteStream, name: string): Promise<ByteStream> {
  const { createGunzip } = await import('node:zlib');
  const options = { chunkSize: 1 << 20, readableHighWaterMark: 1 << 22 };
  const inflater = createGunzip(options);
  async function feed(): Promise<void> {
    for await (const chunk of stream) {
      await new Promise((resolve) => inflater.write(chunk, resolve));
      if (inflater.destroyed) return;
    }
    inflater.end();
  }
  async function* chunks(): AsyncGenerator<Buffer> {
    feed().catch((error: unknown) => inflater.destroy(error as Error));
    try {
      yield* inflater;
    } catch (error) {
      if (!errorCode(error)?.startsWith('Z_')) throw error;
      throw damaged(name, 'gzip', errorCode(error) === 'Z_BUF_ERROR', error);
    }
  }
  return new ByteStream(chunks(), () => {
    inflater.destroy();
    stream.close();
  });
}

async function* unzstd(stream: ByteStream, name: string): AsyncGenerator<Buffer> {
  const { Decompress, ZstdErrorCode } = await import('fzstd');
  const ready: Buffer[] = [];
  const decompressor = new Decompress((bytes) => ready.push(asBuffer(bytes)));
  const push = (bytes: Uint8Array, last: boolean): Buffer[] => {
    try {
      decompressor.push(bytes, last);
    } catch (error) {
      throw damaged(name, 'zstd', errorCode(error) === String(ZstdErrorCode.UnexpectedEOF), error);
    }
    return ready.splice(0);
  };
  // The decompressor keeps what it is given and expands all of it at once, so it gets small copies.
  const slice = 4096;
  for await (const chunk of stream) {
    for (let at = 0; at < chunk.length; at += slice)
      yield* push(new Uint8Array(chunk.subarray(at, at + slice)), false);
  }
  yield* push(new Uint8Array(), true);
}

function damaged(name: string, format: string, isCut: boolean, cause: unknown): DataError {
  const what = isCut ? 'ends early; the file is cut short' : `is damaged (${errorMessage(cause)})`;
  return new DataError(`${name}: the ${format} data ${what}`, { cause });
}
