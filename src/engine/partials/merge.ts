import { DataError, UsageError } from '../../base/errors.js';
import type { OnWarning } from '../../diagnostics/warnings.js';
import { unpack } from '../../read/bytes/containers.js';
import { openBytes } from '../../read/bytes/sources.js';
import { addStats, emptyStats, type Stats } from '../../read/check/tally.js';
import { listFiles, nameOf } from '../../read/inputs.js';
import type { Scope } from '../../steps/binding/scope.js';
import { definitionOf } from '../../steps/definitions.js';
import { NO_FILE, scopeOf } from '../../steps/binding/input.js';
import type { Aggregate, LoadedStep, ViewOptions } from '../../steps/step.js';
import type { TargetSet } from '../../write/files/target-set.js';
import { Output } from '../../write/output.js';
import { describeRun, writeAggregate } from '../finish.js';
import { loadJob, type Job } from '../job.js';
import { JobPlanner, StepPlanner } from '../plan.js';
import { decodePartial, partialFormOf, type PartialResult } from './file.js';
import { combineProvenance, type Provenance } from './provenance.js';

/** The job's steps, if it has any, work on the merged table. */
export interface Merge extends Job {
  /** Files and folders. */
  inputs: string[];
  view: ViewOptions;
}

/** Leaves it to the caller to commit or discard `targets`. */
export async function mergePartials(
  targets: TargetSet,
  { inputs, view, ...job }: Merge,
  warn: OnWarning,
): Promise<Stats> {
  const paths = listFiles(inputs).map(({ input }) => input as string);
  let merger: Merger | undefined;
  for await (const [name, partial] of readPartials(paths, view))
    (merger ??= new Merger(name, partial.step, warn)).add(name, partial);
  if (!merger) throw new UsageError('found no partial results to merge');

  const { aggregate, step, table } = merger.total;
  const { stats, provenance, holders } = merger;
  const planner = new JobPlanner(await loadJob(job, warn), warn);
  planner.plan({ ...table, position: table.position ?? provenance.position });
  const output = new Output(await targets.open(job.output), job.style);
  await targets.untilAbandoned(async () => {
    stats.written = await writeAggregate(output, {
      aggregate,
      step,
      tail: planner.first.steps,
      policy: planner.job.policy,
      stats,
      settings: describeRun([], paths.map(nameOf), stats.rows),
      earlierWarnings: [],
      warn,
      identity: () => ({ sources: [...holders.keys()], provenance }),
    });
    await output.finish(stats.written);
  });
  return stats;
}

interface Total {
  step: LoadedStep;
  aggregate: Aggregate;
  /** The columns of the aggregate's report. */
  table: Scope;
}

function emptyTotal(step: LoadedStep, warn: OnWarning): Total {
  const { binding, output } = new StepPlanner(step, { columns: {} }, warn).plan(scopeOf(NO_FILE));
  return { step, aggregate: definitionOf(step).start(step, binding) as Aggregate, table: output };
}

/** Adds up partials, and refuses one that does not fit those before it. */
class Merger {
  total: Total;
  readonly stats = emptyStats();
  /** For each run that has gone in, the partial that it came with. */
  readonly holders = new Map<string, string>();
  provenance: Provenance = {};
  /** The first partial that said which columns it was made from. */
  private describedBy: string | undefined;
  private readonly settings: Record<string, string | undefined>;

  constructor(
    private readonly firstName: string,
    step: LoadedStep,
    private readonly warn: OnWarning,
  ) {
    this.total = emptyTotal(step, warn);
    this.settings = settingsOf(step);
  }

  add(name: string, partial: PartialResult): void {
    this.checkSettings(name, partial.step);
    // A day without any geometry may show no coordinate system, so the first day that shows one gives the table.
    if (partial.provenance.position && !this.provenance.position && partial.step !== this.total.step) {
      const state = this.total.aggregate.drain();
      this.total = emptyTotal(partial.step, this.warn);
      this.total.aggregate.merge(state);
    }
    this.addProvenance(name, partial.provenance);
    for (const source of partial.sources) {
      const holder = this.holders.get(source);
      if (holder !== undefined)
        throw new DataError(`${name}: given twice: its rows are already in ${holder}`);
      this.holders.set(source, name);
    }
    this.total.aggregate.merge(partial.state);
    addStats(this.stats, partial.stats);
  }

  private checkSettings(name: string, step: LoadedStep): void {
    const { firstName, settings } = this;
    for (const [setting, value] of Object.entries(settingsOf(step))) {
      if (value === settings[setting]) continue;
      const difference =
        setting === 'zones'
          ? `other zones than ${firstName}`
          : `${setting} ${value}, but ${firstName} with ${settings[setting] ?? ''}`;
      throw new DataError(`${name}: made with ${difference}`);
    }
  }

  private addProvenance(name: string, provenance: Provenance): void {
    const outcome = combineProvenance(provenance, this.provenance);
    if ('difference' in outcome) {
      const [own, expected] = outcome.difference;
      throw new DataError(
        `${name}: made with ${own}, but ${this.describedBy ?? this.firstName} with ${expected}`,
      );
    }
    this.provenance = outcome.combined;
    if (provenance.columns) this.describedBy ??= name;
  }
}

function settingsOf(step: LoadedStep): Record<string, string> {
  return { query: step.kind, ...partialFormOf(step.kind).settings(step) };
}

/** The first partial gives the table its types, so those of no rows, which could show none, wait for one that has some. */
async function* readPartials(paths: string[], view: ViewOptions): AsyncGenerator<[string, PartialResult]> {
  const waiting: [string, PartialResult][] = [];
  let hasRows = false;
  for (const path of paths) {
    const partial = await readPartial(path, view);
    hasRows ||= partial.stats.rows > 0;
    waiting.unshift([nameOf(path), partial]);
    if (hasRows) yield* waiting.splice(0);
  }
  yield* waiting.reverse();
}

async function readPartial(path: string, view: ViewOptions): Promise<PartialResult> {
  const { name, stream } = await unpack(await openBytes(path));
  const chunks: Buffer[] = [];
  try {
    for await (const chunk of stream) chunks.push(Buffer.from(chunk));
  } finally {
    stream.close();
  }
  return decodePartial(Buffer.concat(chunks), name, view);
}
