import { crc32 } from 'node:zlib';
import { Decompressor, type Decoding } from './decompressor.js';

/* gzip's members (RFC 1952). The kernel inflates them. */

const MAGIC = [0x1f, 0x8b];
const DEFLATE = 8;
const FLAGS = { headerSum: 2, extra: 4, name: 8, comment: 16, reserved: 0xe0 };
/** See `kernel/inflate.ts`. */
const [ENDED, DAMAGED] = [0, 1];
const MAX_OVERSHOOT = 512;
const WINDOW_BYTES = 1 << 15;
/** So much stays in the processor's cache until it has been summed and copied. */
const OUTPUT_BYTES = 1 << 18;
/** See `kernel/crc.ts`. */
const FOLDED_BYTES = 4800;

/** Decompresses any number of members, with zeros between them or after them. */
export class GzipDecoder extends Decompressor {
  private readonly window = this.workspace(WINDOW_BYTES + OUTPUT_BYTES + MAX_OVERSHOOT);
  private readonly folding = this.kernel.allocate(
    WINDOW_BYTES + OUTPUT_BYTES + MAX_OVERSHOOT + 2 * FOLDED_BYTES,
  );

  constructor() {
    super('gzip');
  }

  protected *decode(): Decoding<never> {
    for (;;) {
      while (this.from < this.to && this.input[this.from] === 0) this.from++;
      if (this.from === this.to) {
        yield;
        continue;
      }
      this.isUnderWay = true;
      yield* this.header();
      const { crc, size } = yield* this.body();
      const trailer = yield* this.take(8);
      if (trailer.readUInt32LE(0) !== crc) this.fail('is damaged (wrong checksum)');
      if (trailer.readUInt32LE(4) !== size % 2 ** 32) this.fail('is damaged (wrong length)');
      this.isUnderWay = false;
    }
  }

  private *header(): Decoding {
    let crc = 0;
    const summed = (bytes: Buffer): Buffer => ((crc = crc32(bytes, crc)), bytes);
    for (const byte of MAGIC)
      if (summed(yield* this.take(1))[0] !== byte)
        this.fail('is damaged (a member is followed by something else)');
    const [method, flags] = summed(yield* this.take(8));
    if (method !== DEFLATE || flags & FLAGS.reserved) this.fail('is damaged (its header is not valid)');
    if (flags & FLAGS.extra) summed(yield* this.take(summed(yield* this.take(2)).readUInt16LE()));
    for (const text of [FLAGS.name, FLAGS.comment])
      for (let isOpen = (flags & text) !== 0; isOpen;) isOpen = summed(yield* this.take(1))[0] !== 0;
    if (flags & FLAGS.headerSum && (yield* this.take(2)).readUInt16LE() !== (crc & 0xffff))
      this.fail('is damaged (wrong checksum)');
  }

  private *body(): Decoding<{ crc: number; size: number }> {
    const { kernel, window } = this;
    const { startInflating, inflate, inflatePosition, inflateState, copyForwards } = kernel.exports;
    const [input, limit] = [this.input.byteOffset, window + WINDOW_BYTES + OUTPUT_BYTES];
    let [end, bit, crc, size] = [window, 0, 0, 0];
    startInflating();
    for (;;) {
      if (end >= limit) end = copyForwards(window, end - WINDOW_BYTES, WINDOW_BYTES);
      const start = end;
      end = inflate(8 * (input + this.from) + bit, input + this.to, window, start, limit);
      [this.from, bit] = [(inflatePosition.value >>> 3) - input, inflatePosition.value & 7];
      [crc, size] = [this.checksum(start, end, crc), size + end - start];
      const state = inflateState.value;
      if (end > start) yield Buffer.from(kernel.buffer, start, end - start);
      if (state === DAMAGED) this.fail('is damaged');
      if (state === ENDED) break;
      if (end < limit) yield;
    }
    this.from += Math.sign(bit);
    return { crc, size };
  }

  /** Folding first makes zlib's CRC several times as fast. */
  private checksum(start: number, end: number, crc: number): number {
    const { buffer, exports } = this.kernel;
    const whole = end - start < 2 * FOLDED_BYTES ? 0 : (end - start) & ~15;
    if (whole > 0) {
      const folded = exports.foldForCrc(start, whole, crc, this.folding);
      crc = crc32(new Uint8Array(buffer, folded, FOLDED_BYTES), 0xffffffff);
    }
    return crc32(new Uint8Array(buffer, start + whole, end - start - whole), crc);
  }
}
