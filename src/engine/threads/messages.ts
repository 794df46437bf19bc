import type { Compression } from '../../read/bytes/containers.js';
import type { WorkUnit } from '../../read/format.js';
import type { Preloaded, PreloadRequest } from '../../read/preload.js';
import type { UnitReport } from '../executor.js';
import type { FilePlan, PlannedJob } from '../plan.js';

export interface WorkerSetup {
  /** Tells the bundled command that it was started as a worker. */
  isEngineWorker: true;
}

/** The first message to a worker. `output` is the memory of its `PieceRing`. */
export type Assignment = { output: SharedArrayBuffer } &
  /** `input` is where the main thread puts the bytes of units. */
  ({ role: 'run jobs'; jobs: PlannedJob[]; input: SharedArrayBuffer } | { role: 'decompress' });

export type ToWorker =
  /** A unit's bytes are at `span` of the input. `file` is sent only when it changes. */
  | { kind: 'unit'; unit: WorkUnit; ordinal: number; span?: [start: number, length: number]; file?: FilePlan }
  | { kind: 'preload'; request: PreloadRequest }
  | { kind: 'drain' };

export type FromWorker =
  | { kind: 'ready' }
  | { kind: 'piece'; ordinal: number; job: number; length: number }
  | { kind: 'done'; ordinal: number; size: number; report: UnitReport; milliseconds: number }
  /** In the order of the requests. */
  | { kind: 'preloaded'; file?: Preloaded }
  /** For each job, its aggregate's state if it has one. */
  | { kind: 'states'; states: unknown[]; isLast: boolean }
  /** Without an ordinal, the failure is the thread's own. */
  | { kind: 'failed'; ordinal?: number; name: string; message: string };

export interface ToDecompressor {
  name: string;
  descriptor: number;
  format: Compression;
}

export type FromDecompressor =
  /** `consumed` counts the file's bytes, and `milliseconds` are over all files. */
  | { kind: 'chunk'; length: number; consumed: number; milliseconds: { worked: number; waited: number } }
  | { kind: 'end'; failure?: string };
