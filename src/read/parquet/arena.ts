const MAX_ARENA_BYTES = 16 << 20;

/**
 * Hands out arrays from one buffer and takes them all back at once, which spares the garbage collector. They are not
 * zeroed. What does not fit is allocated as usual, and the buffer has grown by the next round.
 */
export class Arena {
  private buffer = new ArrayBuffer(0);
  private used = 0;

  reset(): void {
    if (this.used > this.buffer.byteLength && this.buffer.byteLength < MAX_ARENA_BYTES)
      this.buffer = new ArrayBuffer(Math.min(Math.ceil(1.25 * this.used), MAX_ARENA_BYTES));
    this.used = 0;
  }

  /** It starts at a multiple of 8, so that any kind of array can view it. */
  bytes(length: number): Buffer {
    const start = this.used;
    this.used += 8 * Math.ceil(length / 8);
    return this.used <= this.buffer.byteLength
      ? Buffer.from(this.buffer, start, length)
      : Buffer.allocUnsafeSlow(length);
  }

  int32s(length: number): Int32Array {
    return int32sOf(this.bytes(4 * length));
  }

  doubles(length: number): Float64Array {
    return doublesOf(this.bytes(8 * length));
  }

  copy(source: Uint8Array): Buffer {
    const copy = this.bytes(source.length);
    // See `copyBytes` for why this is not `set`.
    return source.length > 0 ? copy.fill(source) : copy;
  }
}

/** Arenas for one use, and so of about one size. Left to the garbage collector, those of many files would pile up. */
export class ArenaPool {
  private static readonly pools = new Map<string, ArenaPool>();
  private readonly idle: Arena[] = [];

  static for(use: string): ArenaPool {
    const pool = this.pools.get(use) ?? new ArenaPool();
    this.pools.set(use, pool);
    return pool;
  }

  borrow(): Arena {
    const arena = this.idle.pop() ?? new Arena();
    arena.reset();
    return arena;
  }

  takeBack(arena: Arena): void {
    this.idle.push(arena);
  }
}

/** It is never reset, so its arrays are valid for ever. */
export const HEAP = new Arena();

export function int32sOf({ buffer, byteOffset, length }: Uint8Array): Int32Array {
  return new Int32Array(buffer, byteOffset, length >>> 2);
}

export function doublesOf({ buffer, byteOffset, length }: Uint8Array): Float64Array {
  return new Float64Array(buffer, byteOffset, length >>> 3);
}

export function viewOf({ buffer, byteOffset, length }: Uint8Array): DataView {
  return new DataView(buffer, byteOffset, length);
}
