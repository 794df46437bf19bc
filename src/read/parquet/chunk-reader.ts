import type { PageHeader } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import type { Selection } from '../../table/column.js';
import type { ReadAt } from '../format.js';
import { ArenaPool, viewOf, type Arena } from './arena.js';
import { decompress, inputBuffer, prefixBytes } from './codecs.js';
import { MAX_PAGE_BYTES } from './encodings.js';
import { check, Unsupported } from './errors.js';
import type { Chunk, Leaf } from './layout.js';
import { dataHeaderOf, decodeDictionary, decodePage, type Page, type PageParts } from './page.js';
import { concatRows, noValues, pickRows, sliceRows, widthOf, type Coded, type Values } from './values.js';

/** Most page headers are shorter. One with long statistics takes more reads. */
const HEADER_BYTES = 256;
const MAX_HEADER_BYTES = 16 << 20;
/** A greater size in a page header is believed only if the footer agrees. */
const MAX_UNCHECKED_BYTES = 16 << 20;

interface StoredPage {
  header: PageHeader;
  /** Where its bytes start in the file. */
  position: number;
}

interface DataPage extends StoredPage {
  /** The rows that start in it. */
  firstRow: number;
  endRow: number;
  decoded: Page | undefined;
}

/** Reads one leaf's pages, a row group at a time. A page costs only its header until one of its rows is asked for. */
export class ChunkReader {
  private chunk!: Chunk;
  private pages: DataPage[] = [];
  private nextHeader = 0;
  private entriesFound = 0;
  private dictionaryPage: StoredPage | undefined;
  private dictionary: Values | undefined;
  private readonly held = new Map<DataPage, Arena>();
  private dictionaryArena: Arena | undefined;

  /** With `maxRows`, only so many rows at the start of a chunk can be read, and only the bytes that they need are. */
  constructor(
    readonly leaf: Leaf,
    private readonly readAt: ReadAt,
    private readonly maxRows = Infinity,
  ) {}

  /** Lets go of the pages that come before `row`. */
  moveTo(chunk: Chunk, row: number): void {
    const isSame = this.nextHeader > 0 && chunk.start === this.chunk.start;
    for (const page of this.held.keys()) if (page.endRow <= row) this.release(page);
    if (isSame) return;
    this.close();
    this.chunk = chunk;
    this.pages = [];
    this.nextHeader = chunk.start;
    this.entriesFound = 0;
  }

  /** Lets go of the chunk's memory. */
  close(): void {
    for (const page of this.held.keys()) this.release(page);
    if (this.dictionaryArena) this.pool('dictionary').takeBack(this.dictionaryArena);
    this.dictionary = this.dictionaryPage = this.dictionaryArena = undefined;
    this.nextHeader = 0;
  }

  /** For a leaf outside any list: a selection of the `count` rows from `first` on. */
  read(first: number, count: number, rows: Selection, arena: Arena): Coded {
    const parts: Coded[] = [];
    for (let from = 0, to; from < (rows?.length ?? count); from = to) {
      const index = this.pageOfRow(first + (rows ? rows[from] : from));
      const { firstRow, endRow } = this.pages[index];
      const offset = first - firstRow;
      to = rows ? firstAtLeast(rows, endRow - first) : Math.min(count, endRow - first);
      const page = this.decoded(this.pages[index]);
      parts.push(
        rows
          ? pickRows(page, rows.subarray(from, to), offset, arena)
          : sliceRows(page, from + offset, to + offset),
      );
    }
    if (parts.length === 0) return { values: noValues(widthOf(this.leaf)), codes: undefined };
    return parts.length === 1 ? parts[0] : concatRows(parts, arena);
  }

  /** The number of the page in which a row starts. */
  pageOfRow(row: number): number {
    const { pages } = this;
    while ((pages.at(-1)?.endRow ?? 0) <= row) {
      check(this.findPage(), 'it has fewer values than rows');
      const last = pages[pages.length - 1];
      // Counting its rows may have decoded it.
      if (last.endRow <= row) this.release(last);
    }
    let [low, high] = [0, pages.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (pages[middle].endRow > row) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  firstRowOf(index: number): number {
    return this.pages[index].firstRow;
  }

  /** Undefined after the last page. */
  page(index: number): Page | undefined {
    return index < this.pages.length || this.findPage() ? this.decoded(this.pages[index]) : undefined;
  }

  private pool(use: 'page' | 'dictionary'): ArenaPool {
    return ArenaPool.for(`${use} ${this.leaf.index}`);
  }

  private release(page: DataPage): void {
    const arena = this.held.get(page);
    if (!arena) return;
    this.held.delete(page);
    this.pool('page').takeBack(arena);
    page.decoded = undefined;
  }

  /** Reads headers up to that of the next data page, and says whether there was one. */
  private findPage(): boolean {
    while (this.entriesFound < this.chunk.valueCount) {
      const { header, position } = this.readHeader();
      if (header.type === 'DICTIONARY_PAGE') this.dictionaryPage = { header, position };
      if (header.type === 'DICTIONARY_PAGE' || header.type === 'INDEX_PAGE') continue;
      const entries = dataHeaderOf(header).num_values;
      this.entriesFound += entries;
      check(entries >= 0 && this.entriesFound <= this.chunk.valueCount, 'a page has too many values');
      if (entries === 0) continue;
      const firstRow = this.pages.at(-1)?.endRow ?? 0;
      const page: DataPage = { header, position, firstRow, endRow: firstRow + entries, decoded: undefined };
      if (this.leaf.repetition > 0) {
        const rows = header.data_page_header_v2?.num_rows ?? this.decoded(page).rowStarts?.length ?? 0;
        check(rows >= 0 && rows <= entries, 'a page has too many rows');
        page.endRow = firstRow + rows;
      }
      this.pages.push(page);
      return true;
    }
    return false;
  }

  private readHeader(): StoredPage {
    const { end, uncompressedBytes } = this.chunk;
    const most = Math.min(end - this.nextHeader, MAX_HEADER_BYTES);
    check(most > 0, 'it has fewer pages than it should');
    const parse = (bytes: Uint8Array): StoredPage => {
      const reader = { view: viewOf(bytes), offset: 0 };
      return { header: parquetHeader(reader), position: this.nextHeader + reader.offset };
    };
    const page = growing(HEADER_BYTES, most, (length) => this.bytesAt(this.nextHeader, length), parse);
    const { compressed_page_size: stored, uncompressed_page_size: size } = page.header;
    check(
      stored >= 0 &&
        page.position + stored <= end &&
        size >= 0 &&
        size <= Math.max(uncompressedBytes, MAX_UNCHECKED_BYTES),
      'a page has an impossible size',
    );
    if (Math.max(stored, size) > MAX_PAGE_BYTES)
      throw new Unsupported(
        `a Parquet page is over ${MAX_PAGE_BYTES >> 20} MB; write the file with smaller row groups`,
      );
    this.nextHeader = page.position + stored;
    return page;
  }

  private decoded(page: DataPage): Page {
    if (page.decoded) return page.decoded;
    const arena = this.pool('page').borrow();
    // One row more than is wanted shows where the last list ends.
    page.decoded = this.withParts(page, (parts) =>
      decodePage(page.header, parts, this.leaf, (count) => this.dictionaryOf(count), arena, this.maxRows + 1),
    );
    this.held.set(page, arena);
    return page.decoded;
  }

  /** The dictionary, with at least its first `count` entries. */
  private dictionaryOf(count: number): Values {
    if (this.dictionary && count <= this.dictionary.count) return this.dictionary;
    const page = this.dictionaryPage;
    const total = page?.header.dictionary_page_header?.num_values ?? 0;
    check(page !== undefined && count <= total, 'a value is not in the dictionary');
    const wanted = this.maxRows < Infinity ? count : total;
    const arena = (this.dictionaryArena ??= this.pool('dictionary').borrow());
    return (this.dictionary = this.withParts(page, (parts) =>
      decodeDictionary(parts, this.leaf, wanted, arena),
    ));
  }

  private withParts<T>({ header, position }: StoredPage, decode: (parts: PageParts) => T): T {
    const stored = header.compressed_page_size;
    return growing(
      this.maxRows < Infinity ? prefixBytes(this.chunk.codec) : stored,
      stored,
      (length) => this.bytesAt(position, length),
      (bytes) => decode(partsOf(header, bytes, this.chunk)),
    );
  }

  private bytesAt(position: number, length: number): Uint8Array {
    const bytes = inputBuffer(length);
    check(this.readAt(bytes, position) === length, 'it ends early');
    return bytes;
  }
}

/** Tries `parse` on ever more bytes until it succeeds, or fails on all of them. */
function growing<T>(
  length: number,
  most: number,
  read: (length: number) => Uint8Array,
  parse: (bytes: Uint8Array) => T,
): T {
  for (; length < most; length *= 8) {
    const bytes = read(length);
    try {
      return parse(bytes);
    } catch {
      // They may have been too few.
    }
  }
  return parse(read(most));
}

/** `bytes` may be only the start of the page. */
function partsOf(header: PageHeader, bytes: Uint8Array, { codec }: Chunk): PageParts {
  const isWhole = bytes.length === header.compressed_page_size;
  if (isWhole && header.crc !== undefined)
    check(
      process.getBuiltinModule('node:zlib').crc32(bytes) === header.crc >>> 0,
      'a page fails its checksum',
    );
  const size = header.uncompressed_page_size;
  const second = header.type === 'DATA_PAGE_V2' ? header.data_page_header_v2 : undefined;
  if (!second) return { data: decompress(codec, bytes, size, isWhole) };
  const split = second.repetition_levels_byte_length + second.definition_levels_byte_length;
  check(split >= 0 && split <= Math.min(bytes.length, size), 'a page ends before its levels do');
  const data = decompress(
    second.is_compressed ? codec : 'UNCOMPRESSED',
    bytes.subarray(split),
    size - split,
    isWhole,
  );
  return { levels: bytes.subarray(0, split), data };
}

/** The position of the first of the ascending `rows` that is at least `row`. */
function firstAtLeast(rows: Int32Array, row: number): number {
  let end = rows.length;
  while (rows[end - 1] >= row) end--;
  return end;
}
