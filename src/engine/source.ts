import { Readable } from 'node:stream';
import type { WorkUnit } from '../read/format.js';
import type { ListedInput } from '../read/inputs.js';
import type { OpenFile } from '../read/open.js';
import { lend } from './loan.js';
import type { FilePlanner, NextInput, PlannedFile } from './planner.js';
import { ReadAhead } from './threads/read-ahead.js';
import type { Threads } from './threads/threads.js';

/** A unit to work on, or a number of rows that need none. Each file starts with 0 such rows. */
export type SourceItem = { planned: PlannedFile } & ({ unit: WorkUnit } | { skippedRows: number });

/** The first of the engine's three streams: it opens and plans the files, and lends their units in order. */
export class UnitSource extends Readable {
  private readonly open = new Set<OpenFile>();
  private readonly ahead: ReadAhead;
  private readonly files: AsyncGenerator<NextInput>;

  constructor(
    inputs: ListedInput[],
    planner: FilePlanner,
    private readonly threads: Threads,
  ) {
    super({ objectMode: true, read: () => undefined });
    this.ahead = new ReadAhead(inputs, planner.openOptions, threads);
    this.files = this.ahead.files();
    lend(this, this.items(planner));
  }

  /** Threads may read from a file until its last unit is done, so it is closed only when the sink says. */
  close(file: OpenFile): void {
    if (this.open.delete(file)) file.close();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    if (!this.readableEnded) this.closeAll();
    done(error);
  }

  closeAll(): void {
    // First, or a worker would read a closed file. Node aborts if it is stopped while wording that error.
    this.threads.stop();
    for (const file of this.open) this.close(file);
    this.ahead.close();
    // This closes an archive whose members were not all read.
    void this.files.return(undefined);
  }

  private async *items(planner: FilePlanner): AsyncGenerator<SourceItem> {
    for await (const input of this.files) {
      const planned = await planner.open(input, (file) =>
        this.destroyed ? file.close() : this.open.add(file),
      );
      if (!planned) continue;
      yield { planned, skippedRows: 0 };
      for await (const unit of planned.units) {
        await planner.observe(planned, unit);
        const skippedRows = planner.skippableRows(planned, unit);
        yield skippedRows === undefined ? { planned, unit } : { planned, skippedRows };
        const rest = planner.hasSamples && planned.file.restAfter?.(unit);
        if (!rest) continue;
        yield { planned, unit: rest };
        break;
      }
    }
  }
}
