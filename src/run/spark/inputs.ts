import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { DataError, UsageError } from '../../base/errors.js';
import { countLines } from '../../read/boundaries.js';
import { newlineOf } from '../../read/layout.js';
import { CHUNK_BYTES, listFiles, openSource, type Input } from '../../read/sources.js';
import type { FilePlanner } from '../files.js';
import { causeIn, SparkFailure, type SparkConnection } from './connection.js';
import type { ByteRange, RowFault, TaskFile } from './protocol.js';

/** Starting Node in a task takes a moment, so tasks are not made smaller than this unless asked for. */
const LEAST_TASK_BYTES = 16 << 20;
const MOST_TASK_BYTES = 512 << 20;
/** Spark reads a whole file into one array. */
const MOST_WHOLE_REMOTE_BYTES = 2 ** 31 - 16;
const HADOOP_CODECS = /\.(?:gz|bz2|deflate|snappy|lz4|zst)$/;

export type Located = Pick<TaskFile, 'path' | 'size' | 'isLocal'>;

/** What `driver.py` makes tasks from. */
export type TaskSource =
  | { kind: 'ranges'; tasks: string[] }
  | { kind: 'lines' | 'bytes'; file: number; path: string; splits: number };

/** Finds and opens files on whatever file system Spark can read. */
export class SparkFiles {
  constructor(
    private readonly spark: SparkConnection,
    private readonly isLocalByDefault: boolean,
  ) {}

  async find(pattern: string): Promise<Located[]> {
    if (this.isLocalByDefault && existsSync(pattern)) {
      return (listFiles([pattern]) as string[]).map((path) => {
        const status = statSync(path);
        if (!status.isFile())
          throw new UsageError(`${path}: Spark reads regular files, not pipes or devices`);
        return { path: resolve(path), size: status.size, isLocal: true };
      });
    }
    const found = await this.ask<Omit<Located, 'isLocal'>[]>(pattern, 'find', { pattern });
    return found.map(({ path, size }) => ({
      path: path.replace(/^file:/, ''),
      size,
      isLocal: path.startsWith('file:'),
    }));
  }

  input({ path, size, isLocal }: Located): Input {
    if (isLocal) return path;
    const read = async (start: number, end: number): Promise<Buffer> =>
      Buffer.from(await this.ask<string>(path, 'read', { path, start, length: end - start }), 'base64');
    async function* chunks(): AsyncGenerator<Buffer> {
      for (let at = 0; at < size; at += CHUNK_BYTES) yield await read(at, Math.min(at + CHUNK_BYTES, size));
    }
    return { name: path, chunks: chunks(), file: { size, read } };
  }

  /** Settles each file's dialect and columns here, once, so that no task has to guess from its middle. */
  async plan(patterns: string[], planner: FilePlanner, isOther: boolean): Promise<TaskFile[]> {
    const files: TaskFile[] = [];
    for (const pattern of patterns) {
      for (const located of await this.find(pattern)) {
        const opened = await planner.open(this.input(located));
        if (!opened) continue;
        const { file, plan } = opened;
        file.close();
        const hasLineBreaks = file.sample.some((fields) => fields.some((field) => /[\r\n]/.test(field)));
        const suitsHadoop =
          plan.layout.lineEnd !== '\r' &&
          file.detected.encoding === 'utf-8' &&
          !HADOOP_CODECS.test(located.path);
        const isWhole = !file.detected.isPlain || hasLineBreaks || !(located.isLocal || suitsHadoop);
        files.push({
          ...located,
          isWhole,
          skipBytes: file.detected.skipBytes,
          open: planner.openOptions,
          plan,
          isOther,
        });
      }
    }
    return files;
  }

  private async ask<Result>(name: string, method: string, parameters: object): Promise<Result> {
    try {
      return await this.spark.request(method, parameters);
    } catch (error) {
      throw error instanceof SparkFailure ? new DataError(`${name}: ${causeIn(error.message)}`) : error;
    }
  }
}

export function defaultPartitions(files: TaskFile[], cores: number): number {
  const bytes = files.reduce((sum, { size }) => sum + size, 0);
  return Math.max(
    Math.min(cores, Math.ceil(bytes / LEAST_TASK_BYTES)),
    Math.ceil(bytes / MOST_TASK_BYTES),
    1,
  );
}

/** Divides the files into about `partitions` tasks, in order. Small local files share a task. */
export function taskSources(files: TaskFile[], partitions: number): TaskSource[] {
  const taskBytes = Math.ceil(files.reduce((sum, { size }) => sum + size, 0) / partitions);
  const sources: (TaskSource | ByteRange[][])[] = [];
  let room = 0;
  files.forEach(({ path, size, isLocal, isWhole }, file) => {
    if (!isLocal) {
      if (isWhole && size > MOST_WHOLE_REMOTE_BYTES) {
        throw new DataError(
          `${path}: it cannot be split safely, and Spark reads at most 2 GB as one piece; divide it into smaller files`,
        );
      }
      sources.push({ kind: isWhole ? 'bytes' : 'lines', file, path, splits: Math.ceil(size / taskBytes) });
      return;
    }
    const last = sources.at(-1);
    const tasks = Array.isArray(last) ? last : [];
    if (tasks !== last) sources.push(tasks);
    for (let start = 0; start < size;) {
      if (room <= 0 || tasks.length === 0) {
        tasks.push([]);
        room = taskBytes;
      }
      const end = isWhole ? size : Math.min(start + room, size);
      tasks[tasks.length - 1].push([file, start, end]);
      room -= end - start;
      start = end;
    }
  });
  return sources.map((source) =>
    Array.isArray(source)
      ? { kind: 'ranges', tasks: source.map((ranges) => JSON.stringify(ranges)) }
      : source,
  );
}

/** `FILE:LINE`. A task does not know how many lines come before its split, so they are counted here if need be. */
export async function placeOf(
  { start, line }: RowFault,
  { path, isLocal, isWhole, skipBytes, plan }: TaskFile,
): Promise<string> {
  if (isWhole || start <= skipBytes) return `${path}:${plan.skipLines + line + 1}`;
  if (!isLocal) return `${path}: line ${line + 1} from byte ${start}`;
  const { stream } = await openSource(path);
  let [lines, left] = [0, start];
  for await (const chunk of stream) {
    lines += countLines(chunk.subarray(0, left), newlineOf(plan.layout));
    if ((left -= chunk.length) <= 0) break;
  }
  stream.close();
  return `${path}:${lines + line + 1}`;
}
