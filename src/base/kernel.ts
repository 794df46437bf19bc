import kernelBase64 from '#embedded/kernel';
import { copyBytes, type NumberArray } from './arrays.js';

type KernelFunction =
  | 'freeMemory'
  | 'findSeparators'
  | 'findPlainSeparators'
  | 'isRegular'
  | 'findRegularRows'
  | 'findRegularSpans'
  | 'findRows'
  | 'findSpans'
  | 'readNumbers'
  | 'readPoints'
  | 'readTimes'
  | 'listInsideBox'
  | 'greatestSize'
  | 'compareNumbers'
  | 'connect'
  | 'listTrue'
  | 'hasEmptySpan'
  | 'setRaster'
  | 'drawRing'
  | 'labelRow'
  | 'lookUpZones'
  | 'countCells'
  | 'setGridArrays'
  | 'setGridShape'
  | 'countInCells'
  | 'sumCellCounts'
  | 'placeInCells'
  | 'setRoughError'
  | 'findWithin'
  | 'findNearest'
  | 'siftCandidates'
  | 'copyRows'
  | 'decompressLz4'
  | 'decompressSnappy'
  | 'copyForwards'
  | 'startInflating'
  | 'inflate'
  | 'foldForCrc'
  | 'startZstdFrame'
  | 'decodeZstdBlock'
  | 'startHash'
  | 'hashStripes'
  | 'finishHash'
  | 'toMilliseconds'
  | 'readHybrid'
  | 'unpackBits'
  | 'writeDoubles'
  | 'writeIntegers'
  | 'writeTimes';

/** See `kernel/index.ts`. */
interface KernelExports extends Record<KernelFunction, (...parameters: number[]) => number> {
  memory: { buffer: SharedArrayBuffer; grow(pages: number): number };
  copiedEnd: { value: number };
  evictedEnd: { value: number };
  inflateState: { value: number };
  inflatePosition: { value: number };
  plainLines: { value: number };
  quotedLines: { value: number };
  irregularRows: { value: number };
}

// Node's type definitions leave WebAssembly to the DOM's.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: KernelExports };
};

/** The kernel reads and writes up to this far on either side of what it is given. */
export const PADDING = 128;
const PAGE_BYTES = 1 << 16;
/** So many stay in the processor's cache between being copied and being read. */
const CACHED_DOUBLES = 1 << 13;

let compiled: object | undefined;

/**
 * An instance of the kernel with its own memory. The memory is of the shared kind only because growing the other
 * kind detaches its buffer, after which V8 checks every typed-array access in the process for that.
 */
export class Kernel {
  readonly exports: KernelExports;
  /** The kernel's memory. Views of an earlier one stay valid. */
  buffer: SharedArrayBuffer;
  private bytes: Buffer;
  private bottom: number;
  private top: number;

  constructor() {
    compiled ??= new WebAssembly.Module(Buffer.from(kernelBase64, 'base64'));
    this.exports = new WebAssembly.Instance(compiled).exports;
    this.buffer = this.exports.memory.buffer;
    this.bytes = Buffer.from(this.buffer);
    this.top = this.bottom = this.exports.freeMemory() + PADDING;
  }

  /** Takes back all that was allocated from an address on; by default, since the last `keep`. */
  reset(from = this.bottom): void {
    this.top = from;
  }

  keep(): void {
    this.bottom = this.top;
  }

  /** Copies an array in, with `spare` bytes of zeros after it, and returns its address. */
  put({ buffer, byteOffset, byteLength }: NumberArray, spare = 0): number {
    const address = this.allocate(byteLength + spare);
    copyBytes(new Uint8Array(buffer, byteOffset, byteLength), this.bytes, address);
    if (spare > 0) this.bytes.fill(0, address + byteLength, address + byteLength + spare);
    return address;
  }

  int32s(length: number): Int32Array {
    const address = this.allocate(4 * length);
    return new Int32Array(this.buffer, address, length);
  }

  floats(length: number): Float32Array {
    const address = this.allocate(4 * length);
    return new Float32Array(this.buffer, address, length);
  }

  doubles(length: number): Float64Array {
    const address = this.allocate(8 * length);
    return new Float64Array(this.buffer, address, length);
  }

  allocate(bytes: number): number {
    const start = Math.ceil(this.top / 64) * 64;
    this.top = start + bytes;
    const lacking = this.top + PADDING - this.bytes.length;
    if (lacking > 0) {
      this.exports.memory.grow(Math.ceil(lacking / PAGE_BYTES) + 64);
      this.buffer = this.exports.memory.buffer;
      this.bytes = Buffer.from(this.buffer);
    }
    return start;
  }
}

/** A kernel reserves gigabytes of address space, so a run over thousands of files must not make one for each. */
const idle = new Set<Kernel>();

/** The borrower must not `keep` anything in it. */
export function borrowKernel(): Kernel {
  const [kernel = new Kernel()] = idle;
  idle.delete(kernel);
  kernel.reset();
  return kernel;
}

export function returnKernel(kernel: Kernel): void {
  idle.add(kernel);
}

let scratch: Kernel | undefined;

/** An empty kernel for one call. Copying a column into it costs much less than a loop over that in JavaScript. */
export function scratchKernel(): Kernel {
  scratch ??= new Kernel();
  scratch.reset();
  return scratch;
}

/** The greatest absolute value, or NaN if any is. */
export function greatestSize(values: Float64Array): number {
  const kernel = scratchKernel();
  let greatest = 0;
  for (let from = 0; from < values.length; from += CACHED_DOUBLES) {
    const part = values.subarray(from, from + CACHED_DOUBLES);
    kernel.reset();
    greatest = Math.max(greatest, kernel.exports.greatestSize(kernel.put(part, 32), part.length));
  }
  return greatest;
}
