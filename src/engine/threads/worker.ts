import { parentPort as port } from 'node:worker_threads';
import { serveDecompression } from './decompression-worker.js';
import { serveJobs } from './job-worker.js';
import type { Assignment } from './messages.js';
import { PieceRing } from './piece-ring.js';

/* The entry point of a worker thread. */

port?.once('message', (assignment: Assignment) => {
  const ring = new PieceRing(assignment.output);
  if (!port) return;
  if (assignment.role === 'decompress') serveDecompression(port, ring);
  else void serveJobs(port, ring, assignment.jobs, assignment.input);
});
