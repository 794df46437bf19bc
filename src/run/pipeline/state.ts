import { mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileError } from '../../base/errors.js';
import { followLinks, syncFolder, temporaryPrefix, writeFileAtomically } from '../../write/atomic-file.js';
import { lock } from './lock.js';
import type { FileRecord } from './watched-file.js';

const JOURNAL = 'writing.json';

/** What a finished day was made from. */
export interface DayRecord {
  version: 1;
  /** A digest of what the pipeline file says. */
  pipeline: string;
  dumps: FileRecord[];
  held: FileRecord[];
}

/** The folder in which a pipeline keeps its lock and what it has done. Losing it only means redoing days. */
export class State {
  constructor(private readonly folder: string) {}

  /** Takes the lock and clears what a killed run left. Returns the function that releases the lock. */
  async enter(waitSeconds: number): Promise<() => void> {
    try {
      mkdirSync(this.folder, { recursive: true });
      const release = await lock(this.folder, waitSeconds);
      const journal = this.read(JOURNAL);
      for (const path of Array.isArray(journal) ? journal.map(String).map(followLinks) : []) {
        removeTemporaryFiles(dirname(path), temporaryPrefix(path));
      }
      removeTemporaryFiles(this.folder, '.');
      this.endWriting();
      return release;
    } catch (error) {
      throw fileError(this.folder, error);
    }
  }

  /** Notes which outputs are about to get temporary files, for the run after a kill. */
  beginWriting(outputs: string[]): void {
    writeFileAtomically(join(this.folder, JOURNAL), JSON.stringify(outputs));
  }

  endWriting(): void {
    rmSync(join(this.folder, JOURNAL), { force: true });
  }

  recordOf(date: string | undefined): DayRecord | undefined {
    const record = this.read(fileOf(date)) as Partial<DayRecord> | null | undefined;
    return record?.version === 1 && Array.isArray(record.dumps) && Array.isArray(record.held)
      ? (record as DayRecord)
      : undefined;
  }

  remember(date: string | undefined, record: DayRecord): void {
    writeFileAtomically(join(this.folder, fileOf(date)), `${JSON.stringify(record)}\n`);
  }

  forget(date: string | undefined): void {
    rmSync(join(this.folder, fileOf(date)), { force: true });
    syncFolder(this.folder);
  }

  private read(name: string): unknown {
    try {
      return JSON.parse(readFileSync(join(this.folder, name), 'utf8'));
    } catch {
      return undefined;
    }
  }
}

function fileOf(date: string | undefined): string {
  return `${date ?? 'undated'}.json`;
}

function removeTemporaryFiles(folder: string, prefix: string): void {
  let names: string[];
  try {
    names = readdirSync(folder);
  } catch {
    return;
  }
  for (const name of names)
    if (name.startsWith(prefix) && /\.spatial-.*\.tmp$/.test(name))
      rmSync(join(folder, name), { force: true });
}
