import type { Worker } from 'node:worker_threads';
import { copyBytes } from '../../base/arrays.js';
import { DataError, UsageError } from '../../base/errors.js';
import { MAX_SHARED_UNIT_BYTES, type WorkUnit } from '../../read/format.js';
import type { Preloaded, PreloadRequest } from '../../read/preload.js';
import type { PlannedJob } from '../plan.js';
import type { PlannedFile } from '../planner.js';
import type { FromWorker, ToWorker } from './messages.js';
import type { PendingAt } from './pending-unit.js';
import { PieceRing } from './piece-ring.js';
import type { NewWorker } from './spawn.js';

/** A worker has this many units at hand, to stay busy while the main thread works on one of its own. */
const UNITS_PER_WORKER = 4;
/** Ranges are longer, and more of them would leave the other threads idle at the end. */
const RANGES_PER_WORKER = 2;
/** It is given files to preload while it has fewer files and units than this. */
const TASKS_PER_WORKER = 8;

/** Fixed rows that a thread reads for itself. */
export function isRange({ bytes, claim }: WorkUnit): boolean {
  return !bytes && !claim;
}

export interface WorkerEvents {
  /** Something changed that the scheduler may be waiting for. */
  wake(): void;
  merge(states: unknown[]): void;
  pendingAt: PendingAt;
}

/** The main thread's handle on a worker. */
export class WorkerThread {
  isReady = false;
  /** Set if the thread itself died. */
  crash: Error | undefined;
  hasUnmergedState = false;
  /** How many units it has at hand. */
  load = 0;
  private readonly worker: Worker;
  private readonly ring = PieceRing.create();
  private readonly input = Buffer.from(new SharedArrayBuffer(UNITS_PER_WORKER * MAX_SHARED_UNIT_BYTES));
  private readonly preloads: ((file: Preloaded | undefined) => void)[] = [];
  private sent = 0;
  private planned: PlannedFile | undefined;

  constructor(thread: NewWorker, jobs: PlannedJob[], events: WorkerEvents) {
    const onCrash = (error: Error): void => {
      this.crash = error;
      events.wake();
    };
    this.worker = thread.assign(
      { role: 'run jobs', jobs, input: this.input.buffer, output: this.ring.memory },
      onCrash,
    );
    this.worker.on('message', (message: FromWorker) => {
      try {
        this.receive(message, events);
      } catch (error) {
        this.crash = error as Error;
      }
      events.wake();
    });
  }

  accepts(unit: WorkUnit): boolean {
    const limit = isRange(unit) ? RANGES_PER_WORKER : UNITS_PER_WORKER;
    return this.isReady && this.tasks < limit && (unit.bytes?.length ?? 0) <= MAX_SHARED_UNIT_BYTES;
  }

  start({ bytes, ...unit }: WorkUnit, planned: PlannedFile, ordinal: number): void {
    const start = (this.sent++ % UNITS_PER_WORKER) * MAX_SHARED_UNIT_BYTES;
    this.send({
      kind: 'unit',
      unit,
      ordinal,
      span: bytes && [start, copyBytes(bytes, this.input, start)],
      file: planned === this.planned ? undefined : planned.plan,
    });
    this.planned = planned;
    this.hasUnmergedState = true;
    this.load++;
  }

  get canPreload(): boolean {
    return this.isReady && this.tasks < TASKS_PER_WORKER;
  }

  preload(request: PreloadRequest): Promise<Preloaded | undefined> {
    this.send({ kind: 'preload', request });
    return new Promise((resolve) => this.preloads.push(resolve));
  }

  requestStates(): void {
    this.send({ kind: 'drain' });
  }

  private get tasks(): number {
    return this.load + this.preloads.length;
  }

  private send(message: ToWorker): void {
    this.worker.postMessage(message);
  }

  private receive(message: FromWorker, events: WorkerEvents): void {
    const { pendingAt } = events;
    switch (message.kind) {
      case 'ready':
        this.isReady = true;
        break;
      case 'piece': {
        const pending = pendingAt(message.ordinal);
        pending.pieces.push({ ring: this.ring, ...message });
        pending.outputBytes += message.length;
        break;
      }
      case 'done': {
        const { ordinal, size, report, milliseconds } = message;
        Object.assign(pendingAt(ordinal), { size, report, milliseconds });
        this.load--;
        break;
      }
      case 'preloaded':
        this.preloads.shift()?.(message.file);
        break;
      case 'states':
        events.merge(message.states);
        if (message.isLast) this.hasUnmergedState = false;
        break;
      case 'failed': {
        const Kind = [UsageError, DataError].find((known) => new known().name === message.name) ?? Error;
        const error = new Kind(message.message);
        if (message.ordinal === undefined) this.crash = error;
        else pendingAt(message.ordinal).error = error;
      }
    }
  }
}
