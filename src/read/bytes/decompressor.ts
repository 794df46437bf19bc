import { copyBytes } from '../../base/arrays.js';
import { borrowKernel, PADDING, returnKernel } from '../../base/kernel.js';

const INPUT_BYTES = 1 << 19;

/** Its message says what is wrong with the data, but not in which file. */
export class CompressionError extends Error {
  constructor(format: string, reason: string) {
    super(`the ${format} data ${reason}`);
  }
}

/** Yields a chunk of output, or nothing to wait for more input. */
export type Decoding<Result = void> = Generator<Buffer | undefined, Result, undefined>;

/** Decompresses a stream of any length, in a kernel and with the memory of one window. The caller closes it. */
export abstract class Decompressor {
  protected readonly kernel = borrowKernel();
  protected readonly input: Buffer;
  /** Where the unread input lies. */
  protected from = 0;
  protected to = 0;
  /** The input may not end here. */
  protected isUnderWay = false;
  private readonly decoding = this.decode();
  private isClosed = false;

  constructor(private readonly format: string) {
    const address = this.kernel.allocate(INPUT_BYTES + PADDING);
    this.input = Buffer.from(this.kernel.buffer, address, INPUT_BYTES);
  }

  /** Each chunk is overwritten by the next. */
  *push(bytes: Uint8Array): Generator<Buffer> {
    const { kernel, input } = this;
    while (bytes.length > 0 && !this.isClosed) {
      const left = this.to - this.from;
      if (this.from > 0) kernel.exports.copyForwards(input.byteOffset, input.byteOffset + this.from, left);
      const taken = copyBytes(bytes.subarray(0, INPUT_BYTES - left), input, left);
      [this.from, this.to, bytes] = [0, left + taken, bytes.subarray(taken)];
      for (let chunk; (chunk = this.next());) yield chunk;
    }
  }

  end(): void {
    if ((this.isUnderWay || this.from < this.to) && !this.isClosed)
      this.fail('ends early; the file is cut short');
  }

  close(): void {
    if (!this.isClosed) returnKernel(this.kernel);
    this.isClosed = true;
  }

  protected abstract decode(): Decoding<never>;

  protected fail(reason: string): never {
    throw new CompressionError(this.format, reason);
  }

  /** The next bytes of input, valid until more is waited for. */
  protected *take(length: number): Decoding<Buffer> {
    while (this.to - this.from < length) yield;
    return this.input.subarray(this.from, (this.from += length));
  }

  /** The address of new working memory, which takes the place of the last. */
  protected workspace(bytes: number): number {
    this.kernel.reset(this.input.byteOffset + INPUT_BYTES + PADDING);
    return this.kernel.allocate(bytes);
  }

  /** Once it is closed, its kernel may be another's. */
  private next(): Buffer | undefined {
    return this.isClosed ? undefined : this.decoding.next().value;
  }
}
