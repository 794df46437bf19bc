import { CODE_BYTES, forEachCode } from './prefix-codes';

/* The tables by which `inflate.ts` decodes several symbols in one step. */

export const END_OF_BLOCK = 256;
export const MAX_LENGTH_SYMBOL = 285;
export const MAX_DISTANCE_SYMBOL = 29;

export const LITERAL_CODE = memory.data(CODE_BYTES, 2);
export const DISTANCE_CODE = memory.data(CODE_BYTES, 2);

/**
 * For each value of the next STEP_BITS bits, all that they hold: up to four literals, and then perhaps the length of a
 * match. A step is 8 bytes: how many bits it takes, how many literals, the length or 0, and the literals. It is all
 * zeros if those bits hold nothing whole.
 */
export const STEP_BITS = 11;
export const LITERAL_COUNT = 1;
export const MATCH_LENGTH = 2;
export const LITERALS = 4;
/** The steps for n bits start at step 2^n. Each is a first symbol and then a step for fewer bits. */
const ALL_STEPS = memory.data(16 << STEP_BITS, 16);
export const STEPS = ALL_STEPS + (8 << STEP_BITS);
const FIRST_SYMBOLS = memory.data(8 << STEP_BITS, 16);

/** An entry is 8 bytes: its bits with the extra ones, its code's alone, the extra ones' mask, and the least distance. */
export const DISTANCE_BITS = 10;
export const CODE_LENGTH = 1;
export const EXTRA_MASK = 2;
export const LEAST_DISTANCE = 4;
/** A distance of 0 marks a longer code. One more entry follows, for a step without a match. */
export const DISTANCES = memory.data(8 * ((1 << DISTANCE_BITS) + 1), 16);
/** Such a step copies nothing, from far enough back that it need not wait for the last bytes to be stored. */
store<u32>(DISTANCES + (8 << DISTANCE_BITS), 1024, LEAST_DISTANCE);

export function extraLengthBits(symbol: i32): i32 {
  return symbol == MAX_LENGTH_SYMBOL ? 0 : max((symbol - 261) >> 2, 0);
}

export function leastLength(symbol: i32): i32 {
  if (symbol == MAX_LENGTH_SYMBOL) return 258;
  return symbol < 265 ? symbol - 254 : 3 + ((4 + ((symbol - 1) & 3)) << extraLengthBits(symbol));
}

export function extraDistanceBits(symbol: i32): i32 {
  return max((symbol >> 1) - 1, 0);
}

export function leastDistance(symbol: i32): i32 {
  return symbol < 4 ? symbol + 1 : 1 + ((2 + (symbol & 1)) << extraDistanceBits(symbol));
}

/** From LITERAL_CODE and DISTANCE_CODE. */
export function buildTables(): void {
  clear(DISTANCES, 8 << DISTANCE_BITS);
  forEachCode(DISTANCE_CODE, DISTANCE_BITS, enterDistance);
  clear(FIRST_SYMBOLS, 8 << STEP_BITS);
  forEachCode(LITERAL_CODE, STEP_BITS, enterLiteralOrLength);
  for (let width = 1; width <= STEP_BITS; width++) {
    for (let bits = 0; bits < 1 << width; bits++) {
      let step = load<u64>(8 * bits, FIRST_SYMBOLS);
      const used = (<i32>step) & 255;
      if (used > width) step = 0;
      else if ((step & 0x100) != 0) {
        const rest = load<u64>(8 * (((1 << width) + bits) >> used), ALL_STEPS);
        // A fifth literal would not fit.
        if ((rest & 0x400) == 0) step += (rest & 0xffffffff) + ((rest >> 32) << 40);
      }
      store<u64>(8 * ((1 << width) + bits), step, ALL_STEPS);
    }
  }
}

function clear(table: usize, size: usize): void {
  for (let at: usize = 0; at < size; at += 16) v128.store(table + at, i8x16.splat(0));
}

/** Wherever the lowest `length` bits of the index are `bits`. */
function enter(table: usize, tableBits: i32, bits: i32, length: i32, entry: u64): void {
  for (; bits < 1 << tableBits; bits += 1 << length) store<u64>(table + 8 * bits, entry);
}

function enterDistance(symbol: i32, bits: i32, length: i32): void {
  if (symbol > MAX_DISTANCE_SYMBOL) return;
  const extra = extraDistanceBits(symbol);
  const counts = length + extra + (length << 8) + (((1 << extra) - 1) << 16);
  enter(DISTANCES, DISTANCE_BITS, bits, length, <u64>counts + ((<u64>leastDistance(symbol)) << 32));
}

function enterLiteralOrLength(symbol: i32, bits: i32, length: i32): void {
  if (symbol < END_OF_BLOCK)
    enter(FIRST_SYMBOLS, STEP_BITS, bits, length, <u64>(length + 0x100) + ((<u64>symbol) << 32));
  if (symbol <= END_OF_BLOCK || symbol > MAX_LENGTH_SYMBOL) return;
  const whole = length + extraLengthBits(symbol);
  for (let extra = 0; whole <= STEP_BITS && extra < 1 << (whole - length); extra++)
    enter(
      FIRST_SYMBOLS,
      STEP_BITS,
      bits + (extra << length),
      whole,
      whole + ((leastLength(symbol) + extra) << 16),
    );
}
