/*
 * The loops of a condition. Truth is 1 or 0, and NULL is NaN. Those that take two rows at a time may read and write
 * one value too many.
 */

/** Replaces each of `a` by what is given for its being less than, equal to or greater than its `b`. */
export function compareNumbers(a: usize, b: usize, count: i32, less: f64, equal: f64, greater: f64): void {
  const ifLess = f64x2.splat(less);
  const ifEqual = f64x2.splat(equal);
  const ifGreater = f64x2.splat(greater);
  const nulls = f64x2.splat(NaN);
  for (const end = a + 8 * count; a < end; a += 16, b += 16) {
    const left = v128.load(a);
    const right = v128.load(b);
    const unequal = v128.bitselect(ifGreater, nulls, f64x2.gt(left, right));
    const notLess = v128.bitselect(ifEqual, unequal, f64x2.eq(left, right));
    v128.store(a, v128.bitselect(ifLess, notLess, f64x2.lt(left, right)));
  }
}

/** AND or OR, into `a`. One `decisive` operand settles the result. Failing that, a NULL makes it NULL. */
export function connect(a: usize, b: usize, count: i32, decisive: f64): void {
  const settling = f64x2.splat(decisive);
  const half = f64x2.splat(0.5);
  for (const end = a + 8 * count; a < end; a += 16, b += 16) {
    const left = v128.load(a);
    const right = v128.load(b);
    const isSettled = v128.or(f64x2.eq(left, settling), f64x2.eq(right, settling));
    // Otherwise they are equal or one is NULL, so their mean is the result.
    v128.store(a, v128.bitselect(settling, f64x2.mul(f64x2.add(left, right), half), isSettled));
  }
}

/** Lists the positions at which a condition is true, and returns how many there are. */
export function listTrue(values: usize, count: i32, positions: usize): i32 {
  let next = positions;
  for (let i = 0; i < count; i++) {
    store<i32>(next, i);
    next += 4 * usize(load<u64>(values + 8 * i) == reinterpret<u64>(1.0));
  }
  return <i32>((next - positions) / 4);
}
