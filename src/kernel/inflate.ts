import { byteAt } from './bytes';
import { copyFarMatch, copyForwards } from './decompress';
import {
  buildTables,
  CODE_LENGTH,
  DISTANCE_BITS,
  DISTANCE_CODE,
  DISTANCES,
  END_OF_BLOCK,
  EXTRA_MASK,
  extraDistanceBits,
  extraLengthBits,
  LEAST_DISTANCE,
  leastDistance,
  leastLength,
  LITERAL_CODE,
  LITERAL_COUNT,
  LITERALS,
  MATCH_LENGTH,
  MAX_DISTANCE_SYMBOL,
  MAX_LENGTH_SYMBOL,
  STEP_BITS,
  STEPS,
} from './inflate-tables';
import { buildCode, CODE_BYTES, decodeSymbol } from './prefix-codes';

/*
 * DEFLATE (RFC 1951); `read/bytes/gzip.ts` reads what is around it. A position is 8 times an address, plus a bit.
 * Headers and symbols are read as if there were enough input, and again later if there was not.
 */

/* Where the stream stands. The first two are also how `inflate` ends if it need not stop for input or room. */
const ENDED = 0;
const DAMAGED = 1;
const AT_HEADER = 2;
const IN_STORED = 3;
const IN_CODED = 4;

const CODE_LENGTH_ORDER = memory.data<u8>([16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15]);
const LENGTHS = memory.data(512);
const LENGTHS_CODE = memory.data(CODE_BYTES, 2);

export let inflateState = AT_HEADER;
export let inflatePosition: u32 = 0;
let isLastBlock = false;
let hasFixedCodes = false;
let storedBytes: usize = 0;

export function startInflating(): void {
  inflateState = AT_HEADER;
}

/**
 * Decodes from `position` until the stream ends, the input does, or the output reaches `limit`, which it may pass by 512
 * bytes. It writes at `to`, with matches back to `start`, and returns where it stopped.
 */
export function inflate(position: u32, inputEnd: usize, start: usize, to: usize, limit: usize): usize {
  inflatePosition = position;
  while (inflateState > DAMAGED && to < limit) {
    if (inflateState == IN_CODED) to = decodeSteps(inputEnd, start, to, limit);
    // A second match past the limit might not fit.
    if (to >= limit) break;
    const state = inflateState;
    position = inflatePosition;
    let next = to;
    if (state == AT_HEADER) inflateState = readHeader(inputEnd);
    else if (state == IN_CODED) next = decodeOne(start, to);
    else next = copyStored(to, min(storedBytes, min(inputEnd - (position >> 3), limit - to)));
    if (inflatePosition > <u32>(inputEnd << 3) || (inflatePosition == position && inflateState == state)) {
      inflateState = state;
      inflatePosition = position;
      break;
    }
    to = next;
  }
  return to;
}

function peek(): u32 {
  return load<u32>(inflatePosition >> 3) >> (inflatePosition & 7);
}

function take(count: i32): i32 {
  const bits = peek() & ((1 << count) - 1);
  inflatePosition += count;
  return bits;
}

/** -1 for bits that are no code. */
function takeSymbol(code: usize): i32 {
  const found = decodeSymbol(code, peek());
  inflatePosition += found & 15;
  return found >> 4;
}

function afterBlock(): i32 {
  return isLastBlock ? ENDED : AT_HEADER;
}

function readHeader(inputEnd: usize): i32 {
  isLastBlock = take(1) == 1;
  const kind = take(2);
  if (kind == 0) {
    take(-inflatePosition & 7);
    storedBytes = take(16);
    return ((<i32>storedBytes) ^ take(16)) == 0xffff ? IN_STORED : DAMAGED;
  }
  if (kind == 3) return DAMAGED;
  if (kind == 1 && hasFixedCodes) return IN_CODED;
  hasFixedCodes = kind == 1;
  if (kind == 1) buildFixedCodes();
  else if (!readCodes(inputEnd)) return DAMAGED;
  buildTables();
  return IN_CODED;
}

function buildFixedCodes(): void {
  for (let symbol = 0; symbol < 288; symbol++)
    store<u8>(LENGTHS + symbol, symbol < 144 || symbol >= 280 ? 8 : symbol < 256 ? 9 : 7);
  buildCode(LENGTHS, 288, LITERAL_CODE);
  memory.fill(LENGTHS, 5, 32);
  buildCode(LENGTHS, 32, DISTANCE_CODE);
}

function readCodes(inputEnd: usize): bool {
  const literalCount = 257 + take(5);
  const distanceCount = 1 + take(5);
  const listed = 4 + take(4);
  if (literalCount > MAX_LENGTH_SYMBOL + 1 || distanceCount > MAX_DISTANCE_SYMBOL + 1) return false;
  for (let i = 0; i < 19; i++) store<u8>(LENGTHS + byteAt(CODE_LENGTH_ORDER + i), i < listed ? take(3) : 0);
  if (!buildCode(LENGTHS, 19, LENGTHS_CODE)) return false;
  let count = 0;
  while (count < literalCount + distanceCount) {
    const symbol = takeSymbol(LENGTHS_CODE);
    if (symbol < 0 || (symbol == 16 && count == 0) || inflatePosition > <u32>(inputEnd << 3)) return false;
    const length = symbol < 16 ? symbol : symbol == 16 ? <i32>byteAt(LENGTHS + count - 1) : 0;
    let repeats = symbol < 16 ? 1 : symbol == 18 ? 11 + take(7) : 3 + take(symbol - 14);
    for (; repeats > 0; repeats--) store<u8>(LENGTHS + count++, length);
  }
  return (
    count == literalCount + distanceCount &&
    buildCode(LENGTHS, literalCount, LITERAL_CODE) &&
    buildCode(LENGTHS + literalCount, distanceCount, DISTANCE_CODE)
  );
}

function copyStored(to: usize, count: usize): usize {
  to = copyForwards(to, inflatePosition >> 3, count);
  inflatePosition += <u32>(count << 3);
  storedBytes -= count;
  if (storedBytes == 0) inflateState = afterBlock();
  return to;
}

/** A literal, a match or the end of the block, with every check. */
function decodeOne(start: usize, to: usize): usize {
  const symbol = takeSymbol(LITERAL_CODE);
  if (symbol >= 0 && symbol < END_OF_BLOCK) {
    store<u8>(to, symbol);
    return to + 1;
  }
  inflateState = symbol == END_OF_BLOCK ? afterBlock() : DAMAGED;
  if (symbol <= END_OF_BLOCK || symbol > MAX_LENGTH_SYMBOL) return to;
  const length = leastLength(symbol) + take(extraLengthBits(symbol));
  const far = takeSymbol(DISTANCE_CODE);
  if (far < 0 || far > MAX_DISTANCE_SYMBOL) return to;
  const distance = <usize>(leastDistance(far) + take(extraDistanceBits(far)));
  if (distance > to - start) return to;
  inflateState = IN_CODED;
  return copyFarMatch(to, distance, length);
}

/** Decodes by the tables for as long as they can. No branch asks whether a step has a match, as it would be a toss-up. */
function decodeSteps(inputEnd: usize, start: usize, to: usize, limit: usize): usize {
  let at = <usize>(inflatePosition >> 3) + 7;
  let count = 56 - (inflatePosition & 7);
  let bits = load<u64>(at - 7) >> (inflatePosition & 7);
  while (to < limit) {
    if (at + 8 > inputEnd) break;
    // `count` of the `bits` come from before `at`. Any others are those that follow, and are written again alike.
    const step = ((<usize>bits) & ((1 << STEP_BITS) - 1)) << 3;
    bits |= load<u64>(at) << count;
    at += (63 - count) >> 3;
    count |= 56;
    const stepBits = <u32>load<u8>(step, STEPS);
    const length = <usize>load<u16>(step, STEPS + MATCH_LENGTH);
    const rest = bits >> stepBits;
    const entry =
      select<usize>((<usize>rest) & ((1 << DISTANCE_BITS) - 1), 1 << DISTANCE_BITS, length != 0) << 3;
    const distance =
      load<usize>(entry, DISTANCES + LEAST_DISTANCE) +
      ((<usize>(rest >> load<u8>(entry, DISTANCES + CODE_LENGTH))) &
        load<u16>(entry, DISTANCES + EXTRA_MASK));
    if (stepBits == 0) break;
    if (distance - 1 >= to - start) break;
    const distanceBits = <u32>load<u8>(entry, DISTANCES);
    bits = rest >> distanceBits;
    count -= stepBits + distanceBits;
    store<u32>(to, load<u32>(step, STEPS + LITERALS));
    to = inline.always(copyFarMatch(to + load<u8>(step, STEPS + LITERAL_COUNT), distance, length));
  }
  inflatePosition = <u32>(at << 3) - count;
  return to;
}
