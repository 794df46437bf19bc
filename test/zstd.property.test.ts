import { compress, decompress, init } from '@bokuweb/zstd-wasm';
import t from 'tap';
import { CompressionError } from '../dist/lib/read/bytes/decompressor.js';
import { decompressZstd } from '../dist/lib/read/bytes/zstd.js';
import { below, KINDS, seedWith, sizeFor } from './fixtures/compressible.js';
import { SCALE } from './fixtures/properties.js';

await init();
seedWith(8878);

/** Undefined if the frame is refused. */
function decoded(frame, size) {
  const output = Buffer.alloc(size);
  try {
    decompressZstd(frame, output);
    return output;
  } catch (error) {
    if (!(error instanceof CompressionError)) throw error;
  }
}

const LEVELS = [-5, 1, 3, 9, 19];

t.test('what libzstd compressed comes back', async (t) => {
  for (const [kind, make] of Object.entries(KINDS)) {
    const wrong = [];
    for (let run = 0; run < 40 * SCALE; run++) {
      const data = make(sizeFor(run));
      const level = LEVELS[run % LEVELS.length];
      if (!decoded(compress(data, level), data.length)?.equals(data)) wrong.push([data.length, level]);
    }
    t.same(wrong, [], kind);
  }
});

t.test('a damaged frame is refused, unharmed, or read as libzstd reads it', async (t) => {
  const outcomes = { refused: 0, same: 0, different: 0 };
  for (const make of Object.values(KINDS)) {
    for (let run = 0; run < 20 * SCALE; run++) {
      const data = make(1 + below(3000));
      const sound = compress(data, LEVELS[run % LEVELS.length]);
      for (let change = 0; change < 30; change++) {
        const frame = Buffer.from(sound);
        frame[below(frame.length)] ^= 1 << below(8);
        const own = decoded(frame, data.length);
        const isSame = own && (own.equals(data) || own.equals(decompress(frame)));
        outcomes[own ? (isSame ? 'same' : 'different') : 'refused']++;
      }
    }
  }
  t.equal(outcomes.different, 0);
  t.ok(outcomes.refused > 100 && outcomes.same > 100);
});

t.test('matches reach back across the sliding of the window', async (t) => {
  const data = Buffer.alloc(20 << 20, KINDS.skewed(100_003));
  for (let at = 0; at < data.length; at += 1 + below(5000)) data[at] = below(256);
  t.ok(decoded(compress(data, 1), data.length).equals(data));
});

t.test('checksums are those of the zstd command, at each kind of length', async (t) => {
  const CHECKSUMS = {
    0: '99e9d851',
    3: 'dd65bc33',
    4: '1ecc5344',
    13: 'a8239777',
    31: 'e18e4d9b',
    32: 'b432ff16',
    77: 'd3ea8062',
  };
  for (const [length, checksum] of Object.entries(CHECKSUMS)) {
    const data = Buffer.from(Uint8Array.from({ length: Number(length) }, (_, i) => i));
    const header = Buffer.of(0x28, 0xb5, 0x2f, 0xfd, 0x24, data.length, 0, 0, 0);
    header.writeUInt16LE(1 + 8 * data.length, 6);
    const frameWith = (sum) => Buffer.concat([header, data, Buffer.from(sum, 'hex')]);
    t.same(decoded(frameWith(checksum), data.length), data);
    t.equal(decoded(frameWith('00000000'), data.length), undefined);
  }
});
