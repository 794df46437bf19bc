import { byteAt, CR, QUOTE } from './bytes';

/*
 * Finds the ends of fields by the rules of csv-parse with `relax_quotes`: a quote opens only at the start of a
 * field, two quotes inside stand for one, and text after the closing quote runs on to the next delimiter.
 * The block ends with a line end, a quote and a line end, so no search needs a bound.
 */

export let delimiter: u32 = 0;
export let newline: u32 = 0;
/** Set when text follows a closing quote. */
export let sawStrayQuote = false;
/** How many fields the last `passFields` passed. */
export let passed = 0;

export function setDialect(delimiterByte: u32, newlineByte: u32): void {
  delimiter = delimiterByte;
  newline = newlineByte;
}

export function forgetStrayQuote(): void {
  sawStrayQuote = false;
}

/** The position of the delimiter or line end after the field that starts at `at`. */
export function endOfField(at: usize, delimiters: v128, newlines: v128): usize {
  if (byteAt(at) == QUOTE) {
    at = inline.always(afterQuotes(at));
    if (byteAt(at) == delimiter || byteAt(at) == newline) return at;
    if (byteAt(at) != CR) sawStrayQuote = true;
  }
  let found: i32;
  do {
    const bytes = v128.load(at);
    found = i8x16.bitmask(v128.or(i8x16.eq(bytes, delimiters), i8x16.eq(bytes, newlines)));
    at += 16;
  } while (found == 0);
  return at - 16 + ctz(found);
}

/** `at` is the opening quote. A doubled quote closes the field and opens it again. */
function afterQuotes(at: usize): usize {
  const quotes = i8x16.splat(<u8>QUOTE);
  do {
    let found: i32;
    at++;
    while ((found = inline.always(matchesIn32(at, quotes, quotes))) == 0) at += 32;
    at += ctz(found) + 1;
  } while (byteAt(at) == QUOTE);
  return at;
}

/** Passes `wanted` fields, or as many as the record has left, and returns where the last of them ends. */
export function passFields(at: usize, wanted: i32, delimiters: v128, newlines: v128): usize {
  const quotes = i8x16.splat(<u8>QUOTE);
  let left = wanted;
  let atFieldStart = true;
  for (;;) {
    if (atFieldStart && byteAt(at) == QUOTE) {
      at = inline.always(endOfField(at, delimiters, newlines));
      if (--left == 0 || byteAt(at) == newline) break;
      at++;
      continue;
    }
    // Up to the next quote or line end, delimiters are counted rather than visited.
    const stops = inline.always(matchesIn32(at, newlines, quotes));
    let found = inline.always(matchesIn32(at, delimiters, delimiters)) & (stops - 1) & ~stops;
    if (popcnt(found) >= left) {
      while (--left > 0) found &= found - 1;
      at += ctz(found);
      break;
    }
    left -= popcnt(found);
    atFieldStart = false;
    if (stops == 0) {
      at += 32;
      continue;
    }
    at += ctz(stops);
    if (byteAt(at) == newline) {
      left--;
      break;
    }
    if (byteAt(at - 1) == delimiter) atFieldStart = true;
    else at++;
  }
  passed = wanted - left;
  return at;
}

/** A bit for each of the next 32 bytes that equals `one` or `other`. */
function matchesIn32(at: usize, one: v128, other: v128): i32 {
  const first = v128.load(at);
  const second = v128.load(at, 16);
  const low = i8x16.bitmask(v128.or(i8x16.eq(first, one), i8x16.eq(first, other)));
  return low | (i8x16.bitmask(v128.or(i8x16.eq(second, one), i8x16.eq(second, other))) << 16);
}
