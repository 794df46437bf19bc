import kernelBase64 from '#embedded/kernel';
import { newlineOf, QUOTE, type Layout } from './layout.js';

export interface FieldRequest {
  column: number;
  kind: 'text' | 'number' | 'point';
}

/** One column of a block. NaN in `x` marks a value that the kernel left to `values.ts`. */
export interface ScannedField extends FieldRequest {
  /** Where each row's field starts and ends, quotes included. */
  spans: Int32Array;
  x: Float64Array;
  y: Float64Array;
  unread: number;
}

export interface Scan {
  bytes: Buffer;
  count: number;
  lines: number;
  /** ROW_WORDS words for each row. */
  rows: Int32Array;
  /** How many rows have a WIDTH other than the layout's. */
  irregular: number;
  fields: ScannedField[];
}

export const ROW_WORDS = 4;
export const START = 0;
/** The end of the fields that the layout has columns for. */
export const FIELDS_END = 1;
export const END = 2;
export const WIDTH = 3;
/** The WIDTH of a row with text beyond the last column. */
export const SURPLUS = -1;
/** Added to the WIDTH of a row in which text follows a closing quote. */
export const STRAY_QUOTE = 1 << 30;

const KINDS = { text: 0, number: 1, point: 2 };
const REQUEST_WORDS = 7;
/** The kernel reads this far beyond the text. */
const PADDING = 128;
const PAGE_BYTES = 1 << 16;

interface Kernel {
  memory: { buffer: ArrayBuffer; grow(pages: number): number };
  irregularRows: { value: number };
  freeMemory(): number;
  countByte(start: number, end: number, sought: number): number;
  scan(...parameters: number[]): number;
}

// Node's type definitions leave WebAssembly to the DOM's.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: Kernel };
};

let compiled: object | undefined;

/** Finds rows and reads numbers with a WebAssembly SIMD kernel. A scan is valid until the next one. */
export class Scanner {
  private readonly kernel: Kernel;
  private top = 0;

  constructor() {
    compiled ??= new WebAssembly.Module(Buffer.from(kernelBase64, 'base64'));
    this.kernel = new WebAssembly.Instance(compiled).exports;
  }

  /** `block` holds whole records. Of several requests for one column, the first that reads a value is met. */
  scan(block: Uint8Array, layout: Layout, wanted: FieldRequest[]): Scan {
    const { kernel } = this;
    const newline = newlineOf(layout);
    this.top = kernel.freeMemory() + PADDING;
    const text = this.allocate(block.length + PADDING);
    const end = text + block.length;
    const memory = new Uint8Array(kernel.memory.buffer);
    memory.set(block, text);
    memory.fill(0, end, end + PADDING);
    const lines = kernel.countByte(text, end, newline);
    memory.set([QUOTE, newline], end);

    const requests = distinctByColumn(wanted).map((request) => ({
      ...request,
      spans: this.allocate(8 * lines),
      x: this.allocate(request.kind === 'text' ? 0 : 8 * lines),
      y: this.allocate(request.kind === 'point' ? 8 * lines : 0),
    }));
    const rows = this.allocate(4 * ROW_WORDS * lines);
    const table = this.allocate(4 * REQUEST_WORDS * requests.length);
    const { buffer } = kernel.memory;
    const words = new Int32Array(buffer, table, REQUEST_WORDS * requests.length);
    requests.forEach(({ column, kind, spans, x, y }, i) => {
      const mark = (layout.columns[column].decimal ?? '.').charCodeAt(0);
      words.set([column, KINDS[kind], mark, spans, x, y, 0], REQUEST_WORDS * i);
    });

    const delimiter = layout.delimiter.charCodeAt(0);
    const count = kernel.scan(
      text,
      end,
      delimiter,
      newline,
      layout.columns.length,
      table,
      table + words.byteLength,
      rows,
    );
    return {
      bytes: Buffer.from(buffer, text, block.length),
      count,
      lines,
      rows: new Int32Array(buffer, rows, ROW_WORDS * count),
      irregular: kernel.irregularRows.value,
      fields: requests.map(({ column, kind, spans, x, y }, i) => ({
        column,
        kind,
        spans: new Int32Array(buffer, spans, 2 * count),
        x: new Float64Array(buffer, x, kind === 'text' ? 0 : count),
        y: new Float64Array(buffer, y, kind === 'point' ? count : 0),
        unread: words[REQUEST_WORDS * (i + 1) - 1],
      })),
    };
  }

  private allocate(bytes: number): number {
    const start = Math.ceil(this.top / 64) * 64;
    this.top = start + bytes;
    const lacking = this.top - this.kernel.memory.buffer.byteLength;
    if (lacking > 0) this.kernel.memory.grow(Math.ceil(lacking / PAGE_BYTES) + 64);
    return start;
  }
}

let spare: Scanner | undefined;

/** A scan that owns its arrays, for batches that outlive the next block. It keeps `block` as its bytes. */
export function scanToKeep(block: Uint8Array, layout: Layout, wanted: FieldRequest[]): Scan {
  const scan = (spare ??= new Scanner()).scan(block, layout, wanted);
  return {
    ...scan,
    bytes: Buffer.from(block.buffer, block.byteOffset, block.length),
    rows: scan.rows.slice(),
    fields: scan.fields.map((field) => ({
      ...field,
      spans: field.spans.slice(),
      x: field.x.slice(),
      y: field.y.slice(),
    })),
  };
}

function distinctByColumn(requests: FieldRequest[]): FieldRequest[] {
  return requests
    .toSorted((a, b) => a.column - b.column || +(a.kind === 'text') - +(b.kind === 'text'))
    .filter((request, i, sorted) => i === 0 || sorted[i - 1].column !== request.column);
}
