import { openFileLimit } from '../../base/machine.js';
import type { DecompressElsewhere } from '../../read/bytes/containers.js';
import { DecompressionThread } from './decompression-thread.js';
import { NewWorker } from './spawn.js';
import type { WorkerThread } from './worker-thread.js';

/** Starting a worker takes tens of milliseconds; less input than this is done sooner without one. */
const MIN_BYTES_FOR_WORKERS = 16 << 20;
/** So many files are worth a worker, however small they are. */
const MIN_FILES_FOR_WORKERS = 300;
/** For a smaller file, waiting for the thread's first chunk costs more than it saves. */
export const MIN_BYTES_FOR_DECOMPRESSION = 2 << 20;
/** Descriptors for Node itself, the outputs and the files opened ahead; and for a thread and the files of its units. */
const [SPARE_DESCRIPTORS, DESCRIPTORS_PER_THREAD] = [40, 20];

/** The threads of one run besides the main one. */
export class Threads {
  /** It counts this thread. */
  readonly limit: number;
  /** Those that run steps. The scheduler adds them. */
  readonly workers: WorkerThread[] = [];
  private readonly all = new Set<NewWorker>();
  /** For a large input, one starts up while this thread loads and plans. */
  private early: NewWorker | undefined;
  private isStopped = false;
  private decompression: DecompressionThread | undefined;

  constructor(
    wanted: number,
    private readonly expectedBytes = 0,
    files = 1,
  ) {
    const affordable = Math.floor((openFileLimit() - SPARE_DESCRIPTORS) / DESCRIPTORS_PER_THREAD);
    this.limit = Math.min(wanted, Math.max(affordable, 1));
    if (this.limit > 1 && (expectedBytes >= MIN_BYTES_FOR_WORKERS || files >= MIN_FILES_FOR_WORKERS))
      this.early = this.take();
  }

  get hasEarlyWorker(): boolean {
    return this.early !== undefined;
  }

  /** How many workers may run steps. Decompression counts as one for as long as it keeps a core busy. */
  get maxWorkers(): number {
    if (this.isStopped) return 0;
    return this.limit - (this.decompression?.isBusy ? 2 : 1);
  }

  readonly decompress: DecompressElsewhere = (source, format) => {
    const descriptor = source.path === undefined ? undefined : source.file?.descriptor;
    const isLarge =
      this.expectedBytes >= MIN_BYTES_FOR_WORKERS && (source.size ?? 0) >= MIN_BYTES_FOR_DECOMPRESSION;
    if (descriptor === undefined || !isLarge || this.limit < 2 || this.isStopped) return undefined;
    return (this.decompression ??= new DecompressionThread(this.take())).open(source, descriptor, format);
  };

  take(): NewWorker {
    const worker = this.early ?? new NewWorker();
    this.early = undefined;
    this.all.add(worker);
    return worker;
  }

  stop(): void {
    this.isStopped = true;
    for (const worker of this.all) worker.stop();
  }
}
