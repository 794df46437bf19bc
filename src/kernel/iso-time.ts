/* `YYYY-MM-DD HH:MM:SS` to milliseconds since 1970. Whatever comes back as NaN is read again by `table/times.ts`. */

export const ISO_TIME_BYTES: usize = 19;
const FIRST_YEAR = 1900;
const YEARS = 300;
const FIRST_DAY = -25_567;

/** The last 16 bytes of a time, as zeros and as the most by which each may differ from those. A T differs by 0x74. */
const VECTORS = memory.data<u8>(
  // prettier-ignore
  [
    48, 45, 48, 48, 45, 48, 48, 32, 48, 48, 58, 48, 48, 58, 48, 48,
    9, 0, 1, 9, 0, 3, 9, 0x74, 2, 9, 0, 5, 9, 0, 5, 9,
    // The shuffle that pairs the digits of the hour, minute, second, month and day, and the weights of a pair.
    8, 9, 11, 12, 14, 15, 255, 255, 2, 3, 5, 6, 255, 255, 255, 255,
    1, 10, 1, 10, 1, 10, 1, 10, 1, 10, 1, 10, 1, 10, 1, 10,
  ],
  16,
);
/** The day on which each month starts. */
const MONTH_STARTS = memory.data(4 * (12 * YEARS + 1), 4);

function fillMonths(): void {
  for (let month = 0, day = FIRST_DAY; month <= 12 * YEARS; month++) {
    store<i32>(MONTH_STARTS + 4 * month, day);
    const year = FIRST_YEAR + month / 12;
    const isLeap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    day += month % 12 == 1 ? 28 + i32(isLeap) : 31 - (((month % 12) % 7) & 1);
  }
}
fillMonths();

export function readIsoTime(at: usize): f64 {
  // After the XOR a digit is its value, and the punctuation zero.
  const bytes = v128.xor(v128.load(at, 3), v128.load(VECTORS));
  if (v128.any_true(i8x16.sub_sat_u(bytes, v128.load(VECTORS, 16)))) return NaN;
  const between = <u32>i8x16.extract_lane_u(bytes, 7);
  if (between * (between ^ 0x74) != 0) return NaN;
  const yearDigits = load<u32>(at) ^ 0x30303030;
  if (((yearDigits | (yearDigits + 0x06060606)) & 0xf0f0f0f0) != 0) return NaN;
  const year = (((((yearDigits * 2561) >> 8) & 0x00ff00ff) * 6553601) >> 16) - FIRST_YEAR;
  if (year >= <u32>YEARS) return NaN;

  const pairs = i16x8.shr_u(
    i16x8.mul(v128.swizzle(bytes, v128.load(VECTORS, 32)), v128.load(VECTORS, 48)),
    8,
  );
  const hour = <u32>i16x8.extract_lane_u(pairs, 0);
  const month = <u32>i16x8.extract_lane_u(pairs, 4) - 1;
  const day = <u32>i16x8.extract_lane_u(pairs, 5) - 1;
  if (hour > 23) return NaN;
  if (month > 11) return NaN;
  const starts = <usize>(4 * (12 * year + month));
  const monthStart = load<i32>(starts, MONTH_STARTS);
  if (day >= <u32>(load<i32>(starts + 4, MONTH_STARTS) - monthStart)) return NaN;
  const seconds = 3600 * hour + 60 * i16x8.extract_lane_u(pairs, 1) + i16x8.extract_lane_u(pairs, 2);
  return <f64>(<i64>(monthStart + <i32>day) * 86_400_000 + <i64>(1000 * seconds));
}
