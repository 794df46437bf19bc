export type NumberArray = Uint8Array | Int32Array | Uint32Array | Float64Array;

const MAX_SHARED_SEQUENCE = 1 << 18;

interface ArrayKind<T> {
  new (buffer: ArrayBufferLike): T;
  readonly BYTES_PER_ELEMENT: number;
}

/** An array that worker threads see without a copy. */
export function sharedArray<T extends NumberArray>(kind: ArrayKind<T>, length: number): T {
  return new kind(new SharedArrayBuffer(length * kind.BYTES_PER_ELEMENT));
}

export function sharedCopy<T extends NumberArray>(kind: ArrayKind<T>, values: ArrayLike<number>): T {
  const array = sharedArray(kind, values.length);
  array.set(values);
  return array;
}

/** `array` itself if it holds `length` items, else a larger copy, shared if `array` is. */
export function withRoom<T extends NumberArray>(array: T, length: number): T {
  if (length <= array.length) return array;
  const bytes = Math.max(length, array.length * 2) * array.BYTES_PER_ELEMENT;
  const Storage = array.buffer instanceof SharedArrayBuffer ? SharedArrayBuffer : ArrayBuffer;
  const larger = new (array.constructor as ArrayKind<T>)(new Storage(bytes));
  larger.set(array);
  return larger;
}

export function gather<T extends NumberArray>(values: T, positions: Int32Array): T {
  const kind = values.constructor as ArrayKind<T>;
  const picked = new kind(new ArrayBuffer(positions.length * kind.BYTES_PER_ELEMENT));
  for (let i = 0; i < positions.length; i++) picked[i] = values[positions[i]];
  return picked;
}

let counting = new Int32Array(0);

/** 0, 1, 2 and so on. All callers share the array, so none may change it. */
export function sequence(length: number): Int32Array {
  if (length > MAX_SHARED_SEQUENCE) return freshSequence(length);
  if (length > counting.length) counting = freshSequence(Math.min(2 * length, MAX_SHARED_SEQUENCE));
  return counting.subarray(0, length);
}

export function freshSequence(length: number): Int32Array<ArrayBuffer> {
  const numbers = new Int32Array(length);
  for (let i = 0; i < length; i++) numbers[i] = i;
  return numbers;
}

export function asBuffer(bytes: NumberArray): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** Returns the length. `fill` is a plain memcpy, where `set` and `copy` move shared memory a byte or word at a time. */
export function copyBytes(source: Uint8Array, target: Buffer, at: number): number {
  if (source.length > 0) target.fill(source, at, at + source.length);
  return source.length;
}
