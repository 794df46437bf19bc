import { byteAt } from './bytes';

/*
 * zstd's two entropy codes (RFC 8878, section 4): finite state entropy and Huffman. Both are read backwards, and
 * a `position` counts the bits of a stream that are still unread. Functions give 0 or false for damage.
 */

/** A state of an FSE table. A reader of sequences adds the fields from EXTRA_BITS on, and scales NEXT_STATE. */
export const STATE_BYTES = 16;
export const STATE_BITS = 0;
export const SYMBOL = 1;
export const NEXT_STATE = 2;
export const EXTRA_BITS = 4;
/** The sum of both kinds of bits, and in its upper byte the extra ones again. */
export const ALL_BITS = 6;
export const STATE_MASK = 8;
export const BASE = 12;

const MAX_CODE_BITS: u32 = 11;
const MAX_WEIGHT_LOG: u32 = 6;

/** For each value of the next 11 bits, a code's length and then its symbol. */
const HUFFMAN = memory.data(2 << MAX_CODE_BITS, 16);
const WEIGHTS = memory.data(260);
const WEIGHT_STATES = memory.data(STATE_BYTES << MAX_WEIGHT_LOG, 16);
const COUNTS = memory.data(2 * 64, 2);
const NEXT = memory.data(4 * 64, 4);

/** The table that `readStates` last built has 2 to this power states. */
export let tableLog: u32 = 0;

/** A stream ends with a 1 that marks its last bit. Negative if it does not. */
export function startPosition(start: usize, end: usize): i32 {
  const last = end > start ? byteAt(end - 1) : 0;
  return last == 0 ? -1 : 8 * <i32>(end - 1 - start) + 31 - <i32>clz(last);
}

/** At least 56 unread bits, the next one highest. */
export function windowAt(start: usize, position: i32): u64 {
  return load<u64>(start + (position >> 3) - 7) << (8 - (position & 7));
}

export function topBits(window: u64, count: u32): u32 {
  return <u32>((window >> 1) >> (63 - count));
}

/** Reads how often each symbol occurs and builds its table. Returns where the description ends. */
export function readStates(at: usize, end: usize, maxSymbol: u32, maxLog: u32, table: usize): usize {
  const log = (byteAt(at) & 15) + 5;
  if (log > maxLog) return 0;
  let bit: u32 = 4;
  let symbols: u32 = 0;
  for (let left: u32 = 1 << log; left > 0;) {
    if (symbols > maxSymbol) return 0;
    // The smallest values are written with a bit less.
    const width = 32 - clz(left + 1);
    const half: u32 = 1 << (width - 1);
    const shortValues: u32 = 2 * half - 2 - left;
    let value = (load<u32>(at + (bit >> 3)) >> (bit & 7)) & (2 * half - 1);
    const isShort = (value & (half - 1)) < shortValues;
    value = isShort ? value & (half - 1) : value >= half ? value - shortValues : value;
    bit += width - u32(isShort);
    store<i16>(COUNTS + 2 * symbols++, value - 1);
    left -= value == 0 ? 1 : value - 1;
    for (let zeros: u32 = value == 1 ? 3 : 0; zeros == 3; bit += 2) {
      zeros = (load<u32>(at + (bit >> 3)) >> (bit & 7)) & 3;
      if (symbols + zeros > maxSymbol) return 0;
      for (let i: u32 = 0; i < zeros; i++) store<i16>(COUNTS + 2 * symbols++, 0);
    }
  }
  at += (bit + 7) >> 3;
  if (at > end) return 0;
  buildStates(COUNTS, symbols, log, table);
  return at;
}

/** `counts` are 16 bits each and add up to the size of the table. -1 marks a rare symbol, which has one state. */
export function buildStates(counts: usize, symbols: u32, log: u32, table: usize): void {
  const size: u32 = 1 << log;
  let firstRare = size;
  for (let symbol: u32 = 0; symbol < symbols; symbol++) {
    const count = <i32>load<i16>(counts + 2 * symbol);
    if (count < 0) store<u8>(table + STATE_BYTES * --firstRare, symbol, SYMBOL);
    store<u32>(NEXT + 4 * symbol, abs(count));
  }
  const stride = (size >> 1) + (size >> 3) + 3;
  for (let symbol: u32 = 0, state: u32 = 0; symbol < symbols; symbol++) {
    for (let i = <i32>load<i16>(counts + 2 * symbol); i > 0; i--) {
      store<u8>(table + STATE_BYTES * state, symbol, SYMBOL);
      do state = (state + stride) & (size - 1);
      while (state >= firstRare);
    }
  }
  for (let state = table; state < table + STATE_BYTES * size; state += STATE_BYTES) {
    const counter = NEXT + 4 * <u32>load<u8>(state, SYMBOL);
    const next = load<u32>(counter);
    store<u32>(counter, next + 1);
    const bits = log - (31 - clz(next));
    store<u8>(state, bits, STATE_BITS);
    store<u16>(state, (next << bits) - size, NEXT_STATE);
  }
  tableLog = log;
}

/** Reads the code that streams are then decoded by. Returns where its description ends. */
export function readHuffmanCode(at: usize, end: usize): usize {
  const header = byteAt(at++);
  let count = header - 127;
  const after = at + (header < 128 ? header : (count + 1) >> 1);
  if (after > end) return 0;
  if (header < 128) count = readWeights(at, after);
  else
    for (let i: u32 = 0; i < count; i++)
      store<u8>(WEIGHTS + i, (byteAt(at + (i >> 1)) >> (4 - 4 * (i & 1))) & 15);
  return count > 0 && buildHuffmanTable(count) ? after : 0;
}

/** Two states take turns until the bits run out. Returns the number of weights. */
function readWeights(at: usize, end: usize): u32 {
  const start = readStates(at, end, MAX_CODE_BITS, MAX_WEIGHT_LOG, WEIGHT_STATES);
  if (start == 0) return 0;
  let position = startPosition(start, end) - 2 * <i32>tableLog;
  if (position < 0) return 0;
  let state = WEIGHT_STATES + STATE_BYTES * topBits(windowAt(start, position + 2 * tableLog), tableLog);
  let other = WEIGHT_STATES + STATE_BYTES * topBits(windowAt(start, position + tableLog), tableLog);
  let count: u32 = 0;
  for (; position >= 0; count++) {
    if (count >= 254) return 0;
    store<u8>(WEIGHTS + count, load<u8>(state, SYMBOL));
    const bits = <u32>load<u8>(state, STATE_BITS);
    const next = <u32>load<u16>(state, NEXT_STATE) + topBits(windowAt(start, position), bits);
    position -= bits;
    state = other;
    other = WEIGHT_STATES + STATE_BYTES * next;
  }
  store<u8>(WEIGHTS + count, load<u8>(state, SYMBOL));
  return count + 1;
}

/** The last symbol's weight is not written: it is what brings the total to a power of two. */
function buildHuffmanTable(count: u32): bool {
  let total: u32 = 0;
  for (let i: u32 = 0; i < count; i++) total += (1 << byteAt(WEIGHTS + i)) >> 1;
  const longest: u32 = 32 - clz(total);
  const rest = (1 << longest) - total;
  if (total == 0 || longest > MAX_CODE_BITS || popcnt(rest) != 1) return false;
  store<u8>(WEIGHTS + count, 32 - clz(rest));
  for (let weight: u32 = 1, entry = HUFFMAN; weight <= longest; weight++) {
    const length = longest + 1 - weight;
    for (let symbol: u32 = 0; symbol <= count; symbol++) {
      if (byteAt(WEIGHTS + symbol) != weight) continue;
      for (const end = entry + (2 << (MAX_CODE_BITS - length)); entry < end; entry += 2)
        store<u16>(entry, length | (symbol << 8));
    }
  }
  return true;
}

/** Writes the next symbol and returns the window without it. A shift heeds only its count's low bits, the length. */
function decodeSymbol(window: u64, to: usize): u64 {
  const entry = <u32>load<u16>(2 * <usize>(window >> (64 - MAX_CODE_BITS)), HUFFMAN);
  store<u8>(to, entry >> 8);
  return window << entry;
}

/** Decodes the rest of a stream, which must be used up exactly. */
export function decodeStream(start: usize, position: i32, to: usize, end: usize): bool {
  for (; to < end && position >= 0; to++)
    position -= <i32>ctz(decodeSymbol(windowAt(start, position) | 1, to));
  return position == 0;
}

/** Four streams each give a quarter of `count` bytes. Decoding them side by side keeps the processor busy. */
export function decodeFourStreams(at: usize, end: usize, to: usize, count: u32): bool {
  const a = at + 6;
  const b = a + load<u16>(at);
  const c = b + load<u16>(at, 2);
  const d = c + load<u16>(at, 4);
  const quarter = (count + 3) >> 2;
  if (d > end || quarter * 3 > count) return false;
  let leftA = startPosition(a, b);
  let leftB = startPosition(b, c);
  let leftC = startPosition(c, d);
  let leftD = startPosition(d, end);
  let next = to;
  // Five codes fit in a window. The 1 at its end moves up with them, and so shows how many bits they took.
  for (const last = to + count - 3 * quarter; next + 5 <= last && (leftA | leftB | leftC | leftD) >= 0;) {
    let bitsA = inline.always(windowAt(a, leftA)) | 1;
    let bitsB = inline.always(windowAt(b, leftB)) | 1;
    let bitsC = inline.always(windowAt(c, leftC)) | 1;
    let bitsD = inline.always(windowAt(d, leftD)) | 1;
    for (const stop = next + 5; next < stop; next++) {
      bitsA = inline.always(decodeSymbol(bitsA, next));
      bitsB = inline.always(decodeSymbol(bitsB, next + quarter));
      bitsC = inline.always(decodeSymbol(bitsC, next + 2 * quarter));
      bitsD = inline.always(decodeSymbol(bitsD, next + 3 * quarter));
    }
    leftA -= <i32>ctz(bitsA);
    leftB -= <i32>ctz(bitsB);
    leftC -= <i32>ctz(bitsC);
    leftD -= <i32>ctz(bitsD);
  }
  return (
    decodeStream(a, leftA, next, to + quarter) &&
    decodeStream(b, leftB, next + quarter, to + 2 * quarter) &&
    decodeStream(c, leftC, next + 2 * quarter, to + 3 * quarter) &&
    decodeStream(d, leftD, next + 3 * quarter, to + count)
  );
}
