import { parentPort, workerData } from 'node:worker_threads';
import { errorMessage } from '../../base/errors.js';
import type { WorkUnit } from '../../read/format.js';
import { Executor } from '../executor.js';
import type { Assignment, FromWorker, ToWorker, WorkerSetup } from './messages.js';
import { claimed } from './pending-unit.js';
import { PieceRing } from './piece-ring.js';

/* The entry point of a worker thread. */

/** An aggregate that grows by more is handed to the main thread, so that memory does not multiply with threads. */
const MAX_ENTRIES_KEPT = 1 << 18;

const { input, output } = workerData as WorkerSetup;
const ring = new PieceRing(output);

function send(message: FromWorker): void {
  parentPort?.postMessage(message);
}

function sendFailure(error: unknown, ordinal?: number): void {
  send({
    kind: 'failed',
    ordinal,
    name: error instanceof Error ? error.name : 'Error',
    message: errorMessage(error),
  });
}

async function serve(jobs: Assignment): Promise<void> {
  const executor = await Executor.create(jobs);
  const { aggregates } = executor;
  const limits = aggregates.map((aggregate) => (aggregate?.size ?? 0) + MAX_ENTRIES_KEPT);
  const sendStates = (isLast: boolean): void =>
    send({ kind: 'states', states: aggregates.map((aggregate) => aggregate?.drain()), isLast });

  function execute(unit: WorkUnit, ordinal: number): void {
    const started = Date.now();
    const execution = executor.start(unit, ordinal);
    let next = execution.next();
    for (; !next.done; next = execution.next()) {
      for (let { bytes: rest } = next.value; rest.length > 0;) {
        ring.waitForRoom();
        const length = ring.put(rest);
        send({ kind: 'piece', ordinal, job: next.value.job, length });
        rest = rest.subarray(length);
      }
    }
    if (aggregates.some((aggregate, i) => aggregate && aggregate.size > limits[i])) sendStates(false);
    send({ kind: 'done', ordinal, size: unit.size, report: next.value, milliseconds: Date.now() - started });
  }

  async function handle(message: ToWorker): Promise<void> {
    if (message.kind === 'drain') {
      sendStates(true);
      return;
    }
    const { span, file } = message;
    if (file) await executor.open(file);
    const [unit, ordinal] = claimed(message.unit, message.ordinal);
    try {
      execute(span ? { ...unit, bytes: new Uint8Array(input, ...span) } : unit, ordinal);
    } catch (error) {
      sendFailure(error, ordinal);
    }
  }

  let previous = Promise.resolve();
  parentPort?.on('message', (message: ToWorker) => {
    previous = previous.then(() => handle(message)).catch(sendFailure);
  });
  send({ kind: 'ready' });
}

parentPort?.once('message', (jobs: Assignment) => void serve(jobs).catch(sendFailure));
