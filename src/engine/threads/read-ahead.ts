import { closeSync, fstatSync, openSync } from 'node:fs';
import type { ListedInput } from '../../read/inputs.js';
import { eachFile } from '../../read/open.js';
import { dialectOptionsIn, type OpenOptions } from '../../read/options.js';
import { openPreloaded, preload, type Preloaded, type PreloadRequest } from '../../read/preload.js';
import type { NextInput } from '../planner.js';
import { MIN_BYTES_FOR_DECOMPRESSION, type Threads } from './threads.js';

/** The room for a file's text is this many times its size, which it seldom outgrows. Plain text may become UTF-8. */
const [COMPRESSED_GROWTH, PLAIN_GROWTH] = [16, 3];
const [MIN_ROOM_BYTES, MAX_ROOM_BYTES] = [1 << 16, 16 << 20];
/** How far ahead files are opened, for each thread. */
const BYTES_PER_THREAD = 2 << 20;
/** Each holds a descriptor and a room. */
const MAX_FILES = 16;
/** A file that cannot be preloaded is opened twice, so this many more failures than successes end the attempts. */
const MAX_FAILURES = 8;
/** Threads read a larger file for themselves, which spares copying it. */
const MAX_PLAIN_BYTES = 1 << 18;

interface Ahead {
  request: PreloadRequest;
  result: Promise<Preloaded | undefined>;
  isDone: boolean;
}

/** The name is only a hint: a wrong one costs time, and changes no result. */
function isCompressed(path: string): boolean {
  return /\.(?:gz|zst)$/i.test(path);
}

function isSmall(path: string, size = Infinity): boolean {
  return size < (isCompressed(path) ? MIN_BYTES_FOR_DECOMPRESSION : MAX_PLAIN_BYTES);
}

/** Has the threads open and decompress the next small files, while the main thread plans those before them in order. */
export class ReadAhead {
  /** By their place in `inputs`. */
  private readonly ahead = new Map<number, Ahead>();
  private readonly rooms: SharedArrayBuffer[] = [];
  private readonly options: OpenOptions;
  /** The first input that has not been considered. */
  private next = 0;
  private bytesAhead = 0;
  private failures = 0;

  constructor(
    private readonly inputs: ListedInput[],
    options: OpenOptions,
    private readonly threads: Threads,
  ) {
    this.options = { ...options, decompress: threads.decompress };
  }

  /** As `eachFile`. The bytes of a preloaded file last until the next file is asked for. */
  async *files(): AsyncGenerator<NextInput> {
    for (const [at, listed] of this.inputs.entries()) {
      this.next = Math.max(this.next, at + 1);
      this.feedWorkers();
      const ahead = this.ahead.get(at);
      if (!ahead) {
        yield* eachFile([listed], this.options);
        continue;
      }
      const preloaded = await this.waitFor(ahead);
      const wasClosed = !this.ahead.delete(at);
      if (wasClosed) return;
      const { descriptor, size, room } = ahead.request;
      const close = (): void => closeSync(descriptor);
      this.bytesAhead -= size;
      this.failures += preloaded ? -1 : 1;
      if (preloaded) {
        yield { preloaded: await openPreloaded(preloaded, size, close), ...listed };
      } else {
        close();
        yield* eachFile([listed], this.options);
      }
      this.rooms.push(room);
    }
  }

  /** Closes the files that were never reached. */
  close(): void {
    this.next = Infinity;
    for (const { request } of this.ahead.values()) closeSync(request.descriptor);
    this.ahead.clear();
  }

  private feedWorkers(): void {
    for (const worker of this.threads.workers)
      while (worker.canPreload) if (!this.start((request) => worker.preload(request))) return;
  }

  /** Rather than stand idle, this thread preloads later files. */
  private async waitFor(ahead: Ahead): Promise<Preloaded | undefined> {
    if (!ahead.isDone) await new Promise(setImmediate);
    if (ahead.isDone) return ahead.result;
    this.feedWorkers();
    const own = this.start(preload);
    return own ? own.result.then(() => this.waitFor(ahead)) : ahead.result;
  }

  /** Undefined if enough files are open, or the next is not one to preload. */
  private start(run: typeof preload): Ahead | undefined {
    const threads = this.threads.workers.length + 1;
    const isFull = this.ahead.size >= MAX_FILES || this.bytesAhead >= threads * BYTES_PER_THREAD;
    const request =
      isFull || this.failures >= MAX_FAILURES ? undefined : this.requestFor(this.inputs.at(this.next));
    if (!request) return undefined;
    const ahead: Ahead = {
      request,
      result: run(request).finally(() => (ahead.isDone = true)),
      isDone: false,
    };
    this.ahead.set(this.next++, ahead);
    this.bytesAhead += request.size;
    return ahead;
  }

  private requestFor(listed: ListedInput | undefined): PreloadRequest | undefined {
    if (typeof listed?.input !== 'string' || !isSmall(listed.input, listed.size)) return undefined;
    const { input: path, folders } = listed;
    let descriptor: number;
    try {
      descriptor = openSync(path, 'r');
    } catch {
      // It is reported when its turn comes.
      return undefined;
    }
    const options = { expectedNames: this.options.expectedNames, ...dialectOptionsIn(this.options) };
    const { size } = fstatSync(descriptor);
    const room = this.roomFor(size * (isCompressed(path) ? COMPRESSED_GROWTH : PLAIN_GROWTH));
    return { path, folders, size, descriptor, options, room };
  }

  /** Shared memory is freed late, so rooms are used again. A new one has some to spare for a larger file. */
  private roomFor(bytes: number): SharedArrayBuffer {
    const used = this.rooms.pop();
    if (used && used.byteLength >= Math.min(bytes, MAX_ROOM_BYTES)) return used;
    return new SharedArrayBuffer(Math.min(MIN_ROOM_BYTES + 2 * bytes, MAX_ROOM_BYTES));
  }
}
