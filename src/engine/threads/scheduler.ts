import { MAX_SHARED_UNIT_BYTES, type WorkUnit } from '../../read/format.js';
import type { OpenFile } from '../../read/open.js';
import { emptyJobTally } from '../chain.js';
import type { Executor, Piece, UnitReport } from '../executor.js';
import type { SourceItem } from '../source.js';
import { MainThread } from './main-thread.js';
import { PendingUnit, type PendingAt } from './pending-unit.js';
import type { Threads } from './threads.js';
import { isRange, WorkerThread } from './worker-thread.js';

/** A unit should take about this long and write about this much, so that threads share heavy joins evenly. */
const UNIT_MILLISECONDS = 20;
const UNIT_OUTPUT_BYTES = 1 << 20;
/** A range that a thread reads for itself is longer, because the pages at its ends are decoded twice. */
const RANGE_FACTOR = 3;
const MIN_UNIT_SIZE = 1 << 10;
const FIRST_UNIT_SIZE = 1 << 15;
/** Starting a worker takes tens of milliseconds; less work than this is done sooner without one. */
const MIN_MILLISECONDS_FOR_WORKERS = 30;

export interface ThreadOptions {
  threads: Threads;
  /** For tests: cut units to this size, and start workers at once. */
  forcedUnitSize?: number;
}

export interface FinishedUnit {
  file: OpenFile;
  report: UnitReport;
}

/** Spreads units over this thread and workers, and yields their results in input order. */
export class Scheduler {
  private readonly main: MainThread;
  private readonly workers: WorkerThread[];
  private readonly queue: PendingUnit[] = [];
  private unitSize = FIRST_UNIT_SIZE;
  private workMilliseconds = 0;
  private wake: () => void = () => undefined;
  private offered: { item: SourceItem; onTaken: () => void } | undefined;
  private ending: { error?: unknown } | undefined;
  /** The ordinal of the first in the queue. */
  private finished = 0;
  private readonly pendingAt: PendingAt = (ordinal) => this.queue[ordinal - this.finished];

  constructor(
    private readonly executor: Executor,
    private readonly options: ThreadOptions,
  ) {
    this.workers = options.threads.workers;
    this.main = new MainThread(executor, this.pendingAt);
    if (options.threads.hasEarlyWorker || options.forcedUnitSize) this.addWorkers();
  }

  /** The unit's bytes must last, and no other may be offered, until `onTaken` is called. */
  offer(item: SourceItem, onTaken: () => void): void {
    this.offered = { item, onTaken };
    this.wake();
  }

  /** An error is thrown after the results of all that was offered. */
  end(ending: { error?: unknown } = {}): void {
    this.ending = ending;
    this.wake();
  }

  /** A piece is valid until the next is asked for. Afterwards the executor's aggregates hold every thread's. */
  async *results(): AsyncGenerator<Piece | FinishedUnit> {
    const { main, queue } = this;
    let lastPause = Date.now();
    while (queue.length > 0 || !this.ending) {
      this.throwIfCrashed();
      // Reading and writing files never yields, so messages, timers and signals are given their turn here.
      if (Date.now() !== lastPause) {
        await new Promise(setImmediate);
        lastPause = Date.now();
      }
      if (this.hasRoom && (await this.dispatch())) continue;
      const head = queue.at(0);
      const waiting = head?.pieces.shift();
      if (waiting) {
        yield { job: waiting.job, bytes: waiting.ring.oldest(waiting.length) };
        waiting.ring.releaseOldest();
      } else if (head?.error) {
        throw head.error;
      } else if (head?.report) {
        this.learnFrom(head);
        queue.shift();
        this.finished++;
        yield { file: head.file, report: head.report };
      } else if (main.canAdvance) {
        const piece = main.advance(main.pending === head);
        if (piece) yield piece;
      } else if (head ?? !this.ending) {
        await this.change();
      }
    }
    if ('error' in this.ending) throw this.ending.error;
    await this.collectStates();
  }

  private get hasRoom(): boolean {
    const { workers } = this;
    if (this.options.forcedUnitSize && workers.some((worker) => !worker.isReady)) return false;
    return this.offered !== undefined && this.queue.length < 16 * (workers.length + 1);
  }

  /** Gives the start of the offered unit to the least busy worker, or to this thread if they are all full. */
  private async dispatch(): Promise<boolean> {
    const { offered, main } = this;
    if (!offered) return false;
    const { item, onTaken } = offered;
    const { planned } = item;
    let rest: SourceItem | undefined;
    if ('unit' in item) {
      const { unit } = item;
      const free = this.workers.filter((worker) => worker.accepts(unit)).sort((a, b) => a.load - b.load);
      if (free.length === 0 && main.pending) return false;
      const [first, others] = planned.file.split(unit, this.sizeFor(unit));
      const ordinal = this.finished + this.queue.length;
      this.queue.push(new PendingUnit(planned.file));
      await (free.at(0) ?? main).start(first, planned, ordinal);
      rest = others && { planned, unit: others };
      if (free.length === 0 && this.workMilliseconds >= MIN_MILLISECONDS_FOR_WORKERS) this.addWorkers();
    } else {
      const pending = new PendingUnit(planned.file);
      pending.report = planned.plan.jobs.map(() => ({
        ...emptyJobTally(),
        rows: item.skippedRows,
        lines: item.skippedRows,
      }));
      this.queue.push(pending);
    }
    this.offered = rest && { item: rest, onTaken };
    if (!rest) onTaken();
    return true;
  }

  private sizeFor(unit: WorkUnit): number {
    const size = this.options.forcedUnitSize ?? this.unitSize * (isRange(unit) ? RANGE_FACTOR : 1);
    return unit.bytes ? Math.min(size, MAX_SHARED_UNIT_BYTES) : size;
  }

  /** Doubles the threads each time those already running cannot keep up. */
  private addWorkers(): void {
    const { workers, executor, pendingAt } = this;
    const { threads } = this.options;
    if (workers.some((worker) => !worker.isReady)) return;
    const wanted = Math.min(threads.maxWorkers, 2 * workers.length + 1);
    const merge = (states: unknown[]): void =>
      executor.aggregates.forEach((aggregate, job) => aggregate?.merge(states[job]));
    while (workers.length < wanted)
      workers.push(
        new WorkerThread(threads.take(), executor.jobs, { merge, pendingAt, wake: () => this.wake() }),
      );
  }

  private learnFrom({ size, outputBytes, milliseconds }: PendingUnit): void {
    this.workMilliseconds += milliseconds;
    if (size < MIN_UNIT_SIZE / 2) return;
    const factor = Math.min(UNIT_MILLISECONDS / (milliseconds + 1), UNIT_OUTPUT_BYTES / (outputBytes + 1));
    this.unitSize = Math.max(Math.floor(size * factor), MIN_UNIT_SIZE);
  }

  private async collectStates(): Promise<void> {
    if (!this.executor.aggregates.some(Boolean)) return;
    for (const worker of this.workers) if (worker.hasUnmergedState) worker.requestStates();
    while (this.workers.some((worker) => worker.hasUnmergedState)) {
      this.throwIfCrashed();
      await this.change();
    }
    this.throwIfCrashed();
  }

  private change(): Promise<void> {
    return new Promise((resolve) => (this.wake = resolve));
  }

  private throwIfCrashed(): void {
    for (const { crash } of this.workers) if (crash) throw crash;
  }
}
