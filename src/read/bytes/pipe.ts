import type { NamedBytes } from './byte-stream.js';

const READ_BYTES = 1 << 16;
const BUFFER_BYTES = 1 << 19;
/** How long a first byte waits for others to fill its chunk. */
const GATHERING_MS = 4;

/**
 * Reads a pipe or socket into two buffers that take turns. A pipe gives 64 kB at a time, and passing each of
 * those through a stream and into a new buffer would cost more than scanning it.
 */
export function pipeBytes(name: string, descriptor: number): NamedBytes {
  let [filling, lent] = [Buffer.allocUnsafe(BUFFER_BYTES), Buffer.allocUnsafe(BUFFER_BYTES)];
  let size = 0;
  let outcome: { error?: Error } | undefined;
  let wake = (): void => undefined;
  const isFull = (): boolean => size + READ_BYTES > BUFFER_BYTES;

  const buffer = Buffer.allocUnsafe(READ_BYTES);
  const callback = (length: number): boolean => {
    size += buffer.copy(filling, size, 0, length);
    if (size === length || isFull()) wake();
    return !isFull();
  };
  const { Socket } = process.getBuiltinModule('node:net');
  const socket = new Socket({
    fd: descriptor,
    readable: true,
    writable: false,
    onread: { buffer, callback },
  });
  const finish = (error?: Error): void => {
    outcome ??= { error };
    wake();
  };
  socket
    .on('error', finish)
    .on('end', finish)
    .on('close', () => finish());

  async function* chunks(): AsyncGenerator<Buffer> {
    for (;;) {
      if (size === 0 && !outcome) await new Promise<void>((resolve) => (wake = resolve));
      if (!isFull() && !outcome) {
        let timer: NodeJS.Timeout | undefined;
        await new Promise<void>((resolve) => (timer = setTimeout((wake = resolve), GATHERING_MS)));
        clearTimeout(timer);
      }
      if (size === 0 && outcome?.error) throw outcome.error;
      if (size === 0) return;
      const chunk = filling.subarray(0, size);
      [filling, lent, size] = [lent, filling, 0];
      socket.resume();
      yield chunk;
    }
  }
  return { name, chunks: chunks(), close: () => socket.destroy() };
}
