import type { Worker } from 'node:worker_threads';
import { asBuffer } from '../../base/arrays.js';
import { DataError } from '../../base/errors.js';
import { ByteStream } from '../../read/bytes/byte-stream.js';
import type { Compression } from '../../read/bytes/containers.js';
import type { ByteSource } from '../../read/bytes/sources.js';
import { CHUNK_BYTES } from '../../read/format.js';
import type { FromDecompressor, ToDecompressor } from './messages.js';
import { PieceRing } from './piece-ring.js';
import type { NewWorker } from './spawn.js';

const SLOTS = 6;
/** Shorter waits, as for the main thread to warm up or to open the next file, say nothing. */
const MIN_WAIT_MILLISECONDS = 150;

/** The main thread's handle on a worker that reads and decompresses one file at a time. */
export class DecompressionThread {
  private readonly ring = PieceRing.create(SLOTS, CHUNK_BYTES);
  private readonly worker: Worker;
  private readonly inbox: (FromDecompressor | Error)[] = [];
  private wake: () => void = () => undefined;
  private isReading = false;
  private endedAt = 0;
  private milliseconds = { worked: 0, waited: 0 };

  constructor(thread: NewWorker) {
    const receive = (message: FromDecompressor | Error): void => {
      this.inbox.push(message);
      this.wake();
    };
    this.worker = thread
      .assign({ role: 'decompress', output: this.ring.memory }, receive)
      .on('message', receive);
  }

  /** It needs its core unless it has run out of files, or has waited for room for longer than it has worked. */
  get isBusy(): boolean {
    const { worked, waited } = this.milliseconds;
    const hasWork = this.isReading || Date.now() - this.endedAt < MIN_WAIT_MILLISECONDS;
    return hasWork && waited < Math.max(worked, MIN_WAIT_MILLISECONDS);
  }

  /** Undefined if the last file was not read to its end. */
  open(
    source: ByteSource,
    descriptor: number,
    format: Compression,
  ): Pick<ByteSource, 'stream' | 'consumed'> | undefined {
    if (this.isReading) return undefined;
    this.isReading = true;
    this.worker.postMessage({ name: source.name, descriptor, format } satisfies ToDecompressor);
    const progress = { consumed: 0 };
    return {
      stream: new ByteStream(this.chunks(progress), source.stream.close),
      consumed: () => progress.consumed,
    };
  }

  private async *chunks(progress: { consumed: number }): AsyncGenerator<Buffer> {
    for (;;) {
      const message = this.inbox.shift();
      if (!message) {
        await new Promise<void>((resolve) => (this.wake = resolve));
      } else if (message instanceof Error) {
        throw message;
      } else if (message.kind === 'chunk') {
        progress.consumed = message.consumed;
        this.milliseconds = message.milliseconds;
        yield asBuffer(this.ring.oldest(message.length));
        this.ring.releaseOldest();
      } else {
        [this.isReading, this.endedAt] = [false, Date.now()];
        if (message.failure !== undefined) throw new DataError(message.failure);
        return;
      }
    }
  }
}
