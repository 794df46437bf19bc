import { afterSpaces, byteAt, CR, QUOTE, SPACE } from './bytes';
import {
  delimiter,
  endOfField,
  forgetStrayQuote,
  newline,
  passed,
  passFields,
  sawStrayQuote,
  setDialect,
} from './fields';
import { numberEnd, readNumber, readPoint } from './number';

/* The entry point of the scanner, compiled by AssemblyScript. `../scanner.ts` lays out its memory. */

export { countByte } from './bytes';

export function freeMemory(): usize {
  return __heap_base;
}

const NUMBER = 1;
const POINT = 2;
/** In place of a row's width. */
const SURPLUS = -1;
const STRAY_QUOTE_BIT = 1 << 30;

/** A request is seven words: these are their offsets. Its arrays have an item for each row. */
const COLUMN = 0;
const KIND = 4;
const MARK = 8;
const SPANS = 12;
const X = 16;
const Y = 20;
const UNREAD = 24;
const REQUEST_BYTES = 28;

/** How many rows of the last block had another width than expected, or a stray quote. */
export let irregularRows = 0;

/**
 * Finds the records in `text..end` and reads the requested fields, which are in column order.
 * For each record it writes four words at `rows`: where it starts, where its first `width` fields end, where
 * its line end ends, and its width. Returns the number of records.
 */
export function scan(
  text: usize,
  end: usize,
  delimiterByte: u32,
  newlineByte: u32,
  width: i32,
  requests: usize,
  requestsEnd: usize,
  rows: usize,
): i32 {
  setDialect(delimiterByte, newlineByte);
  const delimiters = i8x16.splat(<u8>delimiterByte);
  const newlines = i8x16.splat(<u8>newlineByte);
  irregularRows = 0;
  let count = 0;
  for (let start = text; start < end;) {
    if (
      byteAt(start) <= CR &&
      byteAt(start + usize(byteAt(start) == CR && newlineByte != CR)) == newlineByte
    ) {
      start++;
      continue;
    }
    let fields = 0;
    // The delimiter or line end after the last field passed.
    let at = start - 1;
    let ended = false;
    for (let request = requests; request < requestsEnd; request += REQUEST_BYTES) {
      const before = load<i32>(request, COLUMN) - fields;
      if (before > 0 && !ended) {
        at = inline.always(passFields(at + 1, before, delimiters, newlines));
        fields += passed;
        ended = byteAt(at) == newlineByte;
      }
      let from = at;
      if (!ended) {
        from = at + 1;
        at = inline.always(endOfField(from, delimiters, newlines));
        fields++;
        ended = byteAt(at) == newlineByte;
      }
      const to = ended ? inline.always(beforeReturns(from, at)) : at;
      if (!inline.always(readField(request, count, text, from, to))) {
        store<f64>(load<usize>(request, X) + 8 * count, NaN);
        store<i32>(request, load<i32>(request, UNREAD) + 1, UNREAD);
      }
    }
    if (fields < width && !ended) {
      at = inline.always(passFields(at + 1, width - fields, delimiters, newlines));
      fields += passed;
      ended = byteAt(at) == newlineByte;
    }
    const row = rows + 16 * count++;
    store<i32>(row, start - text);
    store<i32>(row, (ended ? inline.always(beforeReturns(start, at)) : at) - text, 4);
    while (byteAt(at) != newlineByte) {
      const from = at + 1;
      at = byteAt(from) == delimiter ? from : endOfField(from, delimiters, newlines);
      if (!isEmpty(from, beforeReturns(from, at))) fields = SURPLUS;
    }
    start = at + 1;
    if (sawStrayQuote || fields != width) {
      irregularRows++;
      if (sawStrayQuote) fields |= STRAY_QUOTE_BIT;
      forgetStrayQuote();
    }
    store<i32>(row, start - text, 8);
    store<i32>(row, fields, 12);
  }
  return count;
}

/** False if the field should have a value and none could be read. */
function readField(request: usize, row: i32, text: usize, from: usize, to: usize): bool {
  const span = load<usize>(request, SPANS) + 8 * row;
  store<i32>(span, from - text);
  store<i32>(span, to - text, 4);
  const kind = load<i32>(request, KIND);
  if (kind != NUMBER && kind != POINT) return true;
  if (byteAt(from) <= QUOTE) {
    if (byteAt(from) == QUOTE && byteAt(to - 1) == QUOTE) {
      from++;
      to--;
    }
    from = afterSpaces(from, to);
  }
  const xPlace = load<usize>(request, X) + 8 * row;
  if (kind == POINT) return readPoint(from, to, xPlace, load<usize>(request, Y) + 8 * row);
  const value = inline.always(readNumber(from, load<u32>(request, MARK)));
  store<f64>(xPlace, value);
  return !isNaN(value) && (numberEnd == to || afterSpaces(numberEnd, to) == to);
}

function beforeReturns(from: usize, to: usize): usize {
  while (byteAt(to - 1) == CR && to > from && newline != CR) to--;
  return to;
}

function isEmpty(from: usize, to: usize): bool {
  if (to - from == 2 && byteAt(from) == QUOTE && byteAt(from + 1) == QUOTE) return true;
  while (from < to && byteAt(from) == SPACE) from++;
  return from == to;
}
