import { existsSync, statSync } from 'node:fs';
import { extname, resolve } from 'node:path';
import { DataError, UsageError } from '../base/errors.js';
import { CHUNK_BYTES } from '../read/format.js';
import { listFiles, nameOf, type ListedInput } from '../read/inputs.js';
import { causeIn, SparkFailure, type SparkConnection } from './connection.js';
import { urlOf, withoutFileScheme, type Location } from './protocol.js';

/** Hadoop knows its codecs by these. Tasks decode gzip and zstd themselves. */
const CODECS = new Map([
  ['.bz2', 'bzip2'],
  ['.deflate', 'deflate'],
  ['.snappy', 'snappy'],
  ['.lz4', 'lz4'],
]);

export interface FoundFile extends Location {
  /** For messages and `@file`: a local path stays as it was typed. */
  name: string;
  /** See `ListedInput`. */
  folders: string[];
}

export function hasCodecEnding(path: string): boolean {
  return CODECS.has(extname(path));
}

/** Finds and reads files on whatever file system Spark can read. */
export class SparkFiles {
  constructor(
    private readonly spark: SparkConnection,
    private readonly isLocalByDefault: boolean,
  ) {}

  /** For what the driver keeps until the job ends. */
  get folder(): string {
    return this.spark.folder;
  }

  async find(patterns: string[]): Promise<FoundFile[]> {
    const files: FoundFile[] = [];
    for (const pattern of patterns) {
      for (const file of await this.list(pattern)) {
        const codec = file.size > 0 ? CODECS.get(extname(file.path)) : undefined;
        // Some writers name a Parquet file after the codec inside it.
        const isEncoded = codec && (await this.read(file.path, 0, 4)).toString() !== 'PAR1';
        files.push(isEncoded ? { ...file, isLocal: false, codec } : file);
      }
    }
    return files;
  }

  /** A file as the engine's readers take it. */
  input(file: FoundFile): ListedInput {
    const { name, path, size, isLocal, codec, folders } = file;
    if (isLocal) return { input: name, folders };
    const read = (start: number, end: number): Promise<Buffer> => this.read(path, start, end);
    return { input: { name, chunks: this.chunks(file), file: codec ? undefined : { size, read } }, folders };
  }

  /** A file in one of Hadoop's codecs comes decoded and whole, and only one such can be read at a time. */
  async *chunks({ path, size, codec }: Location, start = 0, end = size): AsyncGenerator<Buffer> {
    if (!codec) {
      for (let at = start; at < end; at += CHUNK_BYTES)
        yield await this.read(path, at, Math.min(at + CHUNK_BYTES, end));
      return;
    }
    await this.ask(path, 'open_decoded', { path: urlOf(path), codec });
    for (let chunk; (chunk = await this.ask<string>(path, 'read_decoded', { length: CHUNK_BYTES }));)
      yield Buffer.from(chunk, 'base64');
  }

  private async list(pattern: string): Promise<FoundFile[]> {
    if (this.isLocalByDefault && existsSync(pattern)) {
      return listFiles([pattern]).map(({ input, folders }) => {
        const name = nameOf(input);
        const status = statSync(name);
        if (!status.isFile())
          throw new UsageError(`${name}: Spark reads regular files, not pipes or devices`);
        return { name, path: resolve(name), size: status.size, isLocal: true, folders };
      });
    }
    const found = await this.ask<Omit<FoundFile, 'name' | 'isLocal'>[]>(pattern, 'find', { pattern });
    return found.map((file) => {
      const path = withoutFileScheme(file.path);
      return { ...file, name: path, path, isLocal: path !== file.path };
    });
  }

  private async read(path: string, start: number, end: number): Promise<Buffer> {
    const parameters = { path: urlOf(path), start, length: end - start };
    return Buffer.from(await this.ask<string>(path, 'read', parameters), 'base64');
  }

  private async ask<Result>(name: string, method: string, parameters: object): Promise<Result> {
    try {
      return await this.spark.request(method, parameters);
    } catch (error) {
      throw error instanceof SparkFailure ? new DataError(`${name}: ${causeIn(error.message)}`) : error;
    }
  }
}
