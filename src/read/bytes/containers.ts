import { DataError, fileError } from '../../base/errors.js';
import type { Warning } from '../../diagnostics/warnings.js';
import { ByteStream } from './byte-stream.js';
import { CompressionError } from './decompressor.js';
import type { ByteSource } from './sources.js';

const ascii = (text: string): number[] => [...Buffer.from(text, 'latin1')];

const SIGNATURES: [format: string, signature: number[]][] = [
  ['gzip', [0x1f, 0x8b]],
  ['zstd', [0x28, 0xb5, 0x2f, 0xfd]],
  // Skippable frames.
  ...Array.from({ length: 16 }, (_, i): [string, number[]] => ['zstd', [0x50 + i, 0x2a, 0x4d, 0x18]]),
  ['xls', [0xd0, 0xcf, 0x11, 0xe0]],
  ['xz', ascii('\xfd7zXZ')],
  ['7z', ascii('7z\xbc\xaf')],
  ['fgb', ascii('fgb\x03fgb')],
  ...Array.from('123456789', (level): [string, number[]] => ['bzip2', ascii(`BZh${level}1AY&SY`)]),
];

export const DECOMPRESSORS = {
  gzip: async () => new (await import('./gzip.js')).GzipDecoder(),
  zstd: async () => new (await import('./zstd.js')).ZstdDecoder(),
};
export type Compression = keyof typeof DECOMPRESSORS;

/** Decompresses a file on another thread, if there is one for it. */
export type DecompressElsewhere = (
  source: ByteSource,
  format: Compression,
) => Pick<ByteSource, 'stream' | 'consumed'> | undefined;

/** What to do with a file that is recognised but not read. */
export const FOREIGN_FORMATS: Record<string, string> = {
  xlsx: 'this is an Excel workbook (xlsx); save the sheet as CSV',
  xls: 'this is an Excel workbook (xls); save the sheet as CSV',
  xz: 'this is an xz file; pipe it in: xz -dc FILE | spatial ...',
  bzip2: 'this is a bzip2 file; pipe it in: bzip2 -dc FILE | spatial ...',
  '7z': 'this is a 7z archive; pipe it in: 7z e -so FILE | spatial ...',
  tar: 'this is a tar archive; unpack it, or pipe it in: tar -xOf FILE | spatial ...',
  fgb: 'this is FlatGeobuf; convert it: ogr2ogr out.gpkg FILE',
  kmz: 'this is KMZ, a zipped KML file; convert it: ogr2ogr out.gpkg FILE',
  gdb: 'this is an Esri file geodatabase; convert it: ogr2ogr out.gpkg FILE',
  dbf: "this is a dBASE table; if it is a shapefile's, give the .shp file, and else convert it: ogr2ogr out.csv FILE",
};

export interface Unpacked extends ByteSource {
  /** The layers that were taken off, outermost first. */
  compression: string[];
  /** If it comes from an archive. */
  member?: ArchiveMember;
}

export interface ArchiveMember {
  path: string;
  /** The members that could have been chosen. */
  layers: string[];
  /** The user's choice of a layer named this member, and not a layer inside it. */
  isNamed?: boolean;
  /** No other is read. */
  isAlone: boolean;
  /** About the archive. */
  warnings: Warning[];
}

/** Makes a test of whether a source starts with one of these signatures, which are in Latin-1. */
export function startsWith(...signatures: string[]): (source: ByteSource) => Promise<boolean> {
  const marks = signatures.map((text): [string, number[]] => [text, ascii(text)]);
  return async ({ stream }) => (await stream.startsWith(marks)) !== undefined;
}

/** It starts with a member, or if it has none with the end of its directory. */
export const isZip = startsWith('PK\x03\x04', 'PK\x05\x06');

/** Takes off any layers of compression, known by their first bytes and not by the file's name. Closes the source if it fails. */
export async function unpack(source: ByteSource, elsewhere?: DecompressElsewhere): Promise<Unpacked> {
  const unpacked: Unpacked = { ...source, compression: [] };
  try {
    await takeOffLayers(unpacked, elsewhere);
    return unpacked;
  } catch (error) {
    unpacked.stream.close();
    throw fileError(source.name, error);
  }
}

async function takeOffLayers(unpacked: Unpacked, elsewhere?: DecompressElsewhere): Promise<void> {
  const { name, compression } = unpacked;
  for (;;) {
    const { stream } = unpacked;
    let format = (await stream.startsWith(SIGNATURES))?.[0];
    if ((format === 'gzip' || format === 'zstd') && compression.length < 4) {
      const started = compression.length === 0 ? elsewhere?.(unpacked, format) : undefined;
      compression.push(format);
      unpacked.size = undefined;
      unpacked.stream = started?.stream ?? (await decompressed(stream, name, format));
      if (started) unpacked.consumed = started.consumed;
      continue;
    }
    const head = await stream.peek(1);
    if (/\.dbf$/i.test(name) && head.subarray(0, 32).includes(0)) format = 'dbf';
    if (head.toString('latin1', 257, 262) === 'ustar' && head[256] === 0) format = 'tar';
    if (format && format in FOREIGN_FORMATS) throw new DataError(`${name}: ${FOREIGN_FORMATS[format]}`);
    return;
  }
}

async function decompressed(stream: ByteStream, name: string, format: Compression): Promise<ByteStream> {
  const decoder = await DECOMPRESSORS[format]();
  async function* chunks(): AsyncGenerator<Buffer> {
    try {
      for await (const chunk of stream) yield* decoder.push(chunk);
      decoder.end();
    } catch (error) {
      throw error instanceof CompressionError ? fileError(name, error) : error;
    } finally {
      decoder.close();
    }
  }
  return new ByteStream(chunks(), () => {
    decoder.close();
    stream.close();
  });
}
