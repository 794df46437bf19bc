import { asBuffer } from '../base/arrays.js';
import { DataError } from '../base/errors.js';
import type { OnWarning } from '../diagnostics/warnings.js';
import type { FilePlan } from '../engine/plan.js';
import { ByteStream, type RandomAccess } from '../read/bytes/byte-stream.js';
import { openBytes } from '../read/bytes/sources.js';
import { cutBlocks } from '../read/csv/blocks.js';
import { newlineOf } from '../read/csv/layout.js';
import { CHUNK_BYTES, type ReadAt, type WorkUnit } from '../read/format.js';
import type { Input } from '../read/inputs.js';
import { openFile } from '../read/open.js';
import { linesOf } from './lines.js';
import { csvLayoutOf, parseRequest, type Portion, type TaskFile } from './protocol.js';

/** A portion that is ready to be decoded. */
export interface OpenPortion extends Portion {
  plan: FilePlan;
  /** See `FileDecoder`. */
  read?: ReadAt;
  units: AsyncIterable<WorkUnit> | Iterable<WorkUnit>;
}

type Contents = Pick<OpenPortion, 'units' | 'read'> & { descriptor?: number; close?: () => void };

export function inputLines(): AsyncGenerator<string> {
  return linesOf(process.stdin.iterator({ destroyOnReturn: false }));
}

/** The portions that standard input lists. Each is closed when the next is asked for. */
export async function* portionsOf(files: TaskFile[], warn: OnWarning): AsyncGenerator<OpenPortion> {
  const lines = inputLines();
  for await (const line of lines) {
    const portion = parseRequest(line);
    const file = files[portion.file];
    const piped = file.isLocal ? undefined : new PipedBytes(lines, file.path);
    const { units, read, descriptor, close } = await (file.split === 'whole'
      ? openWhole(file, piped, warn)
      : piped
        ? openPiped(portion, file, piped)
        : openLocal(portion, file));
    try {
      yield {
        ...portion,
        plan: { ...file.plan, decoder: { ...file.plan.decoder, descriptor } },
        units,
        read,
      };
    } finally {
      close?.();
    }
    await piped?.skipRest();
  }
}

async function openWhole(file: TaskFile, piped: PipedBytes | undefined, warn: OnWarning): Promise<Contents> {
  const options = { ...file.open, warn };
  const opened = await openFile(
    { input: piped ? await pipedInput(file, piped) : file.path, folders: [] },
    options,
  );
  if (!opened) throw changed(file);
  return { units: opened.units(), descriptor: opened.setup.descriptor, close: () => opened.close() };
}

async function pipedInput({ path, size, needsRandomAccess }: TaskFile, piped: PipedBytes): Promise<Input> {
  if (!needsRandomAccess) return { name: path, chunks: piped.chunks() };
  const bytes = await piped.all(size);
  return { name: path, chunks: [bytes], file: { size, read: (start, end) => bytes.subarray(start, end) } };
}

async function openPiped(
  { start, end, rowGroup }: Portion,
  file: TaskFile,
  piped: PipedBytes,
): Promise<Contents> {
  if (!rowGroup) return { units: blocksOf(piped.chunks(), file) };
  const bytes = await piped.all(end - start);
  return { units: [rowGroup], read: (into, position) => bytes.copy(into, 0, position - start) };
}

async function openLocal(portion: Portion, file: TaskFile): Promise<Contents> {
  const source = await openBytes(file.path);
  if (source.file?.size !== file.size) throw changed(file);
  return {
    units: portion.rowGroup ? [portion.rowGroup] : blocksOf(readLines(source.file, portion, file), file),
    descriptor: source.file.descriptor,
    close: () => source.stream.close(),
  };
}

function changed({ path }: TaskFile): Error {
  return new DataError(`${path}: an executor sees another file here, or it is changing`);
}

function blocksOf(chunks: AsyncGenerator<Buffer>, file: TaskFile): AsyncIterable<WorkUnit> {
  return cutBlocks(new ByteStream(chunks, () => undefined), csvLayoutOf(file));
}

/** A portion owns the lines that start in it, so neighbours share none and miss none. */
async function* readLines(
  bytes: RandomAccess,
  { start, end }: Portion,
  file: TaskFile,
): AsyncGenerator<Buffer> {
  const layout = csvLayoutOf(file);
  const boundary = async (position: number): Promise<number> =>
    position <= layout.skipBytes ? layout.skipBytes : lineStartFrom(bytes, position, newlineOf(layout));
  const stop = await boundary(end);
  for (let at = await boundary(start); at < stop; at += CHUNK_BYTES)
    yield asBuffer(await bytes.read(at, Math.min(at + CHUNK_BYTES, stop)));
}

async function lineStartFrom(file: RandomAccess, position: number, newline: number): Promise<number> {
  for (let at = position - 1; at < file.size; at += 4096) {
    const found = (await file.read(at, at + 4096)).indexOf(newline);
    if (found >= 0) return at + found + 1;
  }
  return file.size;
}

/** The bytes of one portion, as RangeReader sends them. */
class PipedBytes {
  private last = Promise.resolve<string | undefined>(undefined);

  constructor(
    private readonly lines: AsyncIterator<string>,
    private readonly path: string,
  ) {}

  async *chunks(): AsyncGenerator<Buffer> {
    for (let line; (line = await this.nextLine());) yield Buffer.from(line, 'base64');
  }

  async all(size: number): Promise<Buffer> {
    const bytes = Buffer.allocUnsafe(size);
    let length = 0;
    for await (const chunk of this.chunks()) length += chunk.copy(bytes, length);
    return bytes.subarray(0, length);
  }

  async skipRest(): Promise<void> {
    while (await this.nextLine());
  }

  /** Reads take turns, so that a decompressor still reading ahead cannot take a line of the next portion. */
  private nextLine(): Promise<string | undefined> {
    return (this.last = this.last.then(async (previous) => {
      if (previous === '') return previous;
      const next = await this.lines.next();
      // Spark fails the attempt with its own reason as soon as the task reports this.
      if (next.done) throw new DataError(`${this.path}: Spark stopped sending it`);
      return next.value;
    }));
  }
}
