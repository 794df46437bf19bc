import type { OnWarning, Warning } from '../diagnostics/warnings.js';
import type { Points } from '../geometry/box.js';
import type { Converter } from '../geometry/projection/converter.js';
import type { Crs } from '../geometry/projection/system.js';
import type { Reads, ValidRows } from '../read/check/check-rows.js';
import type { Statistics } from '../read/format.js';
import type { Batch } from '../table/batch.js';
import type { Report } from '../write/report.js';
import type { Scope } from './binding/scope.js';
import type { StepInput, StepOptions } from './binding/input.js';
import type { Held, HeldFile } from './held/kinds.js';

/** A query as plain data. The command line, the library, pipeline files and Spark all make these. */
export interface Step {
  kind: string;
  held?: HeldFile;
}

/** A step with its held file read and indexed. A worker gets it by structured clone and shares the arrays. */
export interface LoadedStep {
  kind: string;
  held?: Held;
}

/** A step fitted to the columns of one file. It is plain JSON, and a step may add what its operator needs. */
export interface Binding {
  reads: Reads;
}

/** All that the engine knows of a kind of step. */
export interface StepDefinition<
  Asked extends Step = Step,
  Loaded extends LoadedStep = LoadedStep,
  Bound extends Binding = Binding,
> {
  kind: Asked['kind'];
  /** It ends with a report, instead of passing rows on as they come. */
  isAggregate?: boolean;
  /** It is bound once, and gets later files in the first one's columns. Other steps are bound to each file. */
  needsAlignedRows?: boolean;
  /** Whether it drops the columns that it does not name, so that a later file loses nothing by having more. */
  ignoresOtherColumns?(step: Loaded): boolean;
  /** For a step that cannot be loaded until it knows something of all its rows. */
  survey?(step: Asked): Survey<Asked> | undefined;
  /** For a step with a held file, whose times are understood as the streamed ones are. */
  load?(step: Asked, warn: OnWarning, times?: StepOptions['times']): Promise<Loaded>;
  /** The step for points in `crs`. With a `converter` they reach it in WGS 84, and so must what was typed. */
  inSystem?(step: Loaded, crs: Crs | undefined, converter: Converter | undefined): Loaded;
  /** Finds the columns that it reads, and says what its rows look like. */
  bind(step: Loaded, input: StepInput): { binding: Bound; output: Scope };
  /** Called on each thread, with the binding to the first file. `isOnlyCounted`: nothing looks at the rows that it yields. */
  start(step: Loaded, binding: Bound, isOnlyCounted?: boolean): Operator;
  /** As it might be typed, for a map. */
  describe(step: Loaded): string;
  /** Equal for steps that pass on the same rows. Partials store it, so it must not change between releases. */
  identify?(step: Loaded, heldDigest: string): string;
  /** Whether a file's statistics show that no row of a unit passes. Only a step that filters rows has it. */
  excludes?(step: Loaded, binding: Bound, statistics: Statistics): boolean;
  /** What looks wrong before it runs, judged by the first points. */
  hints?(step: Loaded, sample: Points): Warning[];
  /** Why nothing may have matched, if it is not that x and y are swapped. */
  noMatchHints?(step: Loaded, sample: Points): Warning[];
  /** The point or rectangle that the user typed. */
  typedCoordinates?(step: Loaded): number[] | undefined;
  partial?: PartialForm<Loaded>;
}

/** A first pass over the input. */
export interface Survey<Asked> {
  /** Runs in place of the step, and ends with a small table of numbers. */
  step: Step;
  settle(rows: number[][]): Asked;
}

/** Which rows of an aggregate's table are written, and in what order. A partial does not keep these. */
export interface ViewOptions {
  top?: number | 'all';
  sort?: 'count' | 'file';
  trend?: boolean;
  peaks?: boolean;
  cold?: boolean;
  fdr?: boolean;
}

/** How an aggregate is kept in a partial. See docs/partials.md: what was once stored must always open. */
export interface PartialForm<Loaded> {
  /** The first version of the format that can hold this step; 1 by default. */
  version?(step: Loaded): number;
  /** JSON with typed arrays. */
  store(step: Loaded, state: never): object;
  /** How many zones, cells or groups the state has. */
  entriesIn(state: never): number;
  /** Refuses a `view` that does not apply. */
  restore(stored: never, view: ViewOptions): { step: Loaded; state: unknown };
  /** All that must agree between partials, by the name that the user knows it under. */
  settings(step: Loaded): Record<string, string>;
}

/** One thread's instance of a step. */
export type Operator = RowOperator | Aggregate;

interface Counting {
  /** How many points have matched so far, so that a run with none can say why. */
  matched: number;
  /** With `--on`: how many rows since it was last asked had an id that is no zone's. */
  takeUnknownIds?(): number;
}

export interface RowOperator extends Counting {
  /** Each batch borrows the operator's buffers until the next is asked for. */
  apply(rows: ValidRows): Iterable<Batch>;
}

/** Its state is plain data, merged the same way across threads, days and machines. */
export interface Aggregate<State = unknown> extends Counting {
  /** About how many entries the state has, as a measure of its memory. */
  readonly size: number;
  /** `ordinal` grows with the place in the input of the unit that the rows are from. */
  add(rows: ValidRows, ordinal: number): void;
  /** Returns the state and starts again from nothing. */
  drain(): State;
  merge(state: State): void;
  finish(): Report;
}

export function isAggregate(operator: Operator): operator is Aggregate {
  return 'finish' in operator;
}
