import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import fc from 'fast-check';
import t from 'tap';
import { cutBlocks } from '../dist/lib/read/csv/blocks.js';
import { ByteStream } from '../dist/lib/read/bytes/byte-stream.js';
import { MAX_RECORD_BYTES, type Block, type CsvLayout } from '../dist/lib/read/csv/layout.js';
import { readStretch, splitStretch, stretchFrom, type Stretch } from '../dist/lib/read/csv/stretches.js';
import { PLAIN_CSV } from '../dist/lib/table/schema.js';
import { workspace } from './fixtures/command.js';
import { holds, randomFrom } from './fixtures/properties.js';

const LAYOUT = PLAIN_CSV as unknown as CsvLayout;

/** All that the blocks say, wherever they were cut. */
function summary(blocks: Iterable<Block>) {
  let [text, isUnterminated, failure]: [string, boolean, Block['failure']] = ['', false, undefined];
  for (const block of blocks) {
    assert.ok(block.size === 0 || !(failure ?? isUnterminated), 'nothing follows the end');
    text += Buffer.from(block.bytes).toString();
    isUnterminated ||= block.isUnterminated === true;
    failure ??= block.failure;
  }
  return { text, isUnterminated, failure };
}

async function streamed(file: Buffer) {
  const blocks: Block[] = [];
  for await (const block of cutBlocks(new ByteStream([file].values(), () => undefined), LAYOUT))
    blocks.push({ ...block, bytes: Buffer.from(block.bytes) });
  return summary(blocks);
}

function* claimed(file: Buffer, size: number, fileSize = file.length) {
  const read = (into: Uint8Array, position: number) => file.subarray(position).copy(into);
  for (let rest: Stretch | undefined = stretchFrom(0, fileSize), first; rest;) {
    [first, rest] = splitStretch(rest, size);
    const block = readStretch(first, LAYOUT, read, (bytes) => Buffer.alloc(bytes));
    assert.ok(block.size === 0 || block.bytes.at(-1) === 10);
    yield block;
  }
}

const pieces = fc.constantFrom(',', '\n', '\n', '\r\n', '\r', '"', '""', '",', ',"', 'a', 'x'.repeat(3000));

void t.test('claimed stretches hold the records of the stream, also if the file has shrunk', (t) =>
  holds(
    t,
    800,
    {
      parts: fc.array(pieces, { minLength: 1, maxLength: 40, size: 'max' }),
      size: fc.constantFrom(7, 100, 2500, 9000),
      lost: fc.constantFrom(0, 0, 5000),
    },
    async ({ parts, size, lost }) => {
      const file = Buffer.from(parts.join(''));
      assert.deepEqual(summary(claimed(file, size, file.length + lost)), await streamed(file));
    },
  ),
);

void t.test('a record that is too long ends the stretches', (t) => {
  const file = Buffer.from(`a\n"${'b\n'.repeat(MAX_RECORD_BYTES / 2)}"\nc\n`);
  const { text, failure } = summary(claimed(file, 1 << 20));
  t.same([text, failure?.fault.code, failure?.line], ['a\n', 'unclosed-quote', 0]);
  t.end();
});

void t.test('threads that read for themselves keep the order of rows, ties and line numbers', (t) => {
  const { run, out, path } = workspace(t);
  const random = randomFrom(1);
  const rows = Array.from({ length: 60_000 }, (_, i) =>
    i === 59_000 ? 'oops,1,1,a\n' : `${i % 5},1,${i},"${'a,1,1\n'.repeat(random() < 0.5 ? 0 : 100)}"\n`,
  );
  const text = `x,y,id,note\n${rows.join('')}`;
  writeFileSync(path('notes.csv'), text);
  const options = `--quote " --jobs 3`;
  const { stdout, stderr } = run(`range 0,0,9,9 notes.csv ${options}`);
  const good = text.slice(0, text.indexOf('oops'));
  t.ok(stdout === good);
  t.match(stderr, new RegExp(`notes.csv:${good.split('\n').length}: `));
  const ids = out(`top 9000 x then select id notes.csv ${options} --on-error skip --quiet`).split('\n');
  t.same(
    ids.slice(1, -1),
    Array.from({ length: 9000 }, (_, i) => String(5 * i)),
  );
  t.end();
});
