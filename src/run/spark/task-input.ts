import { DataError } from '../../base/errors.js';
import { cutBlocks } from '../../read/blocks.js';
import { ByteStream } from '../../read/byte-stream.js';
import { LF, newlineOf, type Block } from '../../read/layout.js';
import { CHUNK_BYTES, openSource, type Input, type RandomAccess } from '../../read/sources.js';
import { openTable } from '../../read/table-file.js';
import { linesOf } from './lines.js';
import type { ByteRange, TaskFile } from './protocol.js';

/** A stretch of one file that a task reads. */
export interface Portion {
  file: number;
  /** The byte at which its first line starts; 0 for a whole file. It may be known only once a block has come. */
  start: number;
  blocks: AsyncIterable<Block>;
}

/** Thrown when a file's text cannot be had correctly from one of its splits. */
export class Unsplittable extends Error {}

/** `remote` is the file that Spark reads for this task. Without it, standard input lists ranges of local files. */
export async function* portionsOf(files: TaskFile[], remote: number | undefined): AsyncGenerator<Portion> {
  if (remote !== undefined) {
    const file = files[remote];
    const portion: Portion = { file: remote, start: 0, blocks: wholeBlocks(file, () => receiveBytes(file)) };
    if (!file.isWhole) portion.blocks = blocksOf(receiveLines(file, portion), file);
    yield portion;
    return;
  }
  for await (const line of linesOf(process.stdin.iterator({ destroyOnReturn: false }))) {
    for (const [number, start, end] of JSON.parse(line) as ByteRange[]) {
      const file = files[number];
      const portion: Portion = {
        file: number,
        start: 0,
        blocks: wholeBlocks(file, () => Promise.resolve(file.path)),
      };
      if (!file.isWhole) portion.blocks = blocksOf(readRange(file, start, end, portion), file);
      yield portion;
    }
  }
}

function blocksOf(chunks: AsyncGenerator<Buffer>, { plan }: TaskFile): AsyncIterable<Block> {
  return cutBlocks(new ByteStream(chunks, () => undefined), plan.layout);
}

async function* wholeBlocks({ open }: TaskFile, input: () => Promise<Input>): AsyncGenerator<Block> {
  const table = await openTable(await input(), open);
  try {
    if (table) yield* table.blocks();
  } finally {
    table?.close();
  }
}

/** A range owns the lines that start in it, so neighbouring ranges share none and miss none. */
async function* readRange(
  file: TaskFile,
  start: number,
  end: number,
  portion: Portion,
): AsyncGenerator<Buffer> {
  const source = await openSource(file.path);
  try {
    if (source.file?.size !== file.size)
      throw new DataError(`${file.path}: an executor sees another file here, or it is changing`);
    const newline = newlineOf(file.plan.layout);
    portion.start =
      start <= file.skipBytes ? file.skipBytes : await lineStartFrom(source.file, start, newline);
    const stop = end <= file.skipBytes ? file.skipBytes : await lineStartFrom(source.file, end, newline);
    for (let at = portion.start; at < stop; at += CHUNK_BYTES) {
      const bytes = await source.file.read(at, Math.min(at + CHUNK_BYTES, stop));
      yield Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    }
  } finally {
    source.stream.close();
  }
}

async function lineStartFrom(file: RandomAccess, position: number, newline: number): Promise<number> {
  for (let at = position - 1; at < file.size; at += 4096) {
    const found = (await file.read(at, at + 4096)).indexOf(newline);
    if (found >= 0) return at + found + 1;
  }
  return file.size;
}

/** Spark writes each line of a split as `(offset,text)`. */
async function* receiveLines(file: TaskFile, portion: Portion): AsyncGenerator<Buffer> {
  let open: Buffer = Buffer.alloc(0);
  let isFirst = true;
  for await (const chunk of process.stdin.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    const bytes = Buffer.concat([open, chunk]);
    // Java has put this in place of bytes that are not UTF-8.
    if (bytes.includes('\ufffd')) throw new Unsplittable();
    let [at, size] = [0, 0];
    for (let end = bytes.indexOf(LF); end >= 0; at = end + 1, end = bytes.indexOf(LF, at)) {
      let offset = 0;
      for (at++; bytes[at] !== 44; at++) offset = 10 * offset + bytes[at] - 48;
      if (offset < file.skipBytes && file.plan.skipLines > 0) continue;
      if (isFirst) portion.start = offset;
      isFirst = false;
      const length = end - at - 2;
      bytes.copyWithin(size, at + 1, end - 1);
      size += length;
      if (offset + length < file.size) bytes[size++] = LF;
    }
    open = bytes.subarray(at);
    yield bytes.subarray(0, size);
  }
}

/** Spark writes a whole file as lines of base64. Parquet needs it all at hand, and Spark has just held it too. */
async function receiveBytes({ path, size }: TaskFile): Promise<Input> {
  const bytes = Buffer.allocUnsafe(size);
  let length = 0;
  for await (const line of linesOf(process.stdin)) length += bytes.write(line, length, 'base64');
  if (length !== size) throw new DataError(`${path}: changed while it was being read`);
  return { name: path, chunks: [bytes], file: { size, read: (start, end) => bytes.subarray(start, end) } };
}
