import type { Duplex, Readable } from 'node:stream';
import type { PointBatch } from './point-batch.js';

/** A result table of `hotZone` or `hotCell`. */
export interface Table {
  readonly columns: string[];
  readonly count: number;
  /** Warnings about the result, such as points left outside the cube. */
  readonly notes: string[];
  /** Each row by column name: a number in a numeric column (null where it is empty), else text. */
  rows(): IterableIterator<Record<string, string | number | null>>;
}

/** Node's types insist that iterating a stream in `pipeline` gives bytes, so these two carry the item's type. */
interface Yielding<Item> {
  iterator(options?: { destroyOnReturn?: boolean }): AsyncIterableIterator<Item>;
  toArray(options?: { signal?: AbortSignal }): Promise<Item[]>;
}

export type Source = Yielding<PointBatch> &
  Readable & {
    /** Counts so far: data rows read, and those left out here or by a later stage. */
    readonly stats: { readonly rows: number; readonly missing: number; readonly malformed: number };
  };

/** A stream that takes batches of points and gives `Result`s. */
export type Stage<Result extends PointBatch | Table = PointBatch> = Yielding<Result> & Duplex;
