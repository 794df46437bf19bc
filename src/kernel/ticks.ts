const DAY: i64 = 86_400_000;
export const JULIAN_DAY_OF_1970: i64 = 2_440_588;

/**
 * Parquet's times as milliseconds, rounded down, or NaN outside `least..greatest`. By their `width` they are days,
 * ticks with so many `digits` for a second, or INT96.
 */
export function toMilliseconds(
  at: usize,
  count: i32,
  width: i32,
  digits: i32,
  least: f64,
  greatest: f64,
  times: usize,
): void {
  for (const end = times + 8 * count; times < end; times += 8, at += width) {
    const ticks = load<i64>(at);
    // Flipping the bits of a negative number makes its division round down. A constant divisor is much quicker.
    const sign = ticks >> 63;
    let time = ticks;
    if (width == 4) time = DAY * <i32>ticks;
    else if (digits == 6) time = ((ticks ^ sign) / 1000) ^ sign;
    else if (digits == 9) time = ((ticks ^ sign) / 1_000_000) ^ sign;
    if (width == 12) time += DAY * (<i64>load<i32>(at, 8) - JULIAN_DAY_OF_1970);
    // Databases write infinity as the greatest integer, its negative, or the least.
    const isInfinite = width == 8 && (ticks ^ sign) >= i64.MAX_VALUE - 1 && ticks != i64.MAX_VALUE - 1;
    store<f64>(times, isInfinite || <f64>time < least || <f64>time > greatest ? NaN : <f64>time);
  }
}
