import type { MessagePort } from 'node:worker_threads';
import { errorMessage } from '../../base/errors.js';
import type { WorkUnit } from '../../read/format.js';
import { Executor } from '../executor.js';
import type { PlannedJob } from '../plan.js';
import type { FromWorker, ToWorker } from './messages.js';
import { claimed } from './pending-unit.js';
import type { PieceRing } from './piece-ring.js';

/** An aggregate that grows by more is handed to the main thread, so that memory does not multiply with threads. */
const MAX_ENTRIES_KEPT = 1 << 18;

/** The other side of `WorkerThread`. */
export async function serveJobs(
  port: MessagePort,
  ring: PieceRing,
  jobs: PlannedJob[],
  input: SharedArrayBuffer,
): Promise<void> {
  const send = (message: FromWorker): void => port.postMessage(message);
  const sendFailure = (error: unknown, ordinal?: number): void =>
    send({
      kind: 'failed',
      ordinal,
      name: error instanceof Error ? error.name : 'Error',
      message: errorMessage(error),
    });
  const executor = await Executor.create(jobs).catch(sendFailure);
  if (!executor) return;
  const { aggregates } = executor;
  const limits = aggregates.map((aggregate) => (aggregate?.size ?? 0) + MAX_ENTRIES_KEPT);
  const sendStates = (isLast: boolean): void =>
    send({ kind: 'states', states: aggregates.map((aggregate) => aggregate?.drain()), isLast });

  const execute = (unit: WorkUnit, ordinal: number): void => {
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
  };

  const handle = async (message: ToWorker): Promise<void> => {
    if (message.kind === 'drain') {
      sendStates(true);
      return;
    }
    if (message.kind === 'preload') {
      // Most workers open no file, and start sooner without the code for it.
      const { preload } = await import('../../read/preload.js');
      send({ kind: 'preloaded', file: await preload(message.request) });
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
  };

  let previous = Promise.resolve();
  port.on('message', (message: ToWorker) => {
    previous = previous.then(() => handle(message)).catch(sendFailure);
  });
  send({ kind: 'ready' });
}
