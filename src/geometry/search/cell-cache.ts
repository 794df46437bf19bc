import { longerSide, type Box } from '../box.js';

/** Each level splits a cell 4 × 4, which takes two of these bits from each coordinate. */
const RESOLUTION_BITS = 28;
const SIDE = 2 ** RESOLUTION_BITS;
const ROOT_SLOT = 1;
/** Even, like the lists of points, so that those can hold doubles. */
const BRANCH_WORDS = 18;
/** A flat table of this many bits for each coordinate jumps over the first levels. */
const TABLE_BITS = 8;
const TABLE_SHIFT = RESOLUTION_BITS - TABLE_BITS;

/** An entry is `[hitsToSplit, end, ...items]`; `end` is OVERFLOW where the candidates were too many to list. */
export const END = 1;
export const ITEMS = 2;
export const OVERFLOW = -1;
/** In place of an entry: the point is outside the extent, or the cell has no parent. */
export const NO_ENTRY = 0;
/** In place of `hitsToSplit`, for a cell that a split would not improve. */
export const NEVER_SPLIT = -1;

/** A rate limit on new entries, in words: the allowance at the start, and the least that a lookup adds to it. */
const INITIAL_WRITE_ALLOWANCE = 1 << 22;
const ALLOWANCE_PER_POINT = 16;
/** Finding that a cell overflows takes about as long as writing this many words. */
const OVERFLOW_COST = 4096;

export interface CellSummary {
  /** Where the items end, or OVERFLOW. */
  end: number;
  /** How many points the cell serves before it is split, or NEVER_SPLIT. */
  hitsToSplit: number;
}

/** Writes the items of `entry`, for `cell`, into the cache's data. `parent` is the enclosing cell's entry. */
export type DescribeCell = (cell: Box, parent: number, entry: number) => CellSummary;

/** `most`, or less for so few vertices that describing their cells afresh costs next to nothing. */
export function budgetFor(vertexCount: number, most: number): number {
  return Math.min((1 << 17) + 2048 * vertexCount, most);
}

/** `budget` and `maxEntryWords` count 32-bit words. */
export function cacheWords(budget: number, maxEntryWords: number): number {
  return budget + maxEntryWords + 2 * BRANCH_WORDS;
}

/**
 * Remembers, per cell of a grid, which held items can match a point there. Cells are described when a point
 * first falls in them and split once enough points have, so the work follows the streamed points' clusters.
 * When its memory is full the cache is emptied. If points seldom fall in the same cell twice, new entries cost more
 * than they save, so they are rate-limited: while the allowance is used up, lookups get the enclosing cell's entry.
 */
export class CellCache {
  private readonly table = new Int32Array(1 << (2 * TABLE_BITS));
  private size = ROOT_SLOT + 1;
  private writeAllowance = INITIAL_WRITE_ALLOWANCE;
  private readonly scale: number;
  private readonly margin: number;

  /**
   * `data` has `cacheWords(budget, ...)` zeros, for the entries and the branches. A branch is its cell's entry and
   * 16 slots, each of which is 0, an entry, or minus a branch.
   */
  constructor(
    private readonly extent: Box,
    private readonly describe: DescribeCell,
    private readonly budget: number,
    readonly data: Int32Array,
  ) {
    const side = Math.max(longerSide(extent), 1e-200);
    this.scale = (SIDE - 1) / side;
    // A cell is widened by more than the rounding in `find`, so that it holds every point mapped to it.
    this.margin = (Math.abs(extent.minX) + Math.abs(extent.minY) + side) * 2 ** -49;
  }

  /** The entry for point `i`; valid until the next call. */
  find(x: Float64Array, y: Float64Array, i: number): number {
    const across = (x[i] - this.extent.minX) * this.scale;
    const up = (y[i] - this.extent.minY) * this.scale;
    if (!(across >= 0 && across < SIDE && up >= 0 && up < SIDE)) return NO_ENTRY;
    const { data } = this;
    const column = across | 0;
    const row = up | 0;
    let found = this.table[tableSlotOf(column, row)];
    for (let shift = TABLE_SHIFT - 2; found < 0; shift -= 2) found = data[slotOf(-found, column, row, shift)];
    // An entry that has been split has counted down to 0, so a stale one in the table is skipped.
    if (found !== 0 && (data[found] === NEVER_SPLIT || (data[found] > 0 && data[found]--))) return found;
    return this.descend(column, row);
  }

  /** False if coordinates are so large that the grid's arithmetic overflows; `find` then finds nothing. */
  private get coversExtent(): boolean {
    return this.margin < Infinity;
  }

  private descend(column: number, row: number): number {
    const { data } = this;
    let shift = RESOLUTION_BITS;
    let branch = 0;
    let found = data[ROOT_SLOT];
    let inTable = found;
    while (found < 0) {
      shift -= 2;
      branch = -found;
      found = data[slotOf(branch, column, row, shift)];
      if (shift >= TABLE_SHIFT) inTable = found;
    }
    this.table[tableSlotOf(column, row)] = inTable;
    if (found === 0 || data[found] === 0) return this.refine(column, row, shift, branch, found);
    if (data[found] !== NEVER_SPLIT) data[found]--;
    return found;
  }

  private refine(column: number, row: number, shift: number, branch: number, entry: number): number {
    if (!this.coversExtent) return NO_ENTRY;
    const { data } = this;
    const coarser = entry === NO_ENTRY ? data[branch] : entry;
    if (this.writeAllowance < 0 && coarser !== NO_ENTRY) {
      this.writeAllowance += ALLOWANCE_PER_POINT + (Math.max(data[coarser + END] - coarser, 0) >> 5);
      return coarser;
    }
    if (this.size > this.budget) {
      this.size = ROOT_SLOT + 1;
      this.table.fill(0);
      return this.fill(0, 0, RESOLUTION_BITS, 0);
    }
    if (entry === NO_ENTRY) return this.fill(column, row, shift, branch);
    const split = this.size;
    this.size += BRANCH_WORDS;
    data.fill(0, split, this.size);
    data[split] = entry;
    data[slotOf(branch, column, row, shift)] = -split;
    return this.fill(column, row, shift - 2, split);
  }

  private fill(column: number, row: number, shift: number, branch: number): number {
    const { data, extent, scale, margin } = this;
    const left = (column >> shift) << shift;
    const bottom = (row >> shift) << shift;
    const cell = {
      minX: extent.minX + left / scale - margin,
      minY: extent.minY + bottom / scale - margin,
      maxX: extent.minX + (left + (1 << shift)) / scale + margin,
      maxY: extent.minY + (bottom + (1 << shift)) / scale + margin,
    };
    const entry = this.size;
    const parent = branch === 0 || data[data[branch] + END] === OVERFLOW ? NO_ENTRY : data[branch];
    const { end, hitsToSplit } = this.describe(cell, parent, entry);
    data[entry] = shift === 0 ? NEVER_SPLIT : hitsToSplit;
    data[entry + END] = end;
    this.size = Math.max(end, entry + ITEMS);
    this.writeAllowance -= end === OVERFLOW ? OVERFLOW_COST : end - entry;
    data[slotOf(branch, column, row, shift)] = entry;
    return entry;
  }
}

function slotOf(branch: number, column: number, row: number, shift: number): number {
  return branch + 1 + (((column >> shift) & 3) << 2) + ((row >> shift) & 3);
}

function tableSlotOf(column: number, row: number): number {
  return ((column >> TABLE_SHIFT) << TABLE_BITS) | (row >> TABLE_SHIFT);
}
