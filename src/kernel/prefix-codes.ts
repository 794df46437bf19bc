import { byteAt } from './bytes';

/*
 * DEFLATE's Huffman codes (RFC 1951, section 3.2.2), which are given by their lengths alone. In memory a code is 16
 * counts, one for each length, and then its symbols in order; all are 16 bits.
 */

const MAX_LENGTH = 15;
const SYMBOLS = 32;
export const CODE_BYTES = SYMBOLS + 2 * 288;
const NEXT_PLACES = memory.data(2 * (MAX_LENGTH + 2), 2);

/** From a byte for each symbol's length. False if there are more codes than can be told apart. */
export function buildCode(lengths: usize, symbols: i32, code: usize): bool {
  memory.fill(code, 0, SYMBOLS);
  for (let symbol = 0; symbol < symbols; symbol++) {
    const count = code + 2 * byteAt(lengths + symbol);
    store<u16>(count, load<u16>(count) + 1);
  }
  let free = 1;
  for (let length = 1, place = 0; length <= MAX_LENGTH; length++) {
    const count = <i32>load<u16>(code + 2 * length);
    free = 2 * free - count;
    if (free < 0) return false;
    store<u16>(NEXT_PLACES + 2 * length, place);
    place += count;
  }
  for (let symbol = 0; symbol < symbols; symbol++) {
    const length = byteAt(lengths + symbol);
    if (length == 0) continue;
    const place = load<u16>(NEXT_PLACES + 2 * length);
    store<u16>(NEXT_PLACES + 2 * length, place + 1);
    store<u16>(code + 2 * place, symbol, SYMBOLS);
  }
  return true;
}

/** The symbol that `bits` start with, times 16, plus its length; -1 if there is none. This is the slow way. */
export function decodeSymbol(code: usize, bits: u32): i32 {
  // `rank` counts among the codes of this length and the beginnings of longer ones.
  for (let length = 1, rank = 0, place = 0; length <= MAX_LENGTH; length++, bits >>= 1) {
    const count = <i32>load<u16>(code + 2 * length);
    rank = 2 * rank + <i32>(bits & 1);
    if (rank < count) return 16 * load<u16>(code + 2 * (place + rank), SYMBOLS) + length;
    rank -= count;
    place += count;
  }
  return -1;
}

/** Calls `enter` for each code of up to `maxLength` bits, with those bits in the order in which they are read. */
export function forEachCode(
  code: usize,
  maxLength: i32,
  enter: (symbol: i32, bits: i32, length: i32) => void,
): void {
  for (let length = 1, place = 0, bits = 0; length <= maxLength; length++) {
    for (const end = place + load<u16>(code + 2 * length); place < end; place++) {
      enter(load<u16>(code + 2 * place, SYMBOLS), bits, length);
      // Adds 1 at the top, with the carry running downwards.
      let carry = 1 << (length - 1);
      for (; (bits & carry) != 0; carry >>= 1) bits ^= carry;
      bits |= carry;
    }
  }
}
