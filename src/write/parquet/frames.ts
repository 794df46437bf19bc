import { asBuffer, copyBytes, withRoom } from '../../base/arrays.js';

/*
 * How rows travel from the encoders to the assembler. A row is its size and then its values; a value is a header
 * with its form and length, and then its bytes. Nothing in this shows where a batch ended.
 */

/** What the bytes of a value are. */
export const Form = { text: 0, jsonString: 1, jsonLiteral: 2, double: 3, wkb: 4 } as const;
export type Form = (typeof Form)[keyof typeof Form];

const HEADER_BYTES = 4;
/** The low bits of a header hold the form. The others hold the length plus one, or zero for null. */
const FORM_BITS = 3;
const MAX_BYTES_COPIED_BY_LOOP = 64;

const MAX_GROUP_ROWS = 131_072;
const MAX_GROUP_BYTES = 16 << 20;

export class FrameWriter {
  size = 0;
  private rowStart = 0;
  private bytes = new Uint8Array(1 << 16);
  private view = new DataView(this.bytes.buffer);

  startRow(): void {
    this.rowStart = this.reserve(HEADER_BYTES);
  }

  endRow(): void {
    this.view.setUint32(this.rowStart, this.size - this.rowStart, true);
  }

  addNull(form: Form): void {
    const at = this.reserve(HEADER_BYTES);
    this.view.setUint32(at, form, true);
  }

  addDouble(value: number): void {
    const at = this.startValue(Form.double, 8);
    this.view.setFloat64(at, value, true);
  }

  addBytes(form: Form, source: Uint8Array, start = 0, end = source.length): void {
    let at = this.startValue(form, end - start);
    const { bytes } = this;
    if (end - start > MAX_BYTES_COPIED_BY_LOOP) bytes.set(source.subarray(start, end), at);
    else while (start < end) bytes[at++] = source[start++];
  }

  /** The rows so far, valid until the next is started. */
  take(): Uint8Array {
    const rows = this.bytes.subarray(0, this.size);
    this.size = 0;
    return rows;
  }

  private startValue(form: Form, length: number): number {
    const at = this.reserve(HEADER_BYTES + length);
    this.view.setUint32(at, ((length + 1) << FORM_BITS) | form, true);
    return at + HEADER_BYTES;
  }

  private reserve(length: number): number {
    this.size += length;
    if (this.size > this.bytes.length) {
      this.bytes = withRoom(this.bytes, this.size);
      this.view = new DataView(this.bytes.buffer);
    }
    return this.size - length;
  }
}

/** Whole framed rows. */
export interface RowGroup {
  bytes: Buffer;
  count: number;
}

/** Cuts a stream of framed rows into row groups. A group is valid until the next is asked for. */
export class RowGrouper {
  private bytes = new Uint8Array(1 << 16);
  private size = 0;
  private count = 0;
  /** Where the last whole row ends. */
  private end = 0;

  *add(piece: Uint8Array): Generator<RowGroup> {
    this.bytes = withRoom(this.bytes, this.size + piece.length);
    const bytes = asBuffer(this.bytes);
    this.size += copyBytes(piece, bytes, this.size);
    while (this.end + HEADER_BYTES <= this.size) {
      const next = this.end + bytes.readUInt32LE(this.end);
      if (next > this.size) return;
      this.end = next;
      if (++this.count < MAX_GROUP_ROWS && this.end < MAX_GROUP_BYTES) continue;
      yield { bytes: bytes.subarray(0, this.end), count: this.count };
      bytes.copyWithin(0, this.end, this.size);
      this.size -= this.end;
      this.count = this.end = 0;
    }
  }

  /** The last group, which may be empty. */
  finish(): RowGroup {
    if (this.end < this.size) throw new Error('the last row for the Parquet file is cut short');
    return { bytes: asBuffer(this.bytes).subarray(0, this.end), count: this.count };
  }
}

/** Reads a row group column by column. It stands on one value at a time, so that none needs an object. */
export class ValueCursor {
  readonly bytes: Buffer;
  private readonly view: DataView;
  form: Form = Form.text;
  isNull = true;
  start = 0;
  end = 0;
  /** Where each row's next value is. */
  private readonly offsets: Uint32Array;

  constructor({ bytes, count }: RowGroup) {
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.offsets = new Uint32Array(count);
    for (let row = 0, at = 0; row < count; row++, at += this.view.getUint32(at, true))
      this.offsets[row] = at + HEADER_BYTES;
  }

  /** Moves to the first value of `row` that it has not yet stood on. */
  next(row: number): this {
    const header = this.view.getUint32(this.offsets[row], true);
    const length = (header >>> FORM_BITS) - 1;
    this.form = (header & ((1 << FORM_BITS) - 1)) as Form;
    this.isNull = length < 0;
    this.start = this.offsets[row] + HEADER_BYTES;
    this.offsets[row] = this.end = this.start + Math.max(length, 0);
    return this;
  }

  double(): number {
    return this.view.getFloat64(this.start, true);
  }

  slice(): Uint8Array {
    return new Uint8Array(this.bytes.buffer, this.bytes.byteOffset + this.start, this.end - this.start);
  }

  text(): string {
    return this.form === Form.double
      ? String(this.double())
      : this.bytes.toString('utf8', this.start, this.end);
  }
}
