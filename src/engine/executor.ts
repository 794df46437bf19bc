import { sequence } from '../base/arrays.js';
import { countRows } from '../read/check/tally.js';
import { FileDecoder } from '../read/decode.js';
import type { ReadAt, SourceRows, WorkUnit } from '../read/format.js';
import type { Aggregate } from '../steps/step.js';
import { align } from '../table/alignment.js';
import type { Batch } from '../table/batch.js';
import type { Encoder } from '../write/format.js';
import { encoderFor } from '../write/output.js';
import { Chain, emptyJobTally, type JobTally } from './chain.js';
import type { FilePlan, PlannedJob } from './plan.js';

/** Output of one job, valid until the next piece is asked for. Empty when it only marks progress. */
export interface Piece {
  job: number;
  bytes: Uint8Array;
}

/** What each job made of a unit. */
export type UnitReport = JobTally[];

/** Work on one unit that can be paused between pieces. */
export type Execution = Generator<Piece, UnitReport, undefined>;

const PROGRESS: Piece = { job: 0, bytes: new Uint8Array(0) };

interface CurrentFile {
  plan: FilePlan;
  decoder: FileDecoder;
}

/** Runs every job on one unit at a time. Each thread, and each Spark task, has one. */
export class Executor {
  /** For each job, its aggregate if it has one. */
  readonly aggregates: (Aggregate | undefined)[];
  private readonly chains: Chain[];
  private file: CurrentFile | undefined;

  static async create(jobs: PlannedJob[]): Promise<Executor> {
    const encoders = jobs.map(async ({ schema, style }) => schema && encoderFor(schema, style));
    return new Executor(jobs, await Promise.all(encoders));
  }

  private constructor(
    readonly jobs: PlannedJob[],
    private readonly encoders: (Encoder | undefined)[],
  ) {
    this.chains = jobs.map(({ steps, policy, style }) => new Chain(steps, policy, style.format));
    this.aggregates = this.chains.map((chain) => chain.aggregate);
  }

  /** Makes ready for the units of a file. For `read`, see `FileDecoder`. */
  async open(plan: FilePlan, read?: ReadAt): Promise<void> {
    this.close();
    this.file = { plan, decoder: await FileDecoder.create(plan.decoder, read) };
  }

  /** Lets another executor use its decoder's memory. */
  close(): void {
    this.file?.decoder.close();
    this.file = undefined;
  }

  /** Is done with the unit's bytes at once. The execution must end before the next is started. */
  start(unit: WorkUnit, ordinal: number): Execution {
    if (!this.file) throw new Error('no file is open');
    return this.execute(this.file, this.file.decoder.decode(unit), ordinal);
  }

  private *execute({ plan, decoder }: CurrentFile, sets: Iterable<SourceRows>, ordinal: number): Execution {
    const tallies = this.jobs.map(emptyJobTally);
    for (const rows of sets) {
      if (tallies[0].lines > 0) yield PROGRESS;
      const batch = decoder.batchOf(rows);
      for (const [job, tally] of tallies.entries()) {
        for (const result of this.chains[job].run(batch, plan.jobs[job].steps, tally, ordinal)) {
          for (const bytes of this.encode(job, result, plan, tally)) yield { job, bytes };
          if (result.count > batch.count) yield PROGRESS;
        }
        countRows(tally, rows);
      }
      if (tallies.some(({ stop }) => stop)) break;
    }
    for (const [job, encoder] of this.encoders.entries())
      for (const bytes of encoder?.flush() ?? []) yield { job, bytes };
    return tallies;
  }

  private encode(job: number, batch: Batch, plan: FilePlan, tally: JobTally): Iterable<Uint8Array> {
    const wanted = Math.min((this.jobs[job].style.preview ?? Infinity) - tally.written, batch.count);
    tally.written += batch.count;
    const encoder = this.encoders[job];
    if (!encoder || wanted <= 0) return [];
    return encoder.encode(
      align(wanted < batch.count ? batch.select(sequence(wanted)) : batch, plan.jobs[job].alignment),
    );
  }
}
