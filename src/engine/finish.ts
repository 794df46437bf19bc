import { grouped } from '../base/words.js';
import type { OnWarning, Warning } from '../diagnostics/warnings.js';
import { Ledger } from '../read/check/ledger.js';
import { countRows, type FaultPolicy, type Stats } from '../read/check/tally.js';
import { aggregates, definitionOf } from '../steps/definitions.js';
import { shortName } from '../steps/held/held.js';
import type { Aggregate, LoadedStep } from '../steps/step.js';
import { rowSetOf } from '../table/array-columns.js';
import { Batch } from '../table/batch.js';
import type { Output } from '../write/output.js';
import type { Report } from '../write/report.js';
import { Chain, emptyJobTally } from './chain.js';
import type { PartialIdentity } from './partials/file.js';
import type { BoundStep } from './plan.js';

/** An aggregate that has seen all its rows, on any number of threads, days or machines. */
export interface FinishedAggregate {
  aggregate: Aggregate;
  step: LoadedStep;
  /** The steps that work on its report. */
  tail: BoundStep[];
  policy: FaultPolicy;
  stats: Stats;
  /** For a map: what it says of the run, and the warnings that it repeats. */
  settings: [string, string][];
  earlierWarnings: Warning[];
  warn: OnWarning;
  /** Asked only for a partial. */
  identity(): Promise<PartialIdentity> | PartialIdentity;
}

/** Writes an aggregate as its final table or as a partial, and returns the number of rows or entries. */
export async function writeAggregate(output: Output, finished: FinishedAggregate): Promise<number> {
  const { aggregate, step, stats, warn } = finished;
  if (output.style.format === 'partial') {
    const { encodePartial, partialFormOf } = await import('./partials/file.js');
    const state = aggregate.drain();
    await output.target.write(encodePartial({ step, state, stats, ...(await finished.identity()) }));
    return partialFormOf(step.kind).entriesIn(state as never);
  }
  const report = throughSteps(aggregate.finish(), step.kind, finished);
  report.warnings.forEach(warn);
  return output.writeReport(
    { ...report, warnings: [...finished.earlierWarnings, ...report.warnings] },
    finished.settings,
  );
}

/** The report after the steps in `tail`. `name` is what a message about one of its rows calls it. */
export function throughSteps(
  report: Report,
  name: string,
  { tail, policy, warn }: Pick<FinishedAggregate, 'tail' | 'policy' | 'warn'>,
): Report {
  if (tail.length === 0) return report;
  const steps = tail.slice(0, tail.findIndex(({ step }) => aggregates(step)) + 1 || tail.length);
  const chain = new Chain(steps, { ...policy, keepsRejects: false });
  function* batches(): Generator<Batch> {
    const ledger = new Ledger();
    const place = { file: `the table of ${name}`, line: 2 };
    for (const { count, slices, hidden } of report.batches()) {
      const [rows, tally] = [rowSetOf(count, []), emptyJobTally()];
      yield* chain.run(
        new Batch(count, slices, hidden, { set: rows, rows: undefined }),
        steps,
        tally,
        place.line,
      );
      countRows(tally, rows);
      ledger.record(tally, place);
      place.line += count;
    }
    ledger.takeWarnings().forEach(warn);
  }
  const { schema, step } = steps[steps.length - 1];
  if (!chain.aggregate) return { schema, batches, warnings: report.warnings };
  // An aggregate yields nothing, so one turn takes in all the rows.
  batches().next();
  const next = chain.aggregate.finish();
  const warnings = [...report.warnings, ...next.warnings];
  return throughSteps({ ...next, warnings }, step.kind, { tail: tail.slice(steps.length), policy, warn });
}

/** For a map. It may be mailed, so files go by their names and not their paths. */
export function describeRun(steps: LoadedStep[], paths: string[], rows: number): [string, string][] {
  const names = paths.map(shortName);
  const input =
    names.length > 3 ? `${names[0]} … ${names[names.length - 1]} (${names.length} files)` : names.join(', ');
  const query = steps
    .map((step) => definitionOf(step).describe(step))
    .filter(Boolean)
    .join(' | ');
  const settings: [string, string][] = [
    ['Input', input],
    ['Rows', grouped(rows)],
  ];
  return query === '' ? settings : [...settings, ['Query', query]];
}
