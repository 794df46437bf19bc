import { afterSpaces, byteAt, CR, QUOTE, wordAt } from './bytes';
import { ISO_TIME_BYTES, readIsoTime } from './iso-time';
import { readNumber, readPoint, readScaled, readShortNumbers } from './number';

/*
 * The scanner. `read/csv/scanner.ts` calls `findSeparators`, then `findRows`, then `findSpans` and a reader for each
 * column. Positions count from `text`.
 */

/** In place of a row's width. */
const SURPLUS = -1;
const STRAY_QUOTE = 1 << 30;

/** How many rows of the last block had another width than expected, or a stray quote. */
export let irregularRows = 0;

/**
 * For each line that is not empty, writes four words at `rows`: where it starts, where its first `width` fields
 * end, where its line end ends, and its width. `firsts` gets the number of its first separator.
 */
export function findRows(
  text: usize,
  separators: usize,
  lineEnds: usize,
  lineCount: i32,
  strays: usize,
  width: i32,
  rows: usize,
  firsts: usize,
): i32 {
  let count = 0;
  let start = 0;
  let first = 0;
  irregularRows = 0;
  for (let line = 0; line < lineCount; line++) {
    const last = wordAt(lineEnds, line);
    const next = wordAt(separators, last) + 1;
    let end = next - 1;
    while (byteAt(text + end - 1) == CR) end--;
    if (end > start) {
      let fields = last - first + 1;
      if (((fields ^ width) | i32(load<i32>(strays) < next)) != 0) {
        if (fields > width) {
          fields = areEmpty(text, separators, first + width, last, end) ? width : SURPLUS;
          end = wordAt(separators, first + width - 1);
        }
        for (; load<i32>(strays) < next; strays += 4) fields |= STRAY_QUOTE;
        irregularRows += i32(fields != width);
      }
      const row = rows + 16 * count;
      store<i32>(row, start);
      store<i32>(row, end, 4);
      store<i32>(row, next, 8);
      store<i32>(row, fields, 12);
      store<i32>(firsts + 4 * count++, first);
    }
    start = next;
    first = last + 1;
  }
  return count;
}

/** Whether the fields that end at separators `first` to `last` hold only spaces or `""`. */
function areEmpty(text: usize, separators: usize, first: i32, last: i32, end: i32): bool {
  for (let field = first; field <= last; field++) {
    const from = text + wordAt(separators, field - 1) + 1;
    const to = text + min(wordAt(separators, field), end);
    const isEmptyQuotes = to - from == 2 && byteAt(from) == QUOTE && byteAt(from + 1) == QUOTE;
    if (!isEmptyQuotes && afterSpaces(from, to) < to) return false;
  }
  return true;
}

/** Writes where the field starts and ends in `count` rows: the first, or those in `selection`. The word before `separators` is -1. */
export function findSpans(
  separators: usize,
  rows: usize,
  firsts: usize,
  selection: usize,
  count: i32,
  column: i32,
  spans: usize,
): void {
  for (let i = 0; i < count; i++) {
    const row = selection == 0 ? i : wordAt(selection, i);
    const end = load<i32>(rows + 16 * row, 4);
    const field = separators + 4 * (wordAt(firsts, row) + column);
    if (column < (load<i32>(rows + 16 * row, 12) & (STRAY_QUOTE - 1))) {
      store<i32>(spans + 8 * i, load<i32>(field - 4) + 1);
      store<i32>(spans + 8 * i, min(load<i32>(field), end), 4);
    } else {
      store<i32>(spans + 8 * i, end);
      store<i32>(spans + 8 * i, end, 4);
    }
  }
}

/** Like `readPoints`, returns how many values it left as NaN. */
export function readNumbers(text: usize, spans: usize, count: i32, mark: u32, values: usize): i32 {
  if (count == 0) return 0;
  const size = <usize>(8 * count);
  // A column's values are mostly alike, so its first shows whether to try them as short ones.
  const triesShort = load<i32>(spans, 4) - load<i32>(spans) <= 16 && byteAt(text + load<i32>(spans)) != QUOTE;
  if (triesShort) if (readShortNumbers(text, spans, count, mark, values)) return 0;
  // This loop makes no call, which would cost it its registers. Its sum is NaN if any value is.
  let sum: f64 = 0;
  for (let at: usize = 0; at < size; at += 8) {
    if (triesShort) if (!isNaN(load<f64>(values + at))) continue;
    const from = text + load<i32>(spans + at);
    const to = text + load<i32>(spans + at, 4);
    const quotes = inline.always(quotesAround(from, to));
    const value = inline.always(readScaled(from + quotes, to - quotes, mark, 0));
    store<f64>(values + at, value);
    sum += value;
  }
  let unread = 0;
  for (let at: usize = isNaN(sum) ? 0 : size; at < size; at += 8) {
    if (!isNaN(load<f64>(values + at))) continue;
    const from = text + load<i32>(spans + at);
    const to = text + load<i32>(spans + at, 4);
    const quotes = quotesAround(from, to);
    store<f64>(values + at, readNumber(from + quotes, to - quotes, mark));
    unread += i32(isNaN(load<f64>(values + at)));
  }
  return unread;
}

export function readPoints(text: usize, spans: usize, count: i32, x: usize, y: usize): i32 {
  let unread = 0;
  for (let at: usize = 0; at < <usize>(8 * count); at += 8) {
    const from = text + load<i32>(spans + at);
    const to = text + load<i32>(spans + at, 4);
    const quotes = inline.always(quotesAround(from, to));
    readPoint(from + quotes, to - quotes, x + at, y + at);
    unread += i32(isNaN(load<f64>(x + at)));
  }
  return unread;
}

/** Times that are spelled `YYYY-MM-DD HH:MM:SS`, also with a T. Returns how many others it left as NaN. */
export function readTimes(text: usize, spans: usize, count: i32, values: usize): i32 {
  let unread = 0;
  for (const end = spans + 8 * count; spans < end; spans += 8, values += 8) {
    const from = text + load<i32>(spans);
    const length = text + load<i32>(spans, 4) - from;
    let time: f64 = NaN;
    if (length == ISO_TIME_BYTES) time = inline.always(readIsoTime(from));
    else if (length == ISO_TIME_BYTES + 2)
      if (inline.always(quotesAround(from, from + length))) time = inline.always(readIsoTime(from + 1));
    store<f64>(values, time);
    unread += i32(time != time);
  }
  return unread;
}

function quotesAround(from: usize, to: usize): usize {
  if (byteAt(from) != QUOTE) return 0;
  return usize(byteAt(to - 1) == QUOTE);
}
