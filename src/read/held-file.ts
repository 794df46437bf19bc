import { DataError, UsageError } from '../base/errors.js';
import { namesIn, type ColumnOptions } from './columns.js';
import type { Verdict } from './faults.js';
import type { DialectOptions } from './layout.js';
import { Records } from './records.js';
import { Scanner, type FieldRequest } from './scanner.js';
import type { OpenOptions, TableFile } from './table-file.js';

/** How to read the file that a join holds in memory. */
export interface HeldOptions extends DialectOptions, Omit<ColumnOptions, 'time'> {
  /** The four columns of a rectangle, as x1, y1, x2, y2. */
  corners?: string[];
  /** The most bytes that the held file may take. By default half of the machine's memory. */
  memory?: number;
}

export function openOptionsOf(options: HeldOptions): OpenOptions {
  return {
    ...options,
    names: [...namesIn(options), ...(options.corners ?? []).filter((name) => !/^\d+$/.test(name))],
  };
}

/** Reads a file on this thread. `visit` also gets the line number of the block's first line. */
export async function forEachBlock(
  file: TableFile,
  wanted: FieldRequest[],
  visit: (records: Records, firstLine: number) => void,
): Promise<void> {
  const scanner = new Scanner();
  let line = file.skipLines + 1;
  for await (const block of file.blocks()) {
    const records = new Records(block, file.layout, wanted, scanner);
    visit(records, line);
    line += records.lines;
    if (block.thenFails)
      throw new DataError(`${file.name}:${line + block.thenFails.lines}: ${block.thenFails.reason}`);
  }
}

export function faultError(name: string, line: number, { kind, reason }: Verdict): Error {
  return new (kind === 'usage' ? UsageError : DataError)(`${name}:${line}: ${reason}`);
}

/** The held file's flags have `with-` before their names. */
export function heldFaultError(name: string, line: number, verdict: Verdict): Error {
  return faultError(name, line, {
    ...verdict,
    reason: verdict.reason.replace(/ --(x|y|decimal)\b/g, ' --with-$1'),
  });
}
