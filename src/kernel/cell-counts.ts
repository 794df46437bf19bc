/* For `stats/cell-counts.ts`. A slot is four words: a cell's x, y and t, and its count. */

const MAX_COUNT = 1 << 30;
/** A cell's slot is its place in a block of about 61 × 61 × 35 cells, so that a cube up to that size fits whole. */
const Y_STRIDE = 61;
const T_STRIDE = 61 * 61 + 2;

/** Where the slots that the last call had to empty end. */
export let evictedEnd: usize = 0;

/**
 * Counts each point whose x, y and t, which are whole doubles, lie within the `limits`: the least and the greatest of
 * each in turn. Lists the other points and returns how many there are.
 */
export function countCells(
  xs: usize,
  ys: usize,
  ts: usize,
  count: i32,
  limits: usize,
  slots: usize,
  slotCount: i32,
  evicted: usize,
  others: usize,
): i32 {
  let otherCount = 0;
  const leastPlace = f64x2(load<f64>(limits), load<f64>(limits, 16));
  const greatestPlace = f64x2(load<f64>(limits, 8), load<f64>(limits, 24));
  const leastTime = v128.load64_splat(limits, 32);
  const greatestTime = v128.load64_splat(limits, 40);
  // Adding this leaves an integer, even a negative one, in the low word of its double.
  const shift = f64x2.splat(6755399441055744);
  for (let i = 0; i < count; i++) {
    const place = v128.load64_lane(ys + 8 * i, v128.load64_zero(xs + 8 * i), 1);
    const time = v128.load64_splat(ts + 8 * i);
    const isInside = v128.and(
      v128.and(f64x2.ge(place, leastPlace), f64x2.le(place, greatestPlace)),
      v128.and(f64x2.ge(time, leastTime), f64x2.le(time, greatestTime)),
    );
    if (i64x2.bitmask(isInside) != 3) {
      store<i32>(others + 4 * otherCount++, i);
      continue;
    }
    const cell = i32x4.shuffle(f64x2.add(place, shift), f64x2.add(time, shift), 0, 2, 4, 4);
    const number =
      i32x4.extract_lane(cell, 0) +
      Y_STRIDE * i32x4.extract_lane(cell, 1) +
      T_STRIDE * i32x4.extract_lane(cell, 2);
    const slot = slots + 16 * (number & (slotCount - 1));
    const known = load<i32>(slot, 12);
    if (((~i32x4.bitmask(i32x4.eq(v128.load(slot), cell)) & 7) | (known & MAX_COUNT)) == 0) {
      store<i32>(slot, known + 1, 12);
      continue;
    }
    v128.store(evicted, v128.load(slot));
    evicted += 16 * usize(known > 0);
    v128.store(slot, i32x4.replace_lane(cell, 3, 1));
  }
  evictedEnd = evicted;
  return otherCount;
}
