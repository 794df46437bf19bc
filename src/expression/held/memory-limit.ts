import { DataError } from '../../base/errors.js';
import { availableMemory } from '../../base/machine.js';
import { memorySize } from '../../base/words.js';

/** Growing an array copies it, and sorting needs room too, so the peak is about this many times what is held. */
const PEAK_FACTOR = 2;

/** Half the memory, unless the user has said. */
export function memoryLimitOf(given: number | undefined): number {
  return given ?? availableMemory() / 2;
}

/** Refuses in good time, since running out of memory cannot be caught. */
export function checkMemory(heldBytes: number, limit: number, what: string, advice: string): void {
  if (PEAK_FACTOR * heldBytes <= limit) return;
  throw new DataError(
    `too much to hold in memory: ${what} need over ${memorySize(limit)} (see --held-memory). ${advice}`,
  );
}
