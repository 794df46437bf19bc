import { workerData } from 'node:worker_threads';

/* Where the bundled command starts, in the process and again in each of its worker threads. */

const isWorker = (workerData as { isEngineWorker?: true } | null)?.isEngineWorker;
void (isWorker ? import('../engine/threads/worker.js') : import('./process.js'));
