/* Sifts a cell's candidates four at a time. `geometry/search/point-lists.ts` describes the lists. */

/** For each set of four lanes, the shuffle that moves those lanes to the front. */
export const COMPACTIONS = memory.data(16 * 16, 16);
/** Four words of ones and four of zeros: the window at 4 - n keeps the first n lanes. */
export const LANE_MASKS = memory.data<i32>([-1, -1, -1, -1, 0, 0, 0, 0], 16);

for (let lanes = 0; lanes < 16; lanes++) {
  for (let lane = 0, kept = 0; lane < 4; lane++) {
    if ((lanes >> lane) & 1)
      store<u32>(COMPACTIONS + 16 * lanes + 4 * kept++, 0x03020100 + 0x04040404 * lane);
  }
}

/**
 * Lists the items in `from..to` whose rough square from the packed place `query` is at most `outer`, in order, and
 * returns how many. An item beyond `inner` is written as its complement, to say that it needs the exact test.
 */
export function siftCandidates(from: usize, to: usize, query: i32, inner: i32, outer: i32, into: usize): i32 {
  const tenBits = i32x4.splat(1023);
  const x = i32x4.splat(query & 1023);
  const y = i32x4.splat((query >> 10) & 1023);
  const z = i32x4.splat(query >> 20);
  const inners = i32x4.splat(inner);
  const outers = i32x4.splat(outer);
  let count = 0;
  for (; from < to; from += 32) {
    const first = v128.load(from);
    const second = v128.load(from, 16);
    const packed = i32x4.shuffle(first, second, 1, 3, 5, 7);
    const dx = i32x4.sub(v128.and(packed, tenBits), x);
    const dy = i32x4.sub(v128.and(i32x4.shr_u(packed, 10), tenBits), y);
    const dz = i32x4.sub(i32x4.shr_u(packed, 20), z);
    const squares = i32x4.add(i32x4.add(i32x4.mul(dx, dx), i32x4.mul(dy, dy)), i32x4.mul(dz, dz));
    const items = v128.xor(i32x4.shuffle(first, second, 0, 2, 4, 6), i32x4.gt_s(squares, inners));
    const present = v128.load(LANE_MASKS + 16 - (min(to - from, 32) >> 1));
    const lanes = i32x4.bitmask(v128.andnot(present, i32x4.gt_s(squares, outers)));
    v128.store(into + 4 * count, i8x16.swizzle(items, v128.load(COMPACTIONS + 16 * lanes)));
    count += popcnt(lanes);
  }
  return count;
}
