import { Worker } from 'node:worker_threads';
import workerSource from '#embedded/worker';
import type { Assignment, WorkerSetup } from './messages.js';

/** A thread that is starting up, and has yet to be told what it is for. */
export class NewWorker {
  private readonly worker: Worker;
  private crash: Error | undefined;
  private onCrash = (error: Error): void => void (this.crash = error);

  constructor() {
    const workerData: WorkerSetup = { isEngineWorker: true };
    // The parent's flags, such as --input-type, would change how the embedded source is run.
    this.worker = new Worker(workerSource, {
      eval: true,
      execArgv: [],
      env: {},
      workerData,
      resourceLimits: { maxYoungGenerationSizeMb: 8 },
    });
    this.worker.on('error', (error: Error) => this.onCrash(error));
  }

  assign(assignment: Assignment, onCrash: (error: Error) => void): Worker {
    this.onCrash = onCrash;
    if (this.crash) onCrash(this.crash);
    this.worker.postMessage(assignment);
    return this.worker;
  }

  stop(): void {
    this.worker.unref();
    void this.worker.terminate();
  }
}
