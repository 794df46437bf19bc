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

export interface Source extends Readable {
  /** Counts so far: data rows read, and those left out here or by a later stage. */
  readonly stats: { readonly rows: number; readonly missing: number; readonly malformed: number };
  [Symbol.asyncIterator](): NodeJS.AsyncIterator<PointBatch>;
}

/** A stream that takes batches of points and gives `Result`s. */
export interface Stage<Result extends PointBatch | Table = PointBatch> extends Duplex {
  [Symbol.asyncIterator](): NodeJS.AsyncIterator<Result>;
}
