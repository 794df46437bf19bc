import { readSync } from 'node:fs';
import type { MessagePort } from 'node:worker_threads';
import { fileError } from '../../base/errors.js';
import { DECOMPRESSORS } from '../../read/bytes/containers.js';
import { CHUNK_BYTES } from '../../read/format.js';
import type { FromDecompressor, ToDecompressor } from './messages.js';
import type { PieceRing } from './piece-ring.js';

/** The other side of `DecompressionThread`. */
export function serveDecompression(port: MessagePort, ring: PieceRing): void {
  const send = (message: FromDecompressor): void => port.postMessage(message);
  const input = Buffer.alloc(CHUNK_BYTES / 4);
  const milliseconds = { worked: 0, waited: 0 };

  async function decompress({ descriptor, format }: ToDecompressor): Promise<void> {
    const decoder = await DECOMPRESSORS[format]();
    let [consumed, filled, since] = [0, 0, performance.now()];
    const lap = (): number => {
      const before = since;
      since = performance.now();
      return since - before;
    };
    const sendChunk = (): void => {
      ring.commit();
      milliseconds.worked += lap();
      send({ kind: 'chunk', length: filled, consumed, milliseconds });
      filled = 0;
      ring.waitForRoom();
      milliseconds.waited += lap();
    };
    try {
      for (let length; (length = readSync(descriptor, input, 0, input.length, consumed)) > 0;) {
        consumed += length;
        for (let chunk of decoder.push(input.subarray(0, length))) {
          while (chunk.length > 0) {
            const taken = ring.fill(chunk, filled);
            [filled, chunk] = [filled + taken, chunk.subarray(taken)];
            if (filled === ring.slotBytes) sendChunk();
          }
        }
      }
      decoder.end();
    } finally {
      // The rows before any damage still count.
      if (filled > 0) sendChunk();
      decoder.close();
    }
  }

  port.on('message', (file: ToDecompressor) => {
    decompress(file).then(
      () => send({ kind: 'end' }),
      (error: unknown) => send({ kind: 'end', failure: fileError(file.name, error).message }),
    );
  });
}
