import { isUtf8 } from 'node:buffer';
import { DataError } from '../../base/errors.js';
import type { Warning } from '../../diagnostics/warnings.js';
import { PAUSED, type ByteStream } from '../bytes/byte-stream.js';
import type { Unpacked } from '../bytes/containers.js';
import { decode } from '../bytes/encoding.js';
import { FIRST_CHUNK_BYTES, type InputFile } from '../format.js';
import type { OpenOptions } from '../options.js';
import { cutBlocks, splitBlock } from './blocks.js';
import { detectNewline } from './boundaries.js';
import { joinFields } from './fields.js';
import { CR, LF, MAX_RECORD_BYTES, type Block, type CsvLayout } from './layout.js';
import { standardStream, syntaxOf } from './quoting.js';
import { sniff, type Sniffed } from './sniff.js';
import { claimedOf, splitStretch, stretchFrom, type Stretch } from './stretches.js';

const SAMPLE_BYTES = 1 << 16;
/** Input that stops for this long is taken as it stands. */
const PAUSE_MS = 150;

export async function openCsv(
  source: Unpacked,
  options: OpenOptions,
): Promise<InputFile<CsvLayout, Block | Stretch> | undefined> {
  const { name } = source;
  const { stream, encoding, markBytes } = await decode(source.stream, name, options.encoding);
  const head = await readHead(stream, name, options);
  if (head.bytes.subarray(0, 512).includes(0) && !isUtf8(head.bytes))
    throw new DataError(
      `${name}: this is not text, gzip, zstd or Parquet, nor any other format that is read`,
    );
  const sniffed = head.sniffed ?? unreadable(head.bytes, options);
  if (!sniffed) return undefined;

  const { sample, syntax, skipLines } = sniffed;
  stream.unread(head.bytes);
  const rows = standardStream(stream, syntax);
  await rows.skip(sniffed.layout.skipBytes);
  const wholeLines = head.bytes.subarray(
    0,
    Math.max(head.bytes.lastIndexOf(LF), head.bytes.lastIndexOf(CR), 0),
  );
  const usesFallback = !isUtf8(wholeLines);
  const layout: CsvLayout = {
    encoding: encoding ?? (usesFallback ? 'windows-1252' : 'utf-8'),
    ...sniffed.layout,
    skipBytes: markBytes + sniffed.layout.skipBytes,
    isConverted: source.compression.length > 0 || encoding !== undefined || syntax !== undefined,
  };
  const { fields, delimiter, lineEnd } = layout;
  const header =
    layout.header !== undefined &&
    (options.names ? joinFields(options.names, delimiter) + lineEnd : layout.header);
  const warnings: Warning[] = usesFallback ? [{ code: 'fallback-encoding' }] : [];
  if (options.names && layout.header !== undefined && !options.header)
    warnings.push({ code: 'replaced-header' });
  // Standard input has no path. It may be a file, but need not start where that does.
  const plainSize = source.path === undefined || layout.isConverted ? 0 : (source.size ?? 0);
  let rest: Stretch | undefined;
  return {
    name,
    fields,
    sample,
    spelling: { delimiter, lineEnd, header, isVerbatim: true },
    hasGivenNames: options.names !== undefined,
    firstLine: skipLines + 1,
    warnings,
    layout,
    // After the first chunk of a plain file, threads can take over.
    units: () => cutBlocks(rows, layout, plainSize > 0 ? FIRST_CHUNK_BYTES / 2 : undefined),
    split: csvSplitter(layout),
    restAfter({ end = Infinity }: Block) {
      const start = layout.skipBytes + end;
      return (rest = start < plainSize ? stretchFrom(start, plainSize) : undefined);
    },
    consumed: () => (rest ? claimedOf(rest) : source.consumed()),
  };
}

export function csvSplitter(layout: CsvLayout): InputFile<CsvLayout, Block | Stretch>['split'] {
  return (unit, size) => ('records' in unit ? splitStretch(unit, size) : splitBlock(unit, size, layout));
}

/** Reads until there is a fair sample, the input ends, or it pauses with enough to go on. */
async function readHead(
  stream: ByteStream,
  name: string,
  options: OpenOptions,
): Promise<{ bytes: Buffer; sniffed?: Sniffed }> {
  const chunks: Buffer[] = [];
  let size = 0;
  let target = SAMPLE_BYTES;
  let deadline: number | undefined;
  for (;;) {
    const chunk = deadline === undefined ? await stream.read() : await stream.readSoon(deadline - Date.now());
    if (chunk === undefined) {
      const bytes = joined(chunks);
      const newline = detectNewline(bytes);
      const ended = bytes.at(-1) === newline ? bytes : Buffer.concat([bytes, lineEndOf(bytes, newline)]);
      return { bytes, sniffed: sniff(ended, name, options) };
    }
    if (chunk !== PAUSED) {
      chunks.push(Buffer.from(chunk));
      size += chunk.length;
      if (options.isEnough) deadline ??= Date.now() + PAUSE_MS;
      if (size < target && Date.now() < (deadline ?? Infinity)) continue;
    }
    deadline = undefined;
    const bytes = joined(chunks);
    // Cutting the sample at a fixed length makes detection the same however the input arrives.
    for (; size >= target; target *= 4) {
      const sniffed = sniff(bytes.subarray(0, target), name, options);
      if (sniffed?.sample.length || target > MAX_RECORD_BYTES) return { bytes, sniffed };
    }
    const sniffed = options.isEnough && sniff(bytes, name, options);
    if (!sniffed) continue;
    const { layout, sample } = sniffed;
    const hasHeader = (layout.header ?? options.names) !== undefined;
    if (options.isEnough?.({ name, hasHeader, fields: layout.fields, sample })) return { bytes, sniffed };
  }
}

function joined(chunks: Buffer[]): Buffer {
  return chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
}

function lineEndOf(bytes: Buffer, newline: number): Buffer {
  return bytes.includes('\r\n') && bytes.at(-1) !== 13 ? Buffer.from('\r\n') : Buffer.of(newline);
}

/** Text without one whole record is either blank, or has a fault that reading it as x,y will report. */
function unreadable(bytes: Buffer, options: OpenOptions): Sniffed | undefined {
  const syntax = syntaxOf(bytes, ',', LF, options);
  const lines = bytes.toString('latin1').split(/[\r\n]/);
  const text = lines.filter((line) => !syntax?.comment || !line.startsWith(syntax.comment)).join('\n');
  if (/^(?:sep=.)?[\s\x1a]*$/.test(text)) return undefined;
  const fields = ['x', 'y'].map((name) => ({ name, type: 'number' as const, isGuessed: true }));
  const reasons = { delimiter: 'no whole record was found', header: 'no whole record was found' };
  return {
    layout: { delimiter: ',', lineEnd: '\n', fields, preamble: [], skipBytes: 0, reasons },
    sample: [],
    syntax,
    skipLines: 0,
  };
}
