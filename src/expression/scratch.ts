import { asBuffer, copyBytes } from '../base/arrays.js';
import { scratchKernel } from '../base/kernel.js';
import type { Vector } from './vector.js';

/* Fresh memory costs more than the arithmetic that is done in it, so intermediate results reuse theirs. */

const MAX_ARRAYS = 64;

const pool: Float64Array[] = [];
let used = 0;
let isOpen = false;

/** Nothing that `action` evaluates may be kept after it, unless it is copied. */
export function withScratch<T>(action: () => T): T {
  const [usedBefore, wasOpen] = [used, isOpen];
  isOpen = true;
  try {
    return action();
  } finally {
    [used, isOpen] = [usedBefore, wasOpen];
  }
}

/** An array whose every item the caller will write. Outside `withScratch` it is a new one. */
export function doubles(length: number): Float64Array {
  if (!isOpen || used === MAX_ARRAYS) return new Float64Array(length);
  if (used === pool.length || pool[used].length < length)
    pool[used] = new Float64Array(length + (length >> 2));
  return pool[used++].subarray(0, length);
}

/** Has the kernel work on copies of two columns, and returns what it makes of the first. */
export function inKernel(
  name: 'compareNumbers' | 'connect',
  a: Float64Array,
  b: Float64Array,
  ...settings: number[]
): Float64Array {
  const kernel = scratchKernel();
  const first = kernel.put(a);
  kernel.exports[name](first, kernel.put(b), a.length, ...settings);
  const results = doubles(a.length);
  copyBytes(new Uint8Array(kernel.buffer, first, a.byteLength), asBuffer(results), 0);
  return results;
}

/** The vector with copies of its numbers, which outlive `withScratch`. */
export function owned(vector: Vector): Vector {
  if ('codes' in vector) return vector;
  return 'values' in vector
    ? { ...vector, values: vector.values.slice() }
    : { x: vector.x.slice(), y: vector.y.slice() };
}
