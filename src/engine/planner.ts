import { UsageError } from '../base/errors.js';
import type { OnWarning } from '../diagnostics/warnings.js';
import { FileDecoder } from '../read/decode.js';
import { namesIn, type ColumnOptions, type Sampled } from '../read/detect/columns.js';
import { DateOrderSearch } from '../read/detect/date-order.js';
import { withDatesSettled } from '../read/detect/settle-dates.js';
import { choosePoint } from '../read/detect/point.js';
import type { WorkUnit } from '../read/format.js';
import type { ListedInput } from '../read/inputs.js';
import { openFile, type OpenFile } from '../read/open.js';
import type { DialectOptions, OpenOptions } from '../read/options.js';
import { definitionOf } from '../steps/definitions.js';
import { NO_FILE, scopeOf } from '../steps/binding/input.js';
import { areFaultless, ownStatistics } from '../steps/filters/pruning.js';
import { listedFormat } from '../write/formats.js';
import { Advice } from './advice.js';
import { streamsRows } from './job.js';
import { isSourcePoint, type FilePlan, type JobPlanner, type StepPlan } from './plan.js';

const SAMPLE_SIZE = 1 << 15;

export interface NextInput extends ListedInput {
  /** If it was opened ahead of its turn. */
  preloaded?: OpenFile;
}

export interface PlannedFile {
  file: OpenFile;
  plan: FilePlan;
  units: AsyncIterable<WorkUnit> | Iterable<WorkUnit>;
}

/** With `isPrompt`, a pipe that pauses is not waited for once its columns are known. */
export function openOptions(
  dialect: DialectOptions,
  choices: ColumnOptions[],
  isPrompt: boolean,
  needsRow = false,
): OpenOptions {
  const isEnough = (file: Sampled): boolean => {
    try {
      const points = choices.map((columns) => choosePoint(file, columns));
      // A first line alone may be a title or a header, unless it names the coordinates.
      return file.sample.length > 0 || (!needsRow && points.every(({ isNamed }) => isNamed));
    } catch (error) {
      if (error instanceof UsageError) return file.sample.length > 2;
      throw error;
    }
  };
  return { ...dialect, expectedNames: namesIn(choices[0]), isEnough: isPrompt ? isEnough : undefined };
}

/** The columns that steps read as times, and whose order of day and month the user has not given. */
export function unorderedTimes(steps: StepPlan[]): number[] {
  return steps.flatMap(({ binding: { reads } }) =>
    [reads.time, ...(reads.values ?? []).filter((read) => read.as === 'time')].flatMap((time) =>
      time && !time.dateOrder ? [time.column] : [],
    ),
  );
}

/** Opens the files of a query one after another, and plans how each job reads each. */
export class FilePlanner {
  /** For each job, by step: for the steps that read the file's own points. Made with the first plan. */
  advice: Map<number, Advice>[] = [];
  readonly openOptions: OpenOptions;
  private readonly dates = new DateOrderSearch();

  constructor(
    readonly jobs: JobPlanner[],
    dialect: DialectOptions,
    private readonly warn: OnWarning,
  ) {
    const streaming = jobs.map(({ job }) => job).filter(streamsRows);
    const isPrompt =
      streaming.length > 0 && !streaming.some(({ style }) => listedFormat(style.format)?.isTyped);
    this.openOptions = openOptions(
      dialect,
      jobs.map(({ job }) => job.steps[0].columns),
      isPrompt,
      // Only its values show whether a file is in degrees or in the held file's system.
      jobs.some(({ job }) => job.steps.some(({ step }) => step.held?.crs)),
    );
  }

  /** Undefined for an empty file. `onOpen` gets the file as soon as there is one to close. */
  async open(input: NextInput, onOpen: (file: OpenFile) => void): Promise<PlannedFile | undefined> {
    const file = input.preloaded ?? (await openFile(input, { warn: this.warn, ...this.openOptions }));
    if (!file) return undefined;
    onOpen(file);
    const jobs = this.jobs.map((planner) => planner.plan(scopeOf(file, file.spelling)));
    for (const warning of file.warnings) this.warn({ ...warning, file: file.name });
    if (this.advice.length === 0) this.advice = this.jobs.map(adviceFor);
    const units = await withDatesSettled(
      file,
      this.dates,
      jobs.flatMap(({ steps }, i) => unorderedTimes([...steps, ...this.jobs[i].tail])),
    );
    return { file, plan: { decoder: file.setup, jobs }, units };
  }

  /** Plans the jobs without a file, for when every input was empty. */
  planNoFile(): void {
    for (const planner of this.jobs) planner.plan(scopeOf(NO_FILE));
  }

  get hasSamples(): boolean {
    return this.advice.every((steps) => [...steps.values()].every(({ hasSample }) => hasSample));
  }

  /** Shows the start of a unit to the advice that has no sample yet. */
  async observe({ file, plan }: PlannedFile, unit: WorkUnit): Promise<void> {
    if (this.hasSamples) return;
    const decoder = await FileDecoder.create(plan.decoder);
    try {
      for (const rows of decoder.decode(file.split(unit, SAMPLE_SIZE)[0])) {
        const batch = decoder.batchOf(rows);
        for (const [job, steps] of this.advice.entries()) {
          for (const [step, advice] of steps) {
            const plans = plan.jobs[job].steps.slice(0, step + 1);
            if (!plans.some(({ alignment }) => alignment)) advice.observe(batch, ownReads(plans[step], file));
          }
        }
      }
    } finally {
      decoder.close();
    }
  }

  /** How many rows a unit has, if the file's statistics show that no job needs any of them. */
  skippableRows({ file, plan }: PlannedFile, unit: WorkUnit): number | undefined {
    const statistics = file.statistics && ownStatistics(file.statistics(unit), file.fields);
    const isExcluded = this.jobs.every(({ job }, i) => {
      // Statistics do not count NaN, and a list of rejects must be whole.
      if (!statistics || job.policy.keepsRejects) return false;
      for (const [at, { binding, alignment }] of plan.jobs[i].steps.entries()) {
        const { step } = job.steps[at];
        const definition = definitionOf(step);
        if (alignment || binding.reads.convertFrom) return false;
        if (!definition.excludes || !areFaultless(binding.reads, statistics)) return false;
        if (definition.excludes(step, binding, statistics)) return true;
      }
      return false;
    });
    return isExcluded ? statistics?.rows : undefined;
  }
}

/** A step after `top` still has the file's columns, but sees only the rows that `top` kept. */
function adviceFor({ first: { steps }, tail, warn }: JobPlanner): Map<number, Advice> {
  const advised = [...steps.slice(0, steps.length - tail.length).entries()].filter(
    ([, { input, binding }]) =>
      input.source === steps[0].input.source && isSourcePoint(input, binding.reads.point),
  );
  return new Map(advised.map(([i, bound]) => [i, new Advice(bound, warn)]));
}

/** A time that a join added is not at hand before the join. */
function ownReads({ binding: { reads } }: StepPlan, file: OpenFile): StepPlan['binding']['reads'] {
  const isOwn = (column = 0): boolean => column >= 0 && column < file.fields.length;
  return isOwn(reads.time?.column) && isOwn(reads.time?.clock) ? reads : { ...reads, time: undefined };
}
