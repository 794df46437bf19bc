import type { Decoder, InputFile, ReadAt } from './format.js';
import { startsWith, type Unpacked } from './bytes/containers.js';
import type { OpenOptions } from './options.js';
import { csvDecoder } from './csv/decoder.js';
import { csvSplitter, openCsv } from './csv/open.js';
import { isJson } from './json/signature.js';
import { isParquet, randomAccessOf } from './parquet/signature.js';

type Split = InputFile['split'];

/** A format that rows are read from. Load anything large only in `open` and `decoder`, so that start-up stays short. */
export interface InputFormat {
  /** Looks at the first bytes, after any compression is taken off, without consuming them. */
  recognises?(source: Unpacked): Promise<boolean>;
  /** Undefined for a file with no rows and no header. */
  open?(source: Unpacked, options: OpenOptions): Promise<InputFile | undefined>;
  /** Gives `InputFile.split` by the layout alone, so that another thread can open the file. See `preload`. */
  splitter?(layout: never): Promise<Split> | Split;
  decoder(name: string, layout: never, read: ReadAt): Promise<Decoder> | Decoder;
}

/** The first that recognises a file reads it. */
export const INPUT_FORMATS = {
  parquet: {
    recognises: isParquet,
    open: async (source) =>
      (await import('./parquet/open.js')).openParquet(source.name, randomAccessOf(source)),
    splitter: async () => (await import('./parquet/open.js')).split,
    decoder: async (name, layout, read) =>
      (await import('./parquet/decoder.js')).parquetDecoder(name, layout, read),
  },
  shapefile: {
    recognises: startsWith('\0\0\x27\x0a'),
    open: async (source, options) => (await import('./shapefile/open.js')).openShapefile(source, options),
    decoder: async (name, layout) => (await import('./shapefile/decoder.js')).shapefileDecoder(name, layout),
  },
  geopackage: {
    recognises: startsWith('SQLite format 3\0'),
    open: async (source, options) => (await import('./geopackage/open.js')).openGeoPackage(source, options),
    decoder: async (name, layout) =>
      (await import('./geopackage/decoder.js')).geoPackageDecoder(name, layout),
  },
  json: {
    recognises: isJson,
    open: async (source, options) => (await import('./json/open.js')).openJson(source, options),
    decoder: async (_, layout) => (await import('./json/decoder.js')).jsonDecoder(layout),
  },
  csv: {
    recognises: () => Promise.resolve(true),
    open: openCsv,
    splitter: csvSplitter,
    decoder: (_, layout, read) => csvDecoder(layout, read),
  },
  objects: { decoder: async (_, layout) => (await import('./objects/decoder.js')).objectDecoder(layout) },
} satisfies Record<string, InputFormat>;

export type InputFormatName = keyof typeof INPUT_FORMATS;
