import { asBuffer, copyBytes } from '../../base/arrays.js';
import { CompressionError, Decompressor, type Decoding } from './decompressor.js';

/* zstd's frames (RFC 8878). The kernel decodes their blocks. */

const MAGIC = 0xfd2fb528;
/** With any of the 16 values in its lowest four bits. */
const SKIPPABLE_MAGIC = 0x184d2a50;
const RLE_BLOCK = 1;
const MAX_BLOCK_BYTES = 1 << 17;
const MAX_WINDOW_BYTES = 2 ** 30;
/** The window slides each time at least this much more has been made. */
const MIN_SLIDE_BYTES = 2 << 20;

const REASONS = {
  damage: 'is damaged',
  trailer: 'is damaged (a frame is followed by something else)',
  window: 'is damaged, or needs a window over 1 GB; try: zstd -dc --long=31 FILE | spatial ...',
  checksum: 'is damaged (wrong checksum)',
  dictionary: 'needs a dictionary; pipe it in: zstd -dc -D DICTIONARY FILE | spatial ...',
};

interface FrameHeader {
  windowBytes: number;
  contentBytes?: number;
  hasChecksum: boolean;
}

/** Decompresses any number of frames. */
export class ZstdDecoder extends Decompressor {
  constructor() {
    super('zstd');
  }

  protected *decode(): Decoding<never> {
    for (;;) {
      const magic = (yield* this.take(4)).readUInt32LE();
      this.isUnderWay = true;
      if (magic === MAGIC) yield* this.blocks(yield* this.frameHeader());
      else if (magic >>> 4 === SKIPPABLE_MAGIC >>> 4) yield* this.skip((yield* this.take(4)).readUInt32LE());
      else this.fail(REASONS.trailer);
      this.isUnderWay = false;
    }
  }

  private *blocks({ windowBytes, contentBytes, hasChecksum }: FrameHeader): Decoding {
    const { kernel } = this;
    const { startZstdFrame, decodeZstdBlock, copyForwards, startHash, hashStripes, finishHash } =
      kernel.exports;
    const room = Math.min(windowBytes + Math.max(windowBytes / 2, MIN_SLIDE_BYTES), contentBytes ?? Infinity);
    const start = this.workspace(room + MAX_BLOCK_BYTES);
    let [end, hashed, total] = [start, start, 0];
    startZstdFrame();
    startHash();
    for (let isLast = false; !isLast;) {
      const header = (yield* this.take(3)).readUIntLE(0, 3);
      const [kind, size] = [(header >> 1) & 3, header >> 3];
      isLast = (header & 1) === 1;
      if (size > MAX_BLOCK_BYTES) this.fail(REASONS.damage);
      const { byteOffset } = yield* this.take(kind === RLE_BLOCK ? 1 : size);
      if (end - start > room) {
        const dropped = end - start - windowBytes;
        [end, hashed] = [copyForwards(start, start + dropped, windowBytes), hashed - dropped];
      }
      const from = end;
      end = decodeZstdBlock(kind, byteOffset, size, start, from);
      total += end - from;
      if (end === 0 || total > (contentBytes ?? Infinity)) this.fail(REASONS.damage);
      if (hasChecksum) hashed = hashStripes(hashed, end);
      if (end > from) yield Buffer.from(kernel.buffer, from, end - from);
    }
    if (total < (contentBytes ?? 0)) this.fail(REASONS.damage);
    if (hasChecksum && (yield* this.take(4)).readInt32LE() !== finishHash(hashed, end))
      this.fail(REASONS.checksum);
  }

  private *frameHeader(): Decoding<FrameHeader> {
    const [flags] = yield* this.take(1);
    if (flags & 8) this.fail(REASONS.damage);
    const isOneSegment = (flags & 32) !== 0;
    const [window] = isOneSegment ? [0] : yield* this.take(1);
    if (numberOf(yield* this.take((1 << (flags & 3)) >> 1)) !== 0) this.fail(REASONS.dictionary);
    const sizeBytes = flags >= 64 ? 1 << (flags >> 6) : +isOneSegment;
    const size = numberOf(yield* this.take(sizeBytes)) + (sizeBytes === 2 ? 256 : 0);
    const windowBytes = isOneSegment ? size : 2 ** (7 + (window >> 3)) * (8 + (window & 7));
    if (windowBytes > MAX_WINDOW_BYTES) this.fail(REASONS.window);
    return { windowBytes, contentBytes: sizeBytes > 0 ? size : undefined, hasChecksum: (flags & 4) !== 0 };
  }

  private *skip(length: number): Decoding {
    for (; length > 0; length -= MAX_BLOCK_BYTES) yield* this.take(Math.min(length, MAX_BLOCK_BYTES));
  }
}

/** Decompresses whole frames. Throws unless they fill `output` exactly. */
export function decompressZstd(input: Uint8Array, output: Uint8Array): void {
  const decoder = new ZstdDecoder();
  try {
    let made = 0;
    for (const chunk of decoder.push(input)) {
      if (made + chunk.length > output.length) throw new CompressionError('zstd', REASONS.damage);
      made += copyBytes(chunk, asBuffer(output), made);
    }
    decoder.end();
    if (made < output.length) throw new CompressionError('zstd', REASONS.damage);
  } finally {
    decoder.close();
  }
}

function numberOf(littleEndian: Buffer): number {
  return littleEndian.reduceRight((value, byte) => 256 * value + byte, 0);
}
