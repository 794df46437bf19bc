import type { Attachment, Batch } from '../read/batch.js';
import { END, FIELDS_END, ROW_WORDS, START } from '../read/scanner.js';

export const PIECE_BYTES = 1 << 18;
/** More than the longest text of a double. */
const NUMBER_BYTES = 32;

interface Text {
  bytes: Uint8Array;
  view: DataView;
}

/** One attachment in a single shape, so that the loop over them stays monomorphic. */
interface Addition extends Text {
  starts: Int32Array;
  rows: Int32Array;
  width: number;
  distances: Float64Array | undefined;
}

/** Writes rows by copying their bytes: no string or object is made for a row. */
export class RowCopier {
  private out = textOf(new Uint8Array(PIECE_BYTES));
  private size = 0;

  /** With `lineEnd`, a row is cut or padded to its columns and given that ending; without, it is copied whole. */
  constructor(private readonly lineEnd?: string) {}

  /** Yields pieces of whole rows, each valid until the next. */
  *copy(batch: Batch): Generator<Uint8Array> {
    const { rows } = batch;
    const source = textOf(batch.records.bytes);
    const additions = batch.attachments.map(additionOf);
    for (let next = 0; next < rows.length;) {
      const stop =
        this.lineEnd === undefined
          ? this.copyWhole(batch, source, rows, next)
          : this.copyFields(batch, source, rows, additions, next);
      if (stop < rows.length && this.size === 0) this.out = textOf(new Uint8Array(2 * this.out.bytes.length));
      else if (stop < rows.length) yield* this.flush();
      next = stop;
    }
  }

  *flush(): Generator<Uint8Array> {
    const { size } = this;
    this.size = 0;
    if (size > 0) yield this.out.bytes.subarray(0, size);
  }

  /** Like `copyFields`, copies until the piece is full and returns the position of the first row left. */
  private copyWhole({ records }: Batch, source: Text, chosen: Int32Array, from: number): number {
    const { rows } = records;
    const { out } = this;
    let { size } = this;
    let i = from;
    for (; i < chosen.length; i++) {
      const start = rows[ROW_WORDS * chosen[i] + START];
      const end = rows[ROW_WORDS * chosen[i] + END];
      if (size + end - start > out.bytes.length) break;
      size = copyText(source, start, end, out, size);
    }
    this.size = size;
    return i;
  }

  private copyFields(
    { records }: Batch,
    source: Text,
    chosen: Int32Array,
    additions: Addition[],
    from: number,
  ): number {
    const { rows, layout } = records;
    const { out, lineEnd = '' } = this;
    const { bytes } = out;
    const delimiter = layout.delimiter.charCodeAt(0);
    const mayBeShort = records.irregular > 0;
    // Room that is always kept free, so that only the copied texts need checking.
    const limit = additions.reduce(
      (room, { width }) => room - width - NUMBER_BYTES,
      bytes.length - layout.columns.length - 2,
    );
    let committed = this.size;
    let i = from;
    rows: for (; i < chosen.length; i++) {
      const start = rows[ROW_WORDS * chosen[i] + START];
      const end = rows[ROW_WORDS * chosen[i] + FIELDS_END];
      if (committed + end - start > limit) break;
      let size = copyText(source, start, end, out, committed);
      if (mayBeShort)
        for (let n = records.width(chosen[i]); n < layout.columns.length; n++) bytes[size++] = delimiter;
      for (let a = 0; a < additions.length; a++) {
        const addition = additions[a];
        if (addition.distances) {
          bytes[size++] = delimiter;
          if (!Number.isNaN(addition.distances[i]))
            size = copyAscii(String(addition.distances[i]), bytes, size);
          continue;
        }
        const row = addition.rows[i];
        if (row < 0 || addition.width === 0) {
          for (let n = 0; n < addition.width; n++) bytes[size++] = delimiter;
          continue;
        }
        if (size + addition.starts[row + 1] - addition.starts[row] > limit) break rows;
        bytes[size++] = delimiter;
        size = copyText(addition, addition.starts[row], addition.starts[row + 1], out, size);
      }
      committed = copyAscii(lineEnd, bytes, size);
    }
    this.size = committed;
    return i;
  }
}

function textOf(bytes: Uint8Array): Text {
  const { buffer, byteOffset, length } = bytes;
  return {
    bytes: new Uint8Array(buffer, byteOffset, length),
    view: new DataView(buffer, byteOffset, length),
  };
}

function additionOf(attachment: Attachment): Addition {
  const none = new Int32Array(0);
  const isHeld = 'held' in attachment;
  const { bytes, view } = textOf(isHeld ? attachment.held.text : new Uint8Array(0));
  return {
    bytes,
    view,
    starts: isHeld ? attachment.held.starts : none,
    rows: isHeld ? attachment.rows : none,
    width: isHeld ? attachment.held.columns.length : 1,
    distances: isHeld ? undefined : attachment.distances,
  };
}

/**
 * Moves eight bytes at a time as doubles, which beats `set` on short rows. Only a NaN could change on the way,
 * and its last two bytes, F0 or more and then 7F or FF, do not occur in UTF-8.
 */
function copyText(from: Text, start: number, end: number, to: Text, at: number): number {
  const length = end - start;
  if (length < 8) {
    for (let i = 0; i < length; i++) to.bytes[at + i] = from.bytes[start + i];
  } else if (length > 1024) {
    to.bytes.set(from.bytes.subarray(start, end), at);
  } else {
    const source = from.view;
    const target = to.view;
    for (let i = 0; i < length - 8; i += 8)
      target.setFloat64(at + i, source.getFloat64(start + i, true), true);
    target.setFloat64(at + length - 8, source.getFloat64(end - 8, true), true);
  }
  return at + length;
}

function copyAscii(text: string, to: Uint8Array, at: number): number {
  for (let i = 0; i < text.length; i++) to[at++] = text.charCodeAt(i);
  return at;
}
