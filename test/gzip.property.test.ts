import {
  constants,
  crc32,
  createGzip,
  deflateRawSync,
  gunzipSync,
  gzipSync,
  inflateRawSync,
} from 'node:zlib';
import t from 'tap';
import { CompressionError } from '../dist/lib/read/bytes/decompressor.js';
import { GzipDecoder } from '../dist/lib/read/bytes/gzip.js';
import { below, KINDS, seedWith, sizeFor } from './fixtures/compressible.js';
import { SCALE } from './fixtures/properties.js';

seedWith(1951);

/** Undefined if it is refused. */
function decoded(member: Buffer, chunkBytes = member.length) {
  const decoder = new GzipDecoder();
  const chunks: Buffer[] = [];
  try {
    for (let at = 0; at < member.length; at += chunkBytes)
      for (const chunk of decoder.push(member.subarray(at, at + chunkBytes))) chunks.push(Buffer.from(chunk));
    decoder.end();
    return Buffer.concat(chunks);
  } catch (error) {
    if (!(error instanceof CompressionError)) throw error;
  } finally {
    decoder.close();
  }
}

function memberOf(deflated: Buffer, data: Buffer, header = Buffer.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 3)) {
  return Buffer.concat([header, deflated, Buffer.from(Uint32Array.of(crc32(data), data.length).buffer)]);
}

const SETTINGS = [
  { level: 0 },
  { level: 1 },
  { level: 6 },
  { level: 9, memLevel: 1 },
  { strategy: constants.Z_FIXED },
  { strategy: constants.Z_HUFFMAN_ONLY },
  { strategy: constants.Z_RLE },
];

t.test('what zlib compressed comes back, however it arrives', async (t) => {
  for (const [kind, make] of Object.entries(KINDS)) {
    const wrong: unknown[] = [];
    for (let run = 0; run < 40 * SCALE; run++) {
      const data = make(sizeFor(run));
      const settings = SETTINGS[below(SETTINGS.length)];
      const chunkBytes = run % 2 ? Infinity : 1 + below(data.length / 50);
      if (!decoded(gzipSync(data, settings), chunkBytes)?.equals(data)) wrong.push([data.length, settings]);
    }
    t.same(wrong, [], kind);
  }
  t.same(decoded(gzipSync('')), Buffer.alloc(0));
});

t.test('the longest matches come back wherever they meet the end of the room for output', async (t) => {
  const wrong: number[] = [];
  for (let shift = 0; shift < 258; shift += 2) {
    const data = Buffer.alloc(310_000, 'x').fill('-', 0, shift);
    // Input must be left there, or the decoder would be taking one symbol at a time.
    data.write('the end of the text, which does not repeat', 300_000);
    if (!decoded(gzipSync(data, { strategy: constants.Z_RLE }))?.equals(data)) wrong.push(shift);
  }
  t.same(wrong, []);
});

t.test('damaged data is refused or read as zlib reads it, even if its checksum fits', async (t) => {
  const outcomes = { refused: 0, same: 0, different: 0 };
  for (const make of Object.values(KINDS)) {
    for (let run = 0; run < 20 * SCALE; run++) {
      const data = make(1 + below(4000));
      const sound = deflateRawSync(data, SETTINGS[run % SETTINGS.length]);
      for (let change = 0; change < 15; change++) {
        const deflated = Buffer.from(sound);
        deflated[below(deflated.length)] ^= 1 << below(8);
        let expected: Buffer | undefined;
        try {
          expected = gunzipSync(memberOf(deflated, inflateRawSync(deflated)));
        } catch {
          // Then only the true text may come out.
        }
        const own = decoded(memberOf(deflated, expected ?? data));
        outcomes[!own && !expected ? 'refused' : own?.equals(expected ?? data) ? 'same' : 'different']++;
      }
    }
  }
  t.equal(outcomes.different, 0);
  t.ok(outcomes.refused > 100 && outcomes.same > 100);
});

t.test(
  'every optional field of the header is passed over, and every cut or wrong sum is noticed',
  async (t) => {
    const data = KINDS.text(20_000);
    const fields = Buffer.from('\x1f\x8b\x08\x1e\0\0\0\0\0\x03\x03\0a\0bname\0comment\0', 'latin1');
    const header = Buffer.concat([fields, Buffer.from(Uint16Array.of(crc32(fields)).buffer)]);
    const member = memberOf(deflateRawSync(data), data, header);
    t.same([gunzipSync(member), decoded(member, 3)], [data, data]);
    const places = [...member.keys()].filter((at) => at < header.length || at >= member.length - 20);
    const flipped = (at: number) => Buffer.from(member.map((byte, i) => (i === at ? byte ^ 1 : byte)));
    t.same(
      places.filter((at) => decoded(flipped(at)) ?? (at > 0 && decoded(member.subarray(0, at)))),
      [],
    );
  },
);

t.test('what the writer has flushed comes out at once', async (t) => {
  const [gzip, decoder] = [createGzip({ flush: constants.Z_SYNC_FLUSH }), new GzipDecoder()];
  for (const line of ['x,y\n', KINDS.text(5000).toString(), '1,2\n']) {
    await new Promise((resolve) => gzip.write(line, resolve));
    t.equal(Array.from(decoder.push(gzip.read() as Buffer), String).join(''), line);
  }
});
