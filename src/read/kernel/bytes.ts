export const TAB: u32 = 9;
export const CR: u32 = 13;
export const SPACE: u32 = 32;
export const QUOTE: u32 = 34;
export const OPEN: u32 = 40;
export const CLOSE: u32 = 41;
export const PLUS: u32 = 43;
export const COMMA: u32 = 44;
export const MINUS: u32 = 45;
export const DOT: u32 = 46;
export const ZERO: u32 = 48;
export const LOWER_E: u32 = 101;
export const LOWER_CASE_BIT: u32 = 32;

export function byteAt(at: usize): u32 {
  return <u32>load<u8>(at);
}

export function afterSpaces(at: usize, end: usize): usize {
  while (at < end && (byteAt(at) == SPACE || byteAt(at) == TAB)) at++;
  return at;
}

/** May read up to 63 bytes past `end`, where the caller keeps none that is sought. */
export function countByte(at: usize, end: usize, sought: u8): i32 {
  const pattern = i8x16.splat(sought);
  let totals = i32x4.splat(0);
  while (at < end) {
    // A lane gains at most 4 in a step, so 63 steps cannot overflow it.
    const stop = min(end, at + 63 * 64);
    let lanes = i8x16.splat(0);
    for (; at < stop; at += 64) {
      const first = i8x16.add(i8x16.eq(v128.load(at), pattern), i8x16.eq(v128.load(at, 16), pattern));
      const second = i8x16.add(i8x16.eq(v128.load(at, 32), pattern), i8x16.eq(v128.load(at, 48), pattern));
      lanes = i8x16.sub(lanes, i8x16.add(first, second));
    }
    totals = i32x4.add(totals, i32x4.extadd_pairwise_i16x8_u(i16x8.extadd_pairwise_i8x16_u(lanes)));
  }
  const low = i32x4.extract_lane(totals, 0) + i32x4.extract_lane(totals, 1);
  return low + i32x4.extract_lane(totals, 2) + i32x4.extract_lane(totals, 3);
}
