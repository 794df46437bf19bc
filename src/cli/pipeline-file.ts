import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { UsageError } from '../base/errors.js';
import { quoted } from '../base/words.js';
import type { DialectOptions } from '../read/layout.js';
import { STDIN } from '../read/sources.js';
import { filesRead, filesWritten, type Job, type Query } from '../run/job.js';
import { DATE, fillDate } from '../run/pipeline/dates.js';
import type { Pipeline } from '../run/pipeline/day.js';
import { aggregates } from '../stages/steps.js';
import { parseArguments, type Arguments } from './arguments.js';
import { queryNamed } from './commands/queries.js';
import { dialectOptions, threadCount } from './options.js';
import { at, jobLabel, readPipelineEntries, type JobEntry, type PipelineEntries } from './pipeline-shape.js';
import { filesOf, identityOf, jobOf } from './query-command.js';

/** Any date will do to check a file that is run for many. */
const SOME_DATE = '2000-01-01';
const LAST_STEP_ONLY = ['format', 'count', 'excel', 'partial', 'outline'];

export interface PipelineFile extends Pipeline {
  entries: PipelineEntries;
  needsDate: boolean;
  /** `--quiet` is among its options. */
  isQuiet: boolean;
}

/** Reads a pipeline file and checks all of it. `threads` overrules the file's own `--jobs`. */
export function readPipeline(path: string, threads: number | undefined): PipelineFile {
  const entries = readPipelineEntries(path);
  const folder = dirname(resolve(path));
  const { input, options, jobs } = entries;
  const meaning = JSON.stringify([input, options, jobs.map(({ steps, output }) => [steps, output])]);
  const queryFor = (date: string | undefined): Query => {
    const query = at(path, () => new QueryBuilder(entries, folder, date).build());
    return { ...query, threads: threads ?? query.threads };
  };
  queryFor(SOME_DATE);
  return {
    entries,
    folder,
    stateFolder:
      entries.state === undefined ? join(folder, `.${basename(path)}.state`) : resolve(folder, entries.state),
    digest: createHash('sha256').update(meaning).digest('hex'),
    inputs: input,
    needsDate: meaning.includes(DATE),
    isQuiet: options.includes('--quiet') || options.includes('-q'),
    queryFor,
  };
}

class QueryBuilder {
  private readonly dialect: DialectOptions = {};
  private threads = Infinity;

  constructor(
    private readonly entries: PipelineEntries,
    private readonly folder: string,
    private readonly date: string | undefined,
  ) {}

  build(): Query {
    const inputs = this.entries.input.map((input) => this.path(fillDate(input, this.date)));
    const jobs = this.entries.jobs.map((entry, i) => at(jobLabel(entry, i), () => this.job(entry)));
    const taken = new Map(
      [...inputs, ...jobs.flatMap(filesRead)].map((path) => [
        identityOf(path),
        'is also read by this pipeline',
      ]),
    );
    const sharedRejects = new Set<string>();
    jobs.forEach((job, i) => {
      for (const path of filesWritten(job)) {
        const identity = path === STDIN ? path : identityOf(path);
        const clash =
          identity === undefined || (path !== job.output && sharedRejects.has(path))
            ? undefined
            : taken.get(identity);
        if (clash !== undefined)
          throw new UsageError(`${jobLabel(this.entries.jobs[i], i)}: ${path} ${clash}`);
        taken.set(identity, `is also written by job ${i + 1}`);
      }
      if (job.rejects !== undefined) sharedRejects.add(job.rejects);
    });
    return { inputs, dialect: this.dialect, jobs, threads: this.threads };
  }

  private readonly path = (name: string): string => (name === STDIN ? name : resolve(this.folder, name));

  private job({ steps, output }: JobEntry): Job {
    const destination = this.path(fillDate(output, this.date));
    const parts = steps.map((words, i) =>
      at(`step ${i + 1}`, () => this.step(words, i + 1 < steps.length ? undefined : destination)),
    );
    return {
      ...parts[parts.length - 1],
      steps: parts.flatMap((part) => part.steps),
      skip: parts.some(({ skip }) => skip),
      rejects: parts.findLast(({ rejects }) => rejects !== undefined)?.rejects,
    };
  }

  /** Only the last step has a destination. */
  private step([name, ...words]: string[], destination: string | undefined): Job {
    const command = queryNamed(name);
    const filled = (list: string[]): string[] => list.map((word) => fillDate(word, this.date));
    const own = parseArguments(command, filled(words));
    const shared = filled(this.entries.options);
    const args =
      shared.length === 0
        ? own
        : at('with "options"', () => parseArguments(command, [...shared, ...filled(words)]));
    if (args.operands.length > own.operands.length)
      throw new UsageError(`"options" has ${quoted(args.operands[0])}, which is not an option`);
    const [file] = filesOf(command, args) as (string | undefined)[];
    if (file !== undefined)
      throw new UsageError(
        `a step reads the pipeline's "input", so it takes no file such as ${quoted(file)}`,
      );
    if (args.has('output')) throw new UsageError('a step has no -o; the job\'s "output" names the file');
    if (args.has('stats')) throw new UsageError('give --stats to "spatial run" itself');
    const misplaced =
      destination === undefined ? LAST_STEP_ONLY.find((option) => own.has(option)) : undefined;
    if (misplaced !== undefined) throw new UsageError(`--${misplaced} belongs to the last step`);

    const job = jobOf(command, args, destination ?? STDIN, this.path);
    if (destination === undefined && aggregates(job.steps[0].step))
      throw new UsageError(`${name} ends with a table, so it must be the last step`);
    this.shareReading(args);
    for (const held of filesRead(job)) {
      if (held === STDIN) throw new UsageError('a held file cannot be standard input');
      if (!existsSync(held) && !(this.date !== undefined && held.includes(this.date)))
        throw new UsageError(`${held}: no such file`);
    }
    return job;
  }

  /** The input is read once, so all steps must agree on how. */
  private shareReading(args: Arguments): void {
    const shared = this.dialect as Record<string, unknown>;
    for (const [option, value] of Object.entries(dialectOptions(args)) as [string, unknown][]) {
      if (value !== undefined && (shared[option] ??= value) !== value) {
        throw new UsageError(`--${option} differs from an earlier step's, but the input is read only once`);
      }
    }
    this.threads = Math.min(this.threads, threadCount(args));
  }
}
