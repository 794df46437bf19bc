import { asBuffer, copyBytes } from '../../base/arrays.js';
import type { Fault } from '../../diagnostics/faults.js';
import type { Dialect } from '../../table/schema.js';
import { countLines, lastRecordEnd, nextRecordEnd, openQuoteAt } from './boundaries.js';
import { PAUSED, type ByteStream } from '../bytes/byte-stream.js';
import { CHUNK_BYTES } from '../format.js';
import { quoteAdvice } from './dialect-advice.js';
import { CR, MAX_RECORD_BYTES, newlineOf, type Block } from './layout.js';

/** Room after a text for the line end that its last record may lack. */
export const LINE_END_BYTES = 2;
/** Rows wait at most this long for a block to fill, so a slow source is answered promptly. */
const MAX_WAIT_MS = 20;

/** Cuts text into blocks of whole records. A block's bytes are overwritten by the next. */
export async function* cutBlocks(
  stream: ByteStream,
  dialect: Dialect,
  firstSize = CHUNK_BYTES,
): AsyncGenerator<Block> {
  let buffer = Buffer.alloc(0);
  let size = 0;
  let position = 0;
  let target = firstSize;
  let deadline: number | undefined;
  for (;;) {
    const chunk = deadline === undefined ? await stream.read() : await stream.readSoon(deadline - Date.now());
    if (chunk === undefined) break;
    if (chunk !== PAUSED) {
      const taken = Math.min(chunk.length, Math.max(target, CHUNK_BYTES) - size);
      stream.unread(chunk.subarray(taken));
      if (size + taken + LINE_END_BYTES > buffer.length)
        buffer = Buffer.concat([buffer.subarray(0, size)], 2 * size + taken + LINE_END_BYTES);
      size += copyBytes(chunk.subarray(0, taken), buffer, size);
      deadline ??= Date.now() + MAX_WAIT_MS;
      if (size < target && Date.now() < deadline) continue;
    }
    deadline = undefined;
    const block = wholeRecords(buffer.subarray(0, size), dialect);
    if (block) {
      position += block.size;
      yield block.failure ? block : { end: position, ...block };
      if (block.failure) return;
      size = buffer.copy(buffer, 0, block.size, size);
    }
    target = Math.max(longerSearch(size), CHUNK_BYTES);
  }
  if (size > 0) yield finalBlock(buffer.subarray(0, size), dialect);
}

/** How much to search when `length` bytes held no whole record. Doubling keeps the search linear. */
export function longerSearch(length: number): number {
  return Math.min(2 * length, MAX_RECORD_BYTES + 1);
}

/** The whole records at the start of `text`, if there is any, or the failure of one that is too long. */
export function wholeRecords(text: Buffer, dialect: Dialect): Block | undefined {
  const [delimiter, newline] = [dialect.delimiter.charCodeAt(0), newlineOf(dialect)];
  if (startsWithOverlongRecord(text, delimiter, newline))
    return { ...blockOf(text.subarray(0, 0)), failure: failureOf(text, delimiter, newline, false) };
  const end = lastRecordEnd(text, delimiter, newline);
  return end > 0 ? blockOf(text.subarray(0, end)) : undefined;
}

/** All of the text that ends a file. It may write to the LINE_END_BYTES after that. */
export function finalBlock(text: Buffer, dialect: Dialect): Block {
  const [delimiter, newline] = [dialect.delimiter.charCodeAt(0), newlineOf(dialect)];
  const whole = wholeRecords(text, dialect) ?? blockOf(text.subarray(0, 0));
  const last = text.subarray(whole.size);
  if (whole.failure || last.length === 0) return whole;
  if (openQuoteAt(last, last.length, delimiter, newline) >= 0)
    return { ...whole, failure: failureOf(last, delimiter, newline, true) };
  const ended = Buffer.from(text.buffer, text.byteOffset, text.length + LINE_END_BYTES);
  const size = text.length + ended.write(last.at(-1) === CR ? '\n' : dialect.lineEnd, text.length);
  return { ...blockOf(ended.subarray(0, size)), isUnterminated: last.some((byte) => byte !== CR) };
}

/** The first records of a block up to about `size` bytes, and the rest if there is any. */
export function splitBlock(block: Block, size: number, dialect: Dialect): [Block, Block?] {
  const bytes = asBuffer(block.bytes);
  for (let length = size; 1.25 * length < bytes.length; length *= 2) {
    const end = lastRecordEnd(bytes.subarray(0, length), dialect.delimiter.charCodeAt(0), newlineOf(dialect));
    if (end > 0) return [blockOf(bytes.subarray(0, end)), { ...block, ...blockOf(bytes.subarray(end)) }];
  }
  return [block];
}

export function blockOf(bytes: Uint8Array): Block {
  return { size: bytes.length, bytes };
}

function startsWithOverlongRecord(text: Buffer, delimiter: number, newline: number): boolean {
  return (
    text.length > MAX_RECORD_BYTES &&
    nextRecordEnd(text.subarray(0, MAX_RECORD_BYTES), 0, delimiter, newline) < 0
  );
}

/** `text` starts with a record that never ends. */
function failureOf(text: Buffer, delimiter: number, newline: number, atEnd: boolean): Block['failure'] {
  const megabytes = MAX_RECORD_BYTES >> 20;
  const opening = openQuoteAt(text, Math.min(text.length, MAX_RECORD_BYTES), delimiter, newline);
  const fault: Fault =
    opening < 0
      ? { code: 'long-record', megabytes }
      : {
          code: 'unclosed-quote',
          megabytes: atEnd ? undefined : megabytes,
          advice: quoteAdvice(text.toString('latin1', opening, opening + 4096)),
        };
  return { fault, line: countLines(text.subarray(0, Math.max(opening, 0)), newline) };
}
