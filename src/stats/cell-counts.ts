import { Kernel } from '../base/kernel.js';
import type { Cube } from './cube.js';

const SLOTS = 1 << 17;
const SLOT_WORDS = 4;

/**
 * Counts points in front of a `Cube`, at one access to memory each where its hash table and sums take three. A cell has
 * only one slot that it can use. When another needs that, the count so far goes to the cube.
 */
export class CellCounts {
  private readonly kernel = new Kernel();
  private readonly slots = this.kernel.int32s(SLOT_WORDS * SLOTS);
  private readonly limits: number;

  /** `limits` has the least and the greatest x, y and t in turn. */
  constructor(limits: number[]) {
    this.limits = this.kernel.put(Float64Array.from(limits));
    this.kernel.keep();
  }

  /** `keys` are the columns x, y and t. Returns the positions of the points beyond the limits, which it leaves out. */
  add(keys: Float64Array[], count: number, cube: Cube): Int32Array {
    const { kernel, limits, slots } = this;
    kernel.reset();
    const [x, y, t] = keys.map((column) => kernel.put(column.subarray(0, count)));
    const [evicted, others] = [kernel.int32s(SLOT_WORDS * count), kernel.int32s(count)];
    const { countCells, evictedEnd } = kernel.exports;
    const otherCount = countCells(
      x,
      y,
      t,
      count,
      limits,
      slots.byteOffset,
      SLOTS,
      evicted.byteOffset,
      others.byteOffset,
    );
    addSlots(evicted.subarray(0, (evictedEnd.value - evicted.byteOffset) / 4), cube);
    return others.subarray(0, otherCount);
  }

  /** Gives the cube the rest. */
  flush(cube: Cube): void {
    addSlots(this.slots, cube);
    this.slots.fill(0);
  }
}

function addSlots(slots: Int32Array, cube: Cube): void {
  for (let at = 0; at < slots.length; at += SLOT_WORDS)
    if (slots[at + 3] > 0) cube.add(slots[at], slots[at + 1], slots[at + 2], slots[at + 3]);
}
