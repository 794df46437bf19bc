/* Loops over columns of doubles, which take a third of the time that they would in JavaScript. */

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

/** For `geometry/search/zone-raster.ts`: writes each point's pixel, or 0 if it has none, and then that pixel's label. */
export function lookUpPixels(
  x: usize,
  y: usize,
  count: i32,
  minX: f64,
  minY: f64,
  scale: f64,
  columns: f64,
  rows: f64,
  raster: usize,
  pixels: usize,
  labels: usize,
): void {
  const west = f64x2.splat(minX);
  const south = f64x2.splat(minY);
  const scales = f64x2.splat(scale);
  const width = f64x2.splat(columns);
  const height = f64x2.splat(rows);
  const zeros = f64x2.splat(0);
  // Adding 2^52 leaves an integer in the low bits of its double.
  const first = f64x2.splat(4503599627370496 + 1);
  for (let at: usize = 0; at < <usize>(8 * count); at += 16) {
    const column = f64x2.floor(f64x2.mul(f64x2.sub(v128.load(x + at), west), scales));
    const row = f64x2.floor(f64x2.mul(f64x2.sub(v128.load(y + at), south), scales));
    const isInside = v128.and(
      v128.and(f64x2.ge(column, zeros), f64x2.lt(column, width)),
      v128.and(f64x2.ge(row, zeros), f64x2.lt(row, height)),
    );
    const pair = v128.and(f64x2.add(f64x2.add(f64x2.mul(row, width), column), first), isInside);
    v128.store64_lane(pixels + (at >> 1), i32x4.shuffle(pair, pair, 0, 2, 0, 2), 0);
  }
  // In a loop of their own, many cache misses overlap.
  for (let at: usize = 0; at < <usize>(4 * count); at += 4)
    store<u32>(labels + at, load<u16>(raster + 2 * load<u32>(pixels + at)));
}
