import type { DialectAdvice, Fault } from '../diagnostics/faults.js';
import type { Warning } from '../diagnostics/warnings.js';
import type { Box } from '../geometry/box.js';
import type { RowSet } from '../table/column.js';
import type { Field, PointColumns, Spelling } from '../table/schema.js';

/* What the engine needs of a file format. A layout and a unit are plain data, so they can go to any thread or task. */

/** A unit with more bytes than this stays on the main thread. */
export const MAX_SHARED_UNIT_BYTES = 1 << 20;
/** Input is read and cut this much at a time. Each unit has a fixed cost, so it is nearly all that a unit may have. */
export const CHUNK_BYTES = (7 / 8) * MAX_SHARED_UNIT_BYTES;
/** The start of a file is copied several times over, and threads may read the rest for themselves. */
export const FIRST_CHUNK_BYTES = 1 << 17;

/** A share of a file that one thread can decode alone. */
export interface WorkUnit {
  /** About how many bytes of text its rows would make. Units are cut to size by this. */
  size: number;
  /** Its data, unless the decoder reads that from the file itself. */
  bytes?: Uint8Array;
  /**
   * If its place in the file is not fixed. Such units are numbered as they are split off, but the thread that starts
   * one takes the next turn from the `Relay` instead, and with it that unit's place in the output.
   */
  claim?: { relay: SharedArrayBuffer; turn: number };
}

export interface Range {
  min: number;
  max: number;
}

/** What a file records about a unit's rows. Each is undefined if it is not known, or if any value is missing. */
export interface Statistics {
  rows: number;
  /** Bounds on what `Column.numbers` gives. */
  numbers(column: number): Range | undefined;
  /** Bounds on what `Column.times` gives in UTC. */
  times(column: number): Range | undefined;
  /** Bounds on what `Column.points` gives. */
  extent(column: number): Box | undefined;
}

/** An open file, on the main thread. */
export interface InputFile<Layout = unknown, Unit extends WorkUnit = WorkUnit> {
  name: string;
  fields: Field[];
  /** The first rows as text, by which columns are chosen. Long geometry may be shortened. */
  sample: string[][];
  /** The geometry column that the file says is its main one. */
  primaryGeometry?: number;
  /** A column of the row sets that follows `fields` and is in no output: each feature's own id. A batch has it only in its `origin`. */
  idColumn?: number;
  /** What `inspect` calls it, if its format has several kinds. */
  kind?: string;
  /** For a format with layers: the one that is read, and all that there are. */
  layer?: string;
  layers?: string[];
  /** How its rows are written as CSV; by default with commas and a header. */
  spelling?: Spelling;
  /** The user named its columns, so they count as a header would although none is written. */
  hasGivenNames?: boolean;
  /** The line that messages give for the first row; by default 2, as if under a header. */
  firstLine?: number;
  /** About how the file is read. */
  warnings: Warning[];
  /** All that a decoder needs to know besides a unit. */
  layout: Layout;
  /** In order. A unit's bytes are overwritten by the next. */
  units(): AsyncIterable<Unit> | Iterable<Unit>;
  /** The start of a unit, of about `size`, and the rest if there is any. */
  split(unit: Unit, size: number): [Unit, Unit?];
  /** All that follows one of `units`, if threads can claim it and read it for themselves. */
  restAfter?(unit: Unit): Unit | undefined;
  statistics?(unit: Unit): Statistics;
  /** How many bytes of the file have been given out; by default, how many were streamed. */
  consumed?(): number;
}

/** Turns units into rows, on any thread. Units come in order, but those between went to other threads. */
export interface Decoder<Unit extends WorkUnit = WorkUnit> {
  /**
   * Some thousands of rows at a time, each set valid until the next is asked for. It is done with the unit's bytes
   * when it returns. Damage is a DataError.
   */
  decode(unit: Unit): Iterable<SourceRows>;
  /** Lets another decoder use its memory. */
  close?(): void;
}

/** Fills `into` from the file at `position`, and returns how many bytes there were. */
export type ReadAt = (into: Uint8Array, position: number) => number;

/** Rows as a file's decoder gives them. */
export interface SourceRows extends RowSet {
  /** For a format of text. Without it a row is a line, and cannot be at fault but for its values. */
  readonly records?: Records;
  /** The same rows, valid for ever, even after the file is closed. */
  keep(): SourceRows;
}

/** Rows as lines of text, which may be blank, cut short, or a header again. */
export interface Records {
  readonly lines: number;
  /** How many of those end inside a field. */
  readonly innerLines: number;
  readonly hasHeader: boolean;
  /** Some bytes were read as Windows-1252. */
  readonly usedFallback: boolean;
  /** Why the text after these rows cannot be read, and how many lines further on the cause is. */
  readonly failure?: { fault: Fault; line: number };
  linesBefore(row: number): number;
  /** The row as written, without its line end. */
  text(row: number): string;
  /** A quick test for the rows that need judging even if their values are good; undefined if none does. */
  suspects(findsHeaders: boolean): ((row: number) => boolean) | undefined;
  /** Judges a row by its fields and quotes alone. It must have all of `needed` that are the file's own. */
  judgeForm(row: number, needed: Field[]): Fault | undefined;
  /** Recognises a line that is blank, a header or a title. `point` is where the coordinates are expected. */
  judgeNonData(row: number, point?: PointColumns): Fault | undefined;
  advice(row: number): DialectAdvice | undefined;
}
