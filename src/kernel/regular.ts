import { byteAt, CR, wordAt } from './bytes';

/*
 * Shortcuts for a regular block, in which every line has the same number of fields, and more than one. Field f of
 * row r then ends at separator number r × width + f, so there is no need for `findRows`.
 */

/** Given that there are `lines` times `width` separators in all. */
export function isRegular(text: usize, separators: usize, lines: i32, width: i32, newline: u32): bool {
  let differences: u32 = 0;
  const step = <usize>(4 * width);
  const end = separators + step * lines;
  for (let last = separators + step - 4; last < end; last += step)
    differences |= byteAt(text + load<i32>(last)) ^ newline;
  return differences == 0;
}

/** Writes what `findRows` would. */
export function findRegularRows(text: usize, separators: usize, count: i32, width: i32, rows: usize): void {
  for (let start = 0, row = 1; row <= count; row++, rows += 16) {
    const next = wordAt(separators, row * width - 1) + 1;
    store<i32>(rows, start);
    store<i32>(rows, inline.always(beforeReturns(text, next - 1)), 4);
    store<i32>(rows, next, 8);
    store<i32>(rows, width, 12);
    start = next;
  }
}

/** Writes what `findSpans` would. */
export function findRegularSpans(
  text: usize,
  separators: usize,
  width: i32,
  selection: usize,
  count: i32,
  column: i32,
  spans: usize,
): void {
  const end = spans + 8 * count;
  const step = <usize>(4 * width);
  // A field lies between two neighbours in the list, which are moved together. The first of them is one too early.
  let pair = separators + 4 * (column - 1);
  if (selection == 0) for (let at = spans; at < end; at += 8, pair += step) movePair(pair, at);
  else
    for (let at = spans; at < end; at += 8, selection += 4) movePair(pair + step * load<i32>(selection), at);
  if (column < width - 1) return;
  for (let at = spans + 4; at < end; at += 8)
    if (byteAt(text + load<i32>(at) - 1) == CR)
      store<i32>(at, inline.always(beforeReturns(text, load<i32>(at))));
}

function movePair(from: usize, to: usize): void {
  const pair = load<u64>(from);
  store<u64>(to, pair);
  store<i32>(to, <i32>pair + 1);
}

function beforeReturns(text: usize, end: i32): i32 {
  while (byteAt(text + end - 1) == CR) end--;
  return end;
}
