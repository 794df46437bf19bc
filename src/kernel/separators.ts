import { byteAt, CR, QUOTE } from './bytes';

/*
 * Finds the delimiters and line ends that are outside quotes, 64 bytes at a time and as bit masks, in the manner
 * of simdjson. The rules are those of csv-parse with `relax_quotes`: a quote opens only at the start of a field,
 * two quotes inside stand for one, and text after the closing quote runs on to the next delimiter.
 */

/** How many line ends were inside quotes. */
export let quotedLines = 0;

/**
 * Lists the position of every separator, the number in that list of each one that is a line end, and the
 * position of each byte that follows a closing quote and should not. Returns the number of line ends.
 * Zeros follow the text, and each list has room for eight items more than it can get.
 */
export function findSeparators(
  text: usize,
  length: i32,
  delimiter: u8,
  newline: u8,
  separators: usize,
  lineEnds: usize,
  strays: usize,
): i32 {
  const delimiters = i8x16.splat(delimiter);
  const newlines = i8x16.splat(newline);
  const quotes = i8x16.splat(<u8>QUOTE);
  let separatorCount = 0;
  let lineCount = 0;
  // What the previous 64 bytes ended with. `wasInside` is all ones or all zeros.
  let wasInside: u64 = 0;
  let wasSeparator: u64 = 1;
  let wasCloser: u64 = 0;
  quotedLines = 0;
  for (let base = 0; base < length; base += 64) {
    let ends = inline.always(matches(text + base, newlines));
    let found = inline.always(matches(text + base, delimiters)) | ends;
    let quoted = inline.always(matches(text + base, quotes));
    if ((quoted | wasInside | wasCloser) != 0) {
      // Take every quote as opening or closing, then strike out the first that cannot open, until none is left.
      let inside: u64;
      let afterCloser: u64;
      let lone: u64 = 0;
      do {
        quoted ^= lone & -lone;
        inside = inline.always(runningParity(quoted)) ^ wasInside;
        afterCloser = ((quoted & ~inside) << 1) | wasCloser;
        lone = quoted & inside & ~((found << 1) | wasSeparator | afterCloser);
      } while (lone != 0);
      for (let odd = afterCloser & ~(found | quoted); odd != 0; odd &= odd - 1) {
        store<i32>(strays, base + <i32>ctz(odd));
        strays += 4 * usize(byteAt(text + base + <usize>ctz(odd)) != CR);
      }
      wasCloser = (quoted & ~inside) >> 63;
      wasInside = <u64>((<i64>inside) >> 63);
      quotedLines += <i32>popcnt(ends & inside);
      found &= ~inside;
      ends &= ~inside;
    }
    wasSeparator = found >> 63;

    // Writing a fixed number of items, needed or not, is cheaper than a loop whose length cannot be predicted.
    let at = lineEnds + 4 * lineCount;
    lineCount += <i32>popcnt(ends);
    do {
      ends = inline.always(listRank(at, ends, found, separatorCount));
      ends = inline.always(listRank(at + 4, ends, found, separatorCount));
      at += 8;
    } while (ends != 0);
    at = separators + 4 * separatorCount;
    separatorCount += <i32>popcnt(found);
    do {
      found = inline.always(listFour(at, found, base));
      found = inline.always(listFour(at + 16, found, base));
      at += 32;
    } while (found != 0);
  }
  store<i32>(strays, i32.MAX_VALUE);
  return lineCount;
}

/** How many line ends `findPlainSeparators` met. */
export let plainLines = 0;

/** A byte can count the line ends of this much text without overflowing. */
const COUNTED_BYTES = 63 * 64;

/** For text without quotes, and in half the time: lists only the separators, and returns how many there are. */
export function findPlainSeparators(
  text: usize,
  length: i32,
  delimiter: u8,
  newline: u8,
  separators: usize,
): i32 {
  const delimiters = i8x16.splat(delimiter);
  const newlines = i8x16.splat(newline);
  let next = separators;
  let lines = i32x4.splat(0);
  for (let base = 0; base < length;) {
    let counts = i8x16.splat(0);
    for (const end = min(base + COUNTED_BYTES, length); base < end; base += 64) {
      const at = text + base;
      const first = i8x16.eq(v128.load(at), newlines);
      const second = i8x16.eq(v128.load(at, 16), newlines);
      const third = i8x16.eq(v128.load(at, 32), newlines);
      const fourth = i8x16.eq(v128.load(at, 48), newlines);
      counts = i8x16.sub(counts, i8x16.add(i8x16.add(first, second), i8x16.add(third, fourth)));
      let found = inline.always(
        bitsOf(
          v128.or(first, i8x16.eq(v128.load(at), delimiters)),
          v128.or(second, i8x16.eq(v128.load(at, 16), delimiters)),
          v128.or(third, i8x16.eq(v128.load(at, 32), delimiters)),
          v128.or(fourth, i8x16.eq(v128.load(at, 48), delimiters)),
        ),
      );
      let into = next;
      next += 4 * <usize>popcnt(found);
      found = inline.always(listFour(into, found, base));
      found = inline.always(listFour(into + 16, found, base));
      for (; found != 0; into += 16) found = inline.always(listFour(into + 32, found, base));
    }
    lines = i32x4.add(lines, i32x4.extadd_pairwise_i16x8_u(i16x8.extadd_pairwise_i8x16_u(counts)));
  }
  plainLines =
    i32x4.extract_lane(lines, 0) +
    i32x4.extract_lane(lines, 1) +
    i32x4.extract_lane(lines, 2) +
    i32x4.extract_lane(lines, 3);
  return <i32>((next - separators) / 4);
}

/** A bit for each of 64 bytes that equals the pattern's. */
function matches(at: usize, pattern: v128): u64 {
  return inline.always(
    bitsOf(
      i8x16.eq(v128.load(at), pattern),
      i8x16.eq(v128.load(at, 16), pattern),
      i8x16.eq(v128.load(at, 32), pattern),
      i8x16.eq(v128.load(at, 48), pattern),
    ),
  );
}

function bitsOf(first: v128, second: v128, third: v128, fourth: v128): u64 {
  const low = i8x16.bitmask(first) | (i8x16.bitmask(second) << 16);
  const high = i8x16.bitmask(third) | (i8x16.bitmask(fourth) << 16);
  return (<u64>(<u32>low)) | ((<u64>(<u32>high)) << 32);
}

/** Each bit becomes the parity of itself and all below it. */
function runningParity(bits: u64): u64 {
  bits ^= bits << 1;
  bits ^= bits << 2;
  bits ^= bits << 4;
  bits ^= bits << 8;
  bits ^= bits << 16;
  return bits ^ (bits << 32);
}

/** Writes the rank among `all` of the lowest of `bits`, and returns the other bits. */
function listRank(at: usize, bits: u64, all: u64, before: i32): u64 {
  store<i32>(at, before + <i32>popcnt(all & (bits - 1) & ~bits));
  return bits & (bits - 1);
}

/** Writes the positions of the lowest four of `bits`, and returns the other bits. */
function listFour(at: usize, bits: u64, base: i32): u64 {
  store<i32>(at, base + <i32>ctz(bits));
  bits &= bits - 1;
  store<i32>(at, base + <i32>ctz(bits), 4);
  bits &= bits - 1;
  store<i32>(at, base + <i32>ctz(bits), 8);
  bits &= bits - 1;
  store<i32>(at, base + <i32>ctz(bits), 12);
  return bits & (bits - 1);
}
