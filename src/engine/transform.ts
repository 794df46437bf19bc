import { Duplex } from 'node:stream';
import type { Aggregate } from '../steps/step.js';
import { Executor, type Piece } from './executor.js';
import { lend, type Loan } from './loan.js';
import type { FilePlanner } from './planner.js';
import type { SourceItem } from './source.js';
import { Scheduler, type FinishedUnit, type ThreadOptions } from './threads/scheduler.js';

/** In input order, and last of all each job's aggregate. */
export type Outcome = Piece | FinishedUnit | { aggregates: (Aggregate | undefined)[] };

/** The second of the engine's three streams: it runs the jobs on the units, with the threads inside it. */
export class ThreadedTransform extends Duplex {
  private scheduler: Promise<Scheduler> | undefined;

  constructor(
    private readonly planner: FilePlanner,
    private readonly options: ThreadOptions,
  ) {
    super({ objectMode: true, read: () => undefined });
  }

  override _write(loan: Loan<SourceItem>, _: string, done: (error?: Error) => void): void {
    if ('error' in loan && !this.scheduler) {
      this.push(loan);
      return;
    }
    this.started().then((scheduler) => {
      if ('error' in loan) scheduler.end(loan);
      else scheduler.offer(loan.item, loan.release);
      done();
    }, done);
  }

  override _final(done: (error?: Error) => void): void {
    if (!this.scheduler) this.planner.planNoFile();
    this.started().then((scheduler) => {
      scheduler.end();
      done();
    }, done);
  }

  /** The threads can start only once the first file has shown what the steps read. */
  private started(): Promise<Scheduler> {
    return (this.scheduler ??= this.start());
  }

  private async start(): Promise<Scheduler> {
    const executor = await Executor.create(
      await Promise.all(this.planner.jobs.map((job) => job.forThreads())),
    );
    const scheduler = new Scheduler(executor, this.options);
    async function* outcomes(): AsyncGenerator<Outcome> {
      yield* scheduler.results();
      executor.close();
      yield { aggregates: executor.aggregates };
    }
    lend(this, outcomes());
    return scheduler;
  }
}
