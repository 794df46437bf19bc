import { severityOf, type Fault } from '../../diagnostics/faults.js';
import type { RowSet } from '../../table/column.js';
import type { OnFault } from './check-rows.js';
import { recordsOf } from './records.js';

export interface Stats {
  /** Data rows read. */
  rows: number;
  missing: number;
  malformed: number;
  /** Result rows. */
  written: number;
}

/** `line` counts from the first line of the tally. */
export interface LineFault {
  fault: Fault;
  line: number;
}

/** What became of a stretch of one file's rows. It is plain JSON. */
export interface Tally extends Stats {
  lines: number;
  /** See `Records`. */
  innerLines: number;
  usedFallback: boolean;
  /** Rows whose id is no zone's. */
  unknownIds: number;
  /** The fault at which the work stopped; the rows before it were processed. */
  stop?: LineFault;
  firstSkipped?: LineFault;
  rejects: (LineFault & { text: string })[];
}

/** What to do at a malformed row. */
export interface FaultPolicy {
  skip: boolean;
  keepsRejects: boolean;
}

export const STOP_AT_FAULTS: FaultPolicy = { skip: false, keepsRejects: false };

export function emptyStats(): Stats {
  return { rows: 0, missing: 0, malformed: 0, written: 0 };
}

export function addStats(total: Stats, part: Stats): void {
  for (const key of ['rows', 'missing', 'malformed', 'written'] as const) total[key] += part[key];
}

export function emptyTally(): Tally {
  return { lines: 0, innerLines: 0, usedFallback: false, unknownIds: 0, rejects: [], ...emptyStats() };
}

/** Counts in rows once all their faults are in. */
export function countRows(tally: Tally, rows: RowSet): void {
  const { lines, innerLines, usedFallback, failure } = recordsOf(rows);
  tally.rows += rows.count;
  tally.lines += lines;
  tally.innerLines += innerLines;
  tally.usedFallback ||= usedFallback;
  if (failure) tally.stop ??= { fault: failure.fault, line: tally.lines + failure.line };
}

export function faultCounter(tally: Tally, { skip, keepsRejects }: FaultPolicy): OnFault {
  return (fault, records, row) => {
    const severity = severityOf(fault);
    const located = (): LineFault => ({ fault, line: tally.lines + records.linesBefore(row) });
    const advised = (): LineFault => ({ ...located(), fault: { ...fault, advice: records.advice(row) } });
    if (severity === 'ignored') {
      tally.rows--;
      return true;
    }
    if (severity !== 'missing' && (severity !== 'malformed' || !skip)) {
      // A later step sees only rows before an earlier step's stop, so its own stop comes first in the file.
      tally.stop = advised();
      return false;
    }
    tally[severity]++;
    if (severity === 'malformed' && located().line < (tally.firstSkipped?.line ?? Infinity))
      tally.firstSkipped = advised();
    if (keepsRejects) tally.rejects.push({ ...located(), text: records.text(row) });
    return true;
  };
}
