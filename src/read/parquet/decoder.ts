import type { Column } from '../../table/column.js';
import type { Field } from '../../table/schema.js';
import type { Decoder, ReadAt, SourceRows } from '../format.js';
import type { Geometry } from '../../geometry/encoding/geojson.js';
import { ArenaPool } from './arena.js';
import { Assembler } from './assembly.js';
import { ChunkReader } from './chunk-reader.js';
import { loadCodecs } from './codecs.js';
import { parquetError } from './errors.js';
import {
  childNamed,
  isLeaf,
  type Leaf,
  type ParquetColumn,
  type ParquetLayout,
  type ParquetUnit,
} from './layout.js';
import { LeafColumn, WkbColumn } from './leaf-column.js';
import { JsonColumn, NativeGeometryColumn } from './nested-column.js';
import { COORDINATES, JSON_VALUES, jsonOf } from './nested-values.js';
import { readingsOf } from './readings.js';

/** Enough that a column's dictionary is used many times over while it is in the processor's cache. */
const MAX_SET_ROWS = 1 << 16;
/** Wide rows, such as polygons, come fewer at a time. */
const MAX_SET_BYTES = 8 << 20;

/** Makes a column for `count` rows of the current row group. */
type ColumnMaker<T = Column & { keep(): Column }> = (first: number, count: number) => T;

export async function parquetDecoder(
  name: string,
  layout: ParquetLayout,
  read: ReadAt,
): Promise<Decoder<ParquetUnit>> {
  await loadCodecs(layout.codecs);
  return new ParquetDecoder(name, layout, read);
}

/** Its codecs must have been loaded. */
export class ParquetDecoder implements Decoder<ParquetUnit> {
  private readonly arena = ArenaPool.for('rows').borrow();
  private readonly readers = new Map<Leaf, ChunkReader>();
  private readonly makers: ColumnMaker[];
  /** A reader that has failed may have lost its place, so its column keeps failing. */
  private readonly failures = new Map<Field, Error>();

  /** For `maxRows`, see `ChunkReader`. */
  constructor(
    private readonly name: string,
    { columns }: ParquetLayout,
    private readonly read: ReadAt,
    private readonly maxRows?: number,
  ) {
    this.makers = columns.map((column) => this.makerOf(column));
  }

  *decode({ firstRow, endRow, size, chunks }: ParquetUnit): Generator<SourceRows> {
    const step = Math.min(Math.ceil(((endRow - firstRow) * MAX_SET_BYTES) / size), MAX_SET_ROWS);
    for (let first = firstRow; first < endRow; first += step) {
      const count = Math.min(step, endRow - first);
      this.arena.reset();
      for (const [{ index }, reader] of this.readers) reader.moveTo(chunks[index], first);
      const columns = this.makers.map((make) => make(first, count));
      yield {
        count,
        columns,
        keep: () =>
          keptRows(
            count,
            columns.map((column) => column.keep()),
          ),
      };
    }
  }

  close(): void {
    for (const reader of this.readers.values()) reader.close();
    ArenaPool.for('rows').takeBack(this.arena);
  }

  private makerOf({ field, node, encoding }: ParquetColumn): ColumnMaker {
    if (isLeaf(node) && !node.isRepeated) return this.leafMaker(field, node);
    const assembler = new Assembler(node, (leaf) => this.readerOf(leaf));
    if (encoding === undefined) {
      const json = this.guarded(field, (row: number) => {
        const value = assembler.row(row, JSON_VALUES) ?? null;
        return value === null ? null : jsonOf(value);
      });
      return (first, count) => new JsonColumn(field, count, (row) => json(first + row));
    }
    const geometry = this.guarded(field, (row: number): Geometry | null => {
      const value = assembler.row(row, COORDINATES);
      return value === null || encoding === 'GeoJSON'
        ? (value as Geometry | null)
        : { type: encoding, coordinates: value };
    });
    const axes = ['x', 'y', 'z'].flatMap((axis) => {
      const leaf = childNamed(node, axis);
      return leaf && isLeaf(leaf) ? [this.leafMaker(field, leaf)] : [];
    });
    return (first, count) =>
      new NativeGeometryColumn(
        field,
        count,
        (row) => geometry(first + row),
        encoding === 'Point' ? axes.map((make) => make(first, count)) : undefined,
      );
  }

  private leafMaker(field: Field, leaf: Leaf): ColumnMaker<LeafColumn> {
    const readings = readingsOf(leaf.type);
    const Kind = leaf.type.kind === 'wkb' ? WkbColumn : LeafColumn;
    const reader = this.readerOf(leaf);
    return (first, count) =>
      new Kind(
        field,
        readings,
        this.guarded(field, (rows) => reader.read(first, count, rows, this.arena)),
        this.arena,
      );
  }

  private readerOf(leaf: Leaf): ChunkReader {
    let reader = this.readers.get(leaf);
    if (!reader) this.readers.set(leaf, (reader = new ChunkReader(leaf, this.read, this.maxRows)));
    return reader;
  }

  private guarded<A, R>(field: Field, read: (argument: A) => R): (argument: A) => R {
    return (argument) => {
      const earlier = this.failures.get(field);
      if (earlier) throw earlier;
      try {
        return read(argument);
      } catch (error) {
        const failure = parquetError(this.name, error, field.name);
        this.failures.set(field, failure);
        throw failure;
      }
    };
  }
}

function keptRows(count: number, columns: Column[]): SourceRows {
  const rows = { count, columns, keep: () => rows };
  return rows;
}
