import {
  LIST_ROOM,
  MAX_CANDIDATES,
  MAX_CELLS_AWAY,
  MAX_STRETCH,
  PLACE_BYTES,
  POSITION,
} from '../base/grid-limits';
import { wordAt } from './bytes';
import { COMPACTIONS, LANE_MASKS } from './candidates';
import { clamped } from './clamp';
import { acrossOf, columns, covers, items, offsetOf, rows, starts, upOf, xs, ys, zs } from './grid-cells';

/*
 * Searches the grid of `geometry/search/point-grid.ts`, four points at a time. All lengths are in cells, and positions
 * are rough, as 32-bit floats. The lists of a run of places follow each other, and their lengths go in `counts`: -1 for
 * a search that the grid is not good for.
 */

/** Up to this many cells away, and with no more points in those cells than it may list, a search is an ordinary one. */
const ORDINARY_CELLS_AWAY: f64 = 24;
/**
 * For wider searches the cell cache is quicker, but only once a tree has been built for it, which a few do not repay.
 * So they have an allowance of rows and points to look at, to which every search for the nearest adds a little.
 */
let allowance: f64 = 2e6;
const ALLOWANCE_PER_SEARCH: f64 = 4;
const MAX_ATTEMPTS = 8;
/** The grid is seen as so many blocks across and up, each of which remembers how far searches there had to go. */
const BLOCKS = 128;
const REACHES = memory.data(4 * BLOCKS * BLOCKS, 4);
/** Far more than rounding moves a point among the cells. */
const MARGIN: f64 = 1e-6;
/** To sort points by their squares, the lowest bits of each give way to the point's place among those found. */
const PLACE_MASK = 511;
/** What that takes from a chord, at most. */
const KEY_ERROR: f64 = 1 + 1e-4;

const FOUND = memory.data(4 * LIST_ROOM, 16);
const FOUND_SQUARES = memory.data(4 * LIST_ROOM, 16);
const KEYS = memory.data(4 * LIST_ROOM, 16);
const SORTED_KEYS = memory.data(4 * LIST_ROOM, 16);
const DISCARDED = memory.data(4, 4);

/** The most by which a rough chord is wrong. */
let error: f64 = 0;

export function setRoughError(cells: f64): void {
  error = cells;
}

export function findWithin(
  places: usize,
  count: i32,
  reach: f64,
  certain: f64,
  isOrdered: bool,
  into: usize,
  counts: usize,
): void {
  for (let i = 0; i < count; i++, places += PLACE_BYTES) {
    const found = listWithin(places, reach, certain, isOrdered, into);
    store<i32>(counts + 4 * i, found);
    into += 4 * max(found, 0);
  }
}

export function findNearest(
  places: usize,
  count: i32,
  k: i32,
  maxReach: f64,
  limit: f64,
  into: usize,
  counts: usize,
): i32 {
  let total = 0;
  for (let i = 0; i < count; i++, places += PLACE_BYTES) {
    const found = listNearest(places, k, maxReach, limit, into + 4 * total);
    store<i32>(counts + 4 * i, found);
    total += max(found, 0);
  }
  return total;
}

/** Lists the items that may be within `reach`. One that may be beyond `certain` is written as its complement. */
function listWithin(place: usize, reach: f64, certain: f64, isOrdered: bool, into: usize): i32 {
  const count = findNear(place, reach);
  const inner = certain - error;
  const limit = f32x4.splat(inner > 0 ? <f32>(inner * inner) : -1);
  // A doubt goes in the lowest bit, where it does not change the order.
  for (let at = 0; at < 4 * count; at += 16) {
    const doubts = f32x4.gt(v128.load(at, FOUND_SQUARES), limit);
    v128.store(at, i32x4.sub(i32x4.shl(v128.load(at, FOUND), 1), doubts), KEYS);
  }
  if (isOrdered) sortKeys(count);
  const listed = isOrdered ? SORTED_KEYS : KEYS;
  for (let at = 0; at < 4 * count; at += 16) {
    const keys = v128.load(listed + at);
    v128.store(into + at, v128.xor(i32x4.shr_u(keys, 1), i32x4.shr_s(i32x4.shl(keys, 31), 31)));
  }
  return count;
}

/** Lists the items that may be among the `k` nearest within `maxReach`, nearly in order. It searches up to `limit`. */
function listNearest(place: usize, k: i32, maxReach: f64, limit: f64, into: usize): i32 {
  if (!covers(acrossOf(place), upOf(place), 0)) return -1;
  allowance += ALLOWANCE_PER_SEARCH;
  const wanted = k + 2 * sqrt<f64>(k) + 1;
  const block = usualReachAt(place);
  const usual = <f64>load<f32>(block);
  let reach = usual > 0 ? usual : likelyReach(place, wanted);
  let tooShort: f64 = 0;
  let tooLong = Infinity;
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    reach = min(reach < tooLong ? reach : (tooShort + tooLong) / 2, maxReach);
    const count = reach > limit ? -1 : findNear(place, reach);
    if (count < 0) {
      tooLong = reach;
      continue;
    }
    tooShort = reach;
    if (count < k && reach < maxReach) {
      reach *= 1.5;
      continue;
    }
    // The bits of a positive float are in its order.
    for (let i = 0; i < count; i++) store<i32>(4 * i, (wordAt(FOUND_SQUARES, i) & ~PLACE_MASK) | i, KEYS);
    sortKeys(count);
    const kth = count < k ? Infinity : sqrt<f64>(load<f32>(4 * (k - 1), SORTED_KEYS));
    const needed = (kth * KEY_ERROR + error) * MAX_STRETCH;
    if (needed > reach && reach < maxReach) {
      reach = needed;
      continue;
    }
    const fitting = min(needed * sqrt(wanted / k), maxReach);
    store<f32>(block, <f32>(usual > 0 ? usual + (fitting - usual) / 8 : fitting));
    const lastKey = reinterpret<i32>(<f32>((needed + error) * (needed + error))) | PLACE_MASK;
    let kept = 0;
    for (; kept < count && wordAt(SORTED_KEYS, kept) <= lastKey; kept++)
      store<i32>(into + 4 * kept, wordAt(FOUND, wordAt(SORTED_KEYS, kept) & PLACE_MASK));
    return kept;
  }
  return -1;
}

function usualReachAt(place: usize): usize {
  const across = clamped((BLOCKS * acrossOf(place)) / columns, BLOCKS);
  return REACHES + 4 * (BLOCKS * clamped((BLOCKS * upOf(place)) / rows, BLOCKS) + across);
}

/** Within which about `wanted` points lie, if they are as dense as in the least square of cells that has so many. */
function likelyReach(place: usize, wanted: f64): f64 {
  const across = acrossOf(place);
  const up = upOf(place);
  for (let away = 1; covers(across, up, away) && spendOnRows(away); away += 1 + (away >> 1)) {
    const count = countIn(
      clamped(across - away, columns),
      clamped(across + away, columns),
      clamped(up - away, rows),
      clamped(up + away, rows),
    );
    if (count >= wanted) return (2 * away + 1) * sqrt(wanted / (Math.PI * count));
  }
  return Infinity;
}

/** False if a search may not go so far. */
function spendOnRows(away: f64): bool {
  if (away <= ORDINARY_CELLS_AWAY) return true;
  if (!(away <= MAX_CELLS_AWAY && allowance > 0)) return false;
  allowance -= 2 * away;
  return true;
}

function countIn(left: i32, right: i32, bottom: i32, top: i32): i32 {
  let count = 0;
  let touched = 0;
  for (let cell = bottom * columns; cell <= top * columns; cell += columns) {
    const start = wordAt(starts, cell + left);
    count += wordAt(starts, cell + right + 1) - start;
    // The points will be read next. In this loop, the cache misses of all rows overlap.
    touched += wordAt(xs, start) + wordAt(ys, start) + wordAt(items, start);
  }
  store<i32>(DISCARDED, touched);
  return count;
}

/** Puts the points whose chords may be at most `reach` in FOUND. The cells of one row hold one run of points. */
function findNear(place: usize, reach: f64): i32 {
  const across = acrossOf(place);
  const up = upOf(place);
  const away = reach + MARGIN;
  if (!covers(across, up, away) || !spendOnRows(away)) return -1;
  const left = clamped(across - away, columns);
  const right = clamped(across + away, columns);
  const bottom = clamped(up - away, rows);
  const top = clamped(up + away, rows);
  const surplus = countIn(left, right, bottom, top) - MAX_CANDIDATES;
  if (surplus > max(allowance, 0)) return -1;
  allowance -= max(surplus, 0);

  const limit = f32x4.splat(<f32>((reach + error) * (reach + error)));
  const x = f32x4.splat(offsetOf(place + POSITION, 0));
  const y = f32x4.splat(offsetOf(place + POSITION, 1));
  const z = f32x4.splat(offsetOf(place + POSITION, 2));
  let size: usize = 0;
  for (let cell = bottom * columns; cell <= top * columns; cell += columns) {
    const end = <usize>(4 * wordAt(starts, cell + right + 1));
    for (let at = <usize>(4 * wordAt(starts, cell + left)); at < end; at += 16) {
      const dx = f32x4.sub(x, v128.load(xs + at));
      const dy = f32x4.sub(y, v128.load(ys + at));
      let squares = f32x4.add(f32x4.mul(dx, dx), f32x4.mul(dy, dy));
      if (zs != 0) {
        const dz = f32x4.sub(z, v128.load(zs + at));
        squares = f32x4.add(squares, f32x4.mul(dz, dz));
      }
      const present = v128.load(16 - min(end - at, 16), LANE_MASKS);
      const lanes = i32x4.bitmask(v128.and(present, f32x4.le(squares, limit)));
      const compaction = v128.load(16 * lanes, COMPACTIONS);
      v128.store(size, i8x16.swizzle(v128.load(items + at), compaction), FOUND);
      v128.store(size, i8x16.swizzle(squares, compaction), FOUND_SQUARES);
      size += 4 * popcnt(lanes);
      if (size > <usize>(4 * MAX_CANDIDATES)) return -1;
    }
  }
  return <i32>(size / 4);
}

/** Each of the distinct KEYS goes to its rank. For so few, comparing all with all beats any sort that branches. */
function sortKeys(count: i32): void {
  if (count <= 0) return;
  const end = <usize>(4 * count);
  v128.store(end, i32x4.splat(i32.MAX_VALUE), KEYS);
  v128.store(end, i32x4.splat(i32.MAX_VALUE), KEYS + 16);
  for (let at: usize = 0; at < end; at += 32) {
    const first = v128.load(at, KEYS);
    const second = v128.load(at, KEYS + 16);
    let firstRanks = i32x4.splat(0);
    let secondRanks = firstRanks;
    for (let other: usize = 0; other < end; other += 4) {
      const key = v128.load32_splat(other, KEYS);
      firstRanks = i32x4.sub(firstRanks, i32x4.gt_s(first, key));
      secondRanks = i32x4.sub(secondRanks, i32x4.gt_s(second, key));
    }
    storeAtRanks(first, firstRanks);
    storeAtRanks(second, secondRanks);
  }
}

function storeAtRanks(keys: v128, ranks: v128): void {
  store<i32>(4 * i32x4.extract_lane(ranks, 0), i32x4.extract_lane(keys, 0), SORTED_KEYS);
  store<i32>(4 * i32x4.extract_lane(ranks, 1), i32x4.extract_lane(keys, 1), SORTED_KEYS);
  store<i32>(4 * i32x4.extract_lane(ranks, 2), i32x4.extract_lane(keys, 2), SORTED_KEYS);
  store<i32>(4 * i32x4.extract_lane(ranks, 3), i32x4.extract_lane(keys, 3), SORTED_KEYS);
}
