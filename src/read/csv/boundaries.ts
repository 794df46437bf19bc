import { CR, LF, QUOTE } from './layout.js';

/*
 * Where records end, found from the back of a buffer so that cutting blocks costs next to nothing.
 *
 * Quotes come in runs. An even run never changes whether we are inside a quoted field. An odd run at the start
 * of a field flips it. An odd run after ordinary text either closes a field or is a lone quote in an unquoted
 * one, and either way leaves us outside. So the state at a position is the parity of the flips since the last
 * run of that third kind, which in a quoted file is a few bytes back.
 */

/** Where the quoted field that is open at `end` was opened, or -1. `bytes` starts at the start of a record. */
export function openQuoteAt(bytes: Buffer, end: number, delimiter: number, newline: number): number {
  let opening = -1;
  let inside = false;
  for (let at = end; at > 0;) {
    const last = bytes.lastIndexOf(QUOTE, at - 1);
    if (last < 0) break;
    for (at = last; at > 0 && bytes[at - 1] === QUOTE;) at--;
    if ((last - at) % 2 === 1) continue;
    if (at > 0 && bytes[at - 1] !== delimiter && bytes[at - 1] !== newline) break;
    if (opening < 0) opening = at;
    inside = !inside;
  }
  return inside ? opening : -1;
}

/** The length of the whole records at the start of `bytes`. */
export function lastRecordEnd(bytes: Buffer, delimiter: number, newline: number): number {
  const end = bytes.lastIndexOf(newline) + 1;
  const opening = openQuoteAt(bytes, end, delimiter, newline);
  if (opening < 0) return end;
  const earlier = bytes.lastIndexOf(newline, opening) + 1;
  if (openQuoteAt(bytes, earlier, delimiter, newline) < 0) return earlier;
  // Several fields of this record hold line breaks. Stepping back over each could take quadratic time.
  let whole = 0;
  for (let next = 0; next >= 0; next = nextRecordEnd(bytes, whole, delimiter, newline)) whole = next;
  return whole;
}

/** The position after the record that starts at `start`, or -1 if it has not ended. */
export function nextRecordEnd(bytes: Uint8Array, start: number, delimiter: number, newline: number): number {
  // Detection tries each delimiter on ever longer samples, which takes seconds if a line is megabytes long.
  if (bytes.indexOf(newline, start) < 0) return -1;
  for (let at = start; at < bytes.length; at++) {
    if (bytes[at] === newline) return at + 1;
    if (bytes[at] !== QUOTE || (at > start && bytes[at - 1] !== delimiter)) continue;
    do {
      at = bytes.indexOf(QUOTE, at + 1) + 1;
      if (at === 0) return -1;
    } while (bytes[at] === QUOTE);
    at--;
  }
  return -1;
}

export function countLines(bytes: Uint8Array, newline: number): number {
  let lines = 0;
  for (let at = bytes.indexOf(newline); at >= 0; at = bytes.indexOf(newline, at + 1)) lines++;
  return lines;
}

/** The first line end outside quotes decides. Rows that end otherwise then run together, and are malformed. */
export function detectNewline(sample: Buffer): number {
  if (!sample.includes(CR)) return LF;
  const text = sample.toString('latin1', 0, 1 << 16).replace(/(?<=^|[,;\t|"])"[^"]*(?:"|$)/g, '');
  return /^[^\r\n]*\r(?!\r*\n)/.test(text) ? CR : LF;
}

/** The first quote in `start..end`, or `end`. */
export function nextQuote(bytes: Uint8Array, start: number, end: number): number {
  if (end - start > 64) return start + (bytes.subarray(start, end).indexOf(QUOTE) + 1 || end - start + 1) - 1;
  while (start < end && bytes[start] !== QUOTE) start++;
  return start;
}

/** The quote that closes the one at `start`, or `end` if none does. */
export function closingQuote(bytes: Uint8Array, start: number, end: number): number {
  let at = nextQuote(bytes, start + 1, end);
  while (at + 1 < end && bytes[at + 1] === QUOTE) at = nextQuote(bytes, at + 2, end);
  return at;
}

/** Where the field that starts at `start` ends, in a record that ends at `end`. */
export function fieldEnd(bytes: Uint8Array, start: number, end: number, delimiter: number): number {
  let at = start < end && bytes[start] === QUOTE ? closingQuote(bytes, start, end) : start;
  while (at < end && bytes[at] !== delimiter) at++;
  return at;
}
