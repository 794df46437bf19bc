import { wordAt } from './bytes';

/* Copies rows to the output. `write/row-copier.ts` describes the batch in the two tables below. */

/** The streamed rows: the offsets of a table of words. */
const TEXT = 0;
const ROWS = 4;
const CHOSEN = 8;
/** Which word of a row says where to stop copying. */
const END_OFFSET = 12;
/** A shorter row is padded to this many fields. */
const WIDTH = 16;
const DELIMITER = 20;
const LINE_END = 24;
const LINE_END_LENGTH = 28;
const PARTS = 32;

/** After it, four words for each attached part. Without `STARTS`, its text is the slots of `writeDoubles`. */
const PART_TEXT = 0;
const PART_STARTS = 4;
const PART_ROWS = 8;
const PART_WIDTH = 12;
const PART_BYTES = 16;

const WIDTH_BITS = (1 << 30) - 1;
const PREFETCHED_ROWS = 128;
const SINK = memory.data(4, 4);

/** Where the output ended. */
export let copiedEnd: usize = 0;

/** Copies the rows from position `from` while they end before `limit`, and returns the first position left. */
export function copyRows(table: usize, tableEnd: usize, from: i32, to: i32, out: usize, limit: usize): i32 {
  const delimiter = load<u8>(table, DELIMITER);
  for (copiedEnd = out; from < to; from++) {
    if (from % PREFETCHED_ROWS == 0) prefetch(table, tableEnd, from, min(from + PREFETCHED_ROWS, to));
    const row = load<usize>(table, ROWS) + 16 * wordAt(load<usize>(table, CHOSEN), from);
    let length = load<usize>(row + load<usize>(table, END_OFFSET)) - load<usize>(row);
    if (out + length > limit) return from;
    out = inline.always(copy(load<usize>(table, TEXT) + load<usize>(row), length, out));
    for (let n = load<i32>(row, 12) & WIDTH_BITS; n < load<i32>(table, WIDTH); n++)
      store<u8>(out++, delimiter);

    for (let part = table + PARTS; part < tableEnd; part += PART_BYTES) {
      store<u8>(out++, delimiter);
      let text = load<usize>(part, PART_TEXT);
      const starts = load<usize>(part, PART_STARTS);
      if (starts == 0) {
        text += 32 * from;
        length = <usize>load<u8>(text, 31);
      } else {
        const held = wordAt(load<usize>(part, PART_ROWS), from);
        if (held < 0) {
          for (let n = 1; n < load<i32>(part, PART_WIDTH); n++) store<u8>(out++, delimiter);
          continue;
        }
        text += wordAt(starts, held);
        length = wordAt(starts, held + 1) - wordAt(starts, held);
      }
      if (out + length > limit) return from;
      out = inline.always(copy(text, length, out));
    }
    store<u16>(out, load<u16>(table, LINE_END));
    copiedEnd = out += load<usize>(table, LINE_END_LENGTH);
  }
  return from;
}

/** Held rows are scattered. Touching many in a short loop lets their cache misses overlap. */
function prefetch(table: usize, tableEnd: usize, from: i32, to: i32): void {
  for (let part = table + PARTS; part < tableEnd; part += PART_BYTES) {
    const text = load<usize>(part, PART_TEXT);
    const starts = load<usize>(part, PART_STARTS);
    const rows = load<usize>(part, PART_ROWS);
    if (starts == 0) continue;
    let sum = 0;
    for (let i = from; i < to; i++) sum += wordAt(starts, wordAt(rows, i) + 1);
    for (let i = from; i < to; i++) {
      const start = text + wordAt(starts, max(wordAt(rows, i), 0));
      sum += load<u8>(start) + load<u8>(start, 31);
    }
    store<i32>(SINK, sum);
  }
}

/** Writes up to 31 bytes too many, which the next text overwrites. */
function copy(from: usize, length: usize, to: usize): usize {
  const end = to + length;
  do {
    v128.store(to, v128.load(from));
    v128.store(to, v128.load(from, 16), 16);
    from += 32;
    to += 32;
  } while (to < end);
  return end;
}
