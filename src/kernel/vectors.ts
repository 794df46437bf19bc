import { wordAt } from './bytes';

/* Loops over columns, which take a third of the time that they would in JavaScript. */

/** Lists the points inside the box, and returns how many there are. */
export function listInsideBox(
  x: usize,
  y: usize,
  count: i32,
  minX: f64,
  minY: f64,
  maxX: f64,
  maxY: f64,
  kept: usize,
): i32 {
  const west = f64x2.splat(minX);
  const south = f64x2.splat(minY);
  const east = f64x2.splat(maxX);
  const north = f64x2.splat(maxY);
  let next = kept;
  for (let i = 0; i < count; i += 2, x += 16, y += 16) {
    const xs = v128.load(x);
    const ys = v128.load(y);
    const inside = i64x2.bitmask(
      v128.and(
        v128.and(f64x2.ge(xs, west), f64x2.le(xs, east)),
        v128.and(f64x2.ge(ys, south), f64x2.le(ys, north)),
      ),
    );
    store<i32>(next, i);
    next += 4 * (inside & 1);
    store<i32>(next, i + 1);
    next += 2 * (inside & 2);
  }
  // An odd count made the last pair take in a point too many.
  if (next > kept) if (load<i32>(next - 4) == count) next -= 4;
  return <i32>((next - kept) / 4);
}

/** The greatest absolute value, or NaN if any is. Zeros follow the values. */
export function greatestSize(values: usize, count: i32): f64 {
  let first = f64x2.splat(0);
  let second = first;
  let unordered = first;
  for (const end = values + 8 * count; values < end; values += 32) {
    const a = f64x2.abs(v128.load(values));
    const b = f64x2.abs(v128.load(values, 16));
    unordered = v128.or(unordered, v128.or(f64x2.ne(a, a), f64x2.ne(b, b)));
    first = f64x2.pmax(first, a);
    second = f64x2.pmax(second, b);
  }
  const both = f64x2.pmax(first, second);
  return v128.any_true(unordered) ? NaN : max(f64x2.extract_lane(both, 0), f64x2.extract_lane(both, 1));
}

/** Whether any of a dictionary's entries is empty. */
export function hasEmptySpan(spans: usize, count: i32): bool {
  let found = 0;
  for (let i = 0; i < 2 * count; i += 2) found |= i32(wordAt(spans, i) == wordAt(spans, i + 1));
  return found != 0;
}
