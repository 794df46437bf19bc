/** Bytes from a program, with the name to use in messages. */
export interface NamedBytes {
  name: string;
  chunks: AsyncIterable<Uint8Array | string> | Iterable<Uint8Array | string>;
  /** Called when reading stops, early or not. */
  close?: () => void;
  file?: RandomAccess;
  /** See `ListedInput`. */
  folders?: string[];
  /** If the bytes are those of a regular file on this machine. Its sidecars are found by this. */
  path?: string;
}

/** For the formats that are not read from front to back. */
export interface RandomAccess {
  size: number;
  read(start: number, end: number): Uint8Array | Promise<Uint8Array>;
  /** Of a local file, through which other threads read it. */
  readonly descriptor?: number;
}

export const PAUSED = Symbol('paused');

/** Chunks of bytes with look-ahead. A chunk may be overwritten once the next is asked for. */
export class ByteStream implements AsyncIterable<Buffer> {
  private returned: Buffer | undefined;
  private pending: Promise<Buffer | undefined> | undefined;

  private readonly releases: (() => void)[];

  /** `release` frees the source even while a read is waiting, which a generator's `return` cannot. */
  constructor(
    private readonly chunks: AsyncIterator<Buffer> | Iterator<Buffer>,
    release: () => void,
  ) {
    this.releases = [release];
  }

  readonly close = (): void => {
    for (const release of this.releases.splice(0)) release();
  };

  /** Ties something else that reading needs to the life of this stream. */
  alsoClose(release: () => void): void {
    if (this.releases.length > 0) this.releases.push(release);
    else release();
  }

  /** The next chunk, or undefined at the end. */
  read(): Promise<Buffer | undefined> {
    const { returned, pending } = this;
    this.returned = undefined;
    if (returned) return Promise.resolve(returned);
    this.pending = undefined;
    return pending ?? this.pull();
  }

  /** Like `read`, but gives up for now if nothing arrives within `milliseconds`. */
  async readSoon(milliseconds: number): Promise<Buffer | undefined | typeof PAUSED> {
    const next = this.read();
    let timer: NodeJS.Timeout | undefined;
    // Timers run before I/O, so after a busy spell the input gets one more turn before it counts as paused.
    const pause = new Promise<typeof PAUSED>((resolve) => {
      timer = setTimeout(() => setImmediate(resolve, PAUSED), milliseconds);
    });
    try {
      const result = await Promise.race([next, pause]);
      if (result === PAUSED) this.pending = next;
      return result;
    } finally {
      clearTimeout(timer);
    }
  }

  /** Puts bytes back in front of the stream. */
  unread(bytes: Buffer): void {
    if (bytes.length === 0) return;
    this.returned = this.returned ? Buffer.concat([bytes, this.returned]) : bytes;
  }

  /** At least `length` bytes, unless the stream is shorter, without consuming them. */
  async peek(length: number): Promise<Buffer> {
    let head = (await this.read()) ?? Buffer.alloc(0);
    while (head.length > 0 && head.length < length) {
      head = Buffer.from(head);
      const more = await this.read();
      if (!more) break;
      head = Buffer.concat([head, more]);
    }
    this.unread(head);
    return head;
  }

  async skip(length: number): Promise<void> {
    if (length === 0) return;
    await this.peek(length);
    this.unread((await this.read())?.subarray(length) ?? Buffer.alloc(0));
  }

  /** The first of `marks` that the stream starts with. Waits for more bytes only while one still fits. */
  async startsWith<T extends [string, number[]]>(marks: T[]): Promise<T | undefined> {
    let head = this.returned;
    for (const candidate of marks) {
      const mark = candidate[1];
      let matched = 0;
      for (; matched < mark.length; matched++) {
        if (!head || head.length <= matched) head = await this.peek(matched + 1);
        if (head[matched] !== mark[matched]) break;
      }
      if (matched === mark.length) return candidate;
    }
    return undefined;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Buffer> {
    for (let chunk = await this.read(); chunk; chunk = await this.read()) yield chunk;
  }

  private async pull(): Promise<Buffer | undefined> {
    for (;;) {
      const next = await this.chunks.next();
      if (next.done) return undefined;
      if (next.value.length > 0) return next.value;
    }
  }
}
