import { gzipSync } from 'node:zlib';
import t from 'tap';
import { assertFails, workspace } from './fixtures/command.js';
import { ByteStream } from '../dist/lib/read/bytes/byte-stream.js';
import { unpack } from '../dist/lib/read/bytes/containers.js';
import { decompressZstd } from '../dist/lib/read/bytes/zstd.js';

const TEXT = Array.from({ length: 40 }, (_, i) => `${i},${i % 7}.25\n`).join('');
/** TEXT as the zstd command compresses it, with a checksum. */
const FRAME = Buffer.from(
  'KLUv/QRoXQMAQskSDJC5DcAXXEHE2KUIF9NRuHCyx4KXB04+XhzwsskeW+zusLm3a4NdwoSPRd061KxXVw3qMnlMR2IxHfVOR+EwHXFOR3vTUV3TERgEIKgRdPT9fwOQMw8Q+gayf3/a6eZwN1ttsx1aSBV/TpK5',
  'base64',
);
const skippable = (kind) => Buffer.of(0x50 + kind, 0x2a, 0x4d, 0x18, 2, 0, 0, 0, 7, 7);

/** A frame of `blocks` times 128 kB of line feeds, in a window of 2 ** `windowLog` bytes. */
function runs(windowLog, blocks) {
  const body = Array.from({ length: blocks }, (_, i) => [2 + +(i === blocks - 1), 0, 0x10, 10]);
  return Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0, (windowLog - 10) << 3, ...body.flat()]);
}

async function unpacked(bytes, chunkBytes = bytes.length) {
  function* chunks() {
    for (let at = 0; at < bytes.length; at += chunkBytes) yield bytes.subarray(at, at + chunkBytes);
  }
  const packed = new ByteStream(chunks(), () => undefined);
  const { stream } = await unpack({ name: 'f', stream: packed, consumed: () => 0 });
  let text = '';
  for await (const chunk of stream) text += chunk.toString('latin1');
  return text;
}

t.test('zstd frames and skippable frames, however they arrive', async (t) => {
  for (let kind = 0; kind < 16; kind++) {
    const bytes = Buffer.concat([skippable(kind), FRAME, skippable(15 - kind), FRAME, skippable(kind)]);
    t.equal(await unpacked(bytes, 1 + kind * kind), TEXT + TEXT);
  }
  t.equal(workspace(t).out('range 0,0,99,99 --count', FRAME), '40\n');
});

t.test('no flipped bit or cut in zstd changes the text unnoticed', async (t) => {
  const outcomes = new Set();
  const attempt = async (bytes) => outcomes.add(await unpacked(bytes).catch((error) => error.name));
  for (let bit = 32; bit < 8 * FRAME.length; bit++) {
    const bytes = Buffer.from(FRAME);
    bytes[bit >> 3] ^= 1 << (bit & 7);
    await attempt(bytes);
  }
  for (let length = 4; length < FRAME.length; length++) await attempt(FRAME.subarray(0, length));
  outcomes.delete(TEXT);
  t.same([...outcomes], ['DataError']);
  await t.rejects(unpacked(Buffer.concat([FRAME, Buffer.from('1,1\n2,2\n')])), /followed by something else/);
});

t.test('long zstd windows', async (t) => {
  for (const windowLog of [17, 27, 30]) t.equal((await unpacked(runs(windowLog, 24))).length, 24 << 17);
  await t.rejects(unpacked(runs(31, 1)), /--long=31/);
});

t.test('zstd in one call must fill its output exactly', async (t) => {
  const output = new Uint8Array(TEXT.length + 3).subarray(3);
  decompressZstd(FRAME, output);
  t.equal(Buffer.from(output).toString(), TEXT);
  for (const excess of [-1, 1])
    t.throws(() => decompressZstd(FRAME, new Uint8Array(TEXT.length + excess)), /damaged/);
  const large = Buffer.alloc(200 << 17);
  decompressZstd(runs(20, 200), large);
  t.ok(large.equals(Buffer.alloc(large.length, 10)));
});

t.test('gzip members after padding are read, and anything else is an error', async (t) => {
  const [member, zeros] = [gzipSync(TEXT), Buffer.alloc(9)];
  const padded = Buffer.concat([member, zeros, member, member, Buffer.of(0), member, zeros]);
  for (const chunkBytes of [1, 7, member.length, member.length + 9, padded.length])
    t.equal(await unpacked(padded, chunkBytes), TEXT.repeat(4));
  const { run } = workspace(t);
  for (const tail of ['x', '1,1\n', '\0\x001,1\n'])
    assertFails(t, run('range 0,0,9,9 --count', Buffer.concat([member, Buffer.from(tail)])), 1, /gzip data/);
});

t.test(
  'large files are decompressed on a thread, which names a damaged one after its good rows',
  async (t) => {
    const rows = Array.from({ length: 1000 }, (_, i) => `${i},1,${'a'.repeat(1000)}\n`).join('');
    // Stored members make a large file quickly.
    const large = Buffer.concat(new Array(9).fill(gzipSync(rows, { level: 0 })));
    const { run, out } = workspace(t, { 'a.gz': large, 'c.gz': large, 'cut.gz': large.subarray(0, -4) });
    t.equal(out('range 0,0,99,9 a.gz c.gz a.gz --count --jobs 2'), '2700\n');
    const cut = run('range 0,0,0,9 a.gz cut.gz --jobs 2');
    assertFails(t, cut, 1, /^spatial: cut\.gz: the gzip data ends early/);
    t.ok(cut.stdout.split('\n').length > 16);
  },
);

t.test('in a small file, damage is blamed on gzip and not on the row that it garbles', async (t) => {
  const member = gzipSync('1,1\n'.repeat(100_000), { level: 0 });
  member[member.indexOf('1,1', 5000)] = 0x78;
  assertFails(t, workspace(t, { 'a.gz': member }).run('range 0,0,9,9 a.gz --count'), 1, /wrong checksum/);
});
