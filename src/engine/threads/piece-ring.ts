import { copyBytes } from '../../base/arrays.js';
import { PIECE_BYTES } from '../../write/format.js';

const HEADER_BYTES = 64;
/** The words of the header. */
const [USED, SLOTS] = [0, 1];

/**
 * A fixed set of buffers through which one thread hands bytes to the main thread, in order.
 * A full ring stops its producer, which is how a slow reader holds back the whole run.
 */
export class PieceRing {
  readonly slotBytes: number;
  private readonly header: Int32Array;
  private readonly slots: number;
  private putAt = 0;
  private takeAt = 0;

  /** By default, for the pieces of an output. */
  static create(slots = 24, slotBytes = PIECE_BYTES): PieceRing {
    const memory = new SharedArrayBuffer(HEADER_BYTES + slots * slotBytes);
    new Int32Array(memory)[SLOTS] = slots;
    return new PieceRing(memory);
  }

  constructor(readonly memory: SharedArrayBuffer) {
    this.header = new Int32Array(memory, 0, 2);
    this.slots = this.header[SLOTS];
    this.slotBytes = (memory.byteLength - HEADER_BYTES) / this.slots;
  }

  get isFull(): boolean {
    return Atomics.load(this.header, USED) === this.slots;
  }

  /** For workers only: the main thread must not block. */
  waitForRoom(): void {
    while (this.isFull) Atomics.wait(this.header, USED, this.slots);
  }

  /** Hands over as much of `bytes` as fits one slot, and returns how much that was. */
  put(bytes: Uint8Array): number {
    const length = this.fill(bytes, 0);
    this.commit();
    return length;
  }

  /** Copies what fits into the next slot from `at` on, and returns how much that was. */
  fill(bytes: Uint8Array, at: number): number {
    return copyBytes(bytes.subarray(0, this.slotBytes - at), this.slot(this.putAt), at);
  }

  commit(): void {
    this.putAt++;
    Atomics.add(this.header, USED, 1);
  }

  oldest(length: number): Uint8Array {
    return this.slot(this.takeAt).subarray(0, length);
  }

  releaseOldest(): void {
    this.takeAt++;
    Atomics.sub(this.header, USED, 1);
    Atomics.notify(this.header, USED);
  }

  private slot(number: number): Buffer {
    return Buffer.from(this.memory, HEADER_BYTES + (number % this.slots) * this.slotBytes, this.slotBytes);
  }
}
