import { resolve } from 'node:path';
import chain from 'stream-chain';
import { oncePerRun, type OnWarning, type Warning } from '../diagnostics/warnings.js';
import type { Stats } from '../read/check/tally.js';
import { isRows, listFiles, nameOf, STDIN, totalBytes, type ListedInput } from '../read/inputs.js';
import { TargetSet } from '../write/files/target-set.js';
import { Output } from '../write/output.js';
import { RejectsFile } from '../write/rejects.js';
import { JobOutput } from './job-output.js';
import { loadJob, type Job, type Query } from './job.js';
import { JobPlanner } from './plan.js';
import { FilePlanner } from './planner.js';
import { OutputSink } from './sink.js';
import { UnitSource } from './source.js';
import { surveyed } from './survey.js';
import { Threads } from './threads/threads.js';
import { ThreadedTransform } from './transform.js';

export interface Progress {
  bytes: number;
  /** Absent if an input is a pipe. */
  totalBytes?: number;
  rows: number;
}

export interface RunHooks {
  /** A warning, and the job it is about if not all. */
  onWarning: (warning: Warning, job?: number) => void;
  onProgress?: (progress: Progress) => void;
  /** Called before results are written, so that a progress bar can make way. */
  beforeWrite?: () => void;
  /** Ends the run with the signal's reason. */
  signal?: AbortSignal;
  /** See `ThreadOptions`. */
  forcedUnitSize?: number;
}

/** Runs all jobs in one pass. Their files appear only if every job succeeds. */
export async function runQuery(query: Query, hooks: RunHooks): Promise<Stats[]> {
  try {
    return await TargetSet.commitAfter((targets) => runQueryInto(targets, query, hooks));
  } catch (error) {
    closeStreams(query);
    throw error;
  }
}

/** A run that fails may not have reached a program's stream, or may still wait for its first bytes. */
function closeStreams({ inputs, jobs }: Query): void {
  const held = jobs.flatMap(({ steps }) => steps.flatMap(({ step }) => step.held?.input ?? []));
  for (const input of [...inputs, ...held]) if (typeof input !== 'string' && !isRows(input)) input.close?.();
}

/** Leaves it to the caller to commit or discard `targets`. */
export async function runQueryInto(targets: TargetSet, query: Query, hooks: RunHooks): Promise<Stats[]> {
  hooks.signal?.throwIfAborted();
  const inputs = listFiles(query.inputs);
  const expectedBytes = totalBytes(inputs);
  const threads = new Threads(query.threads, expectedBytes, inputs.length);
  try {
    return await planAndRun(targets, query, { inputs, expectedBytes, threads }, hooks);
  } finally {
    threads.stop();
  }
}

interface Workload {
  inputs: ListedInput[];
  /** Absent if an input is a pipe. */
  expectedBytes?: number;
  threads: Threads;
}

async function planAndRun(
  targets: TargetSet,
  query: Query,
  workload: Workload,
  hooks: RunHooks,
): Promise<Stats[]> {
  const { signal } = hooks;
  const planners: JobPlanner[] = [];
  for (const [i, asked] of query.jobs.entries()) {
    const job = await surveyed(asked, query, (first) =>
      runQuery(first, { onWarning: () => undefined, signal }),
    );
    const warn = oncePerRun((warning) => hooks.onWarning(warning, i));
    planners.push(new JobPlanner(await unlessAborted(loadJob(job, warn), signal), warn));
  }
  // Each job would say again what opening a file has said.
  const warnAll: OnWarning = (warning) => planners.forEach(({ warn }) => warn(warning));
  const planner = new FilePlanner(planners, query.dialect, warnAll);
  const outputs: Output[] = [];
  for (const { output, style } of query.jobs) outputs.push(new Output(await targets.open(output), style));
  const paths = workload.inputs.map(pathOf);
  const results = planners.map((job, i) => new JobOutput(job, outputs[i], () => planner.advice.at(i), paths));
  try {
    await targets.untilAbandoned(async () => {
      const rejects = await openRejects(query.jobs, targets);
      await runPass({ ...workload, planner, results, rejects }, hooks);
    });
  } finally {
    for (const output of outputs) output.close();
  }
  signal?.throwIfAborted();
  return results.map(({ stats }) => stats);
}

interface Pass extends Workload {
  planner: FilePlanner;
  results: JobOutput[];
  rejects: (RejectsFile | undefined)[];
}

async function runPass(pass: Pass, hooks: RunHooks): Promise<void> {
  const { inputs, expectedBytes, threads, planner, results, rejects } = pass;
  let bytesBefore = 0;
  const source = new UnitSource(inputs, planner, threads);
  const transform = new ThreadedTransform(planner, { threads, forcedUnitSize: hooks.forcedUnitSize });
  const sink = new OutputSink(results, rejects, {
    beforeWrite: () => hooks.beforeWrite?.(),
    onFileDone(file) {
      bytesBefore += file.consumed();
      source.close(file);
    },
    onUnitDone: (file) =>
      hooks.onProgress?.({
        bytes: bytesBefore + file.consumed(),
        totalBytes: expectedBytes,
        rows: results[0].stats.rows,
      }),
  });
  const flow = chain([source, transform, sink]);
  try {
    const finished = new Promise((resolve, reject) => {
      sink.once('finish', resolve);
      flow.on('error', reject);
    });
    await unlessAborted(finished, hooks.signal);
  } finally {
    for (const stream of [source, transform, sink]) stream.destroy();
    source.closeAll();
  }
}

/** Jobs that name the same path share its file. */
async function openRejects(jobs: Job[], targets: TargetSet): Promise<(RejectsFile | undefined)[]> {
  const files = new Map<string | undefined, RejectsFile>();
  for (const { rejects, style } of jobs)
    if (rejects !== undefined && !files.has(rejects))
      files.set(rejects, await RejectsFile.start(await targets.open(rejects), style.excel));
  return jobs.map(({ rejects }) => files.get(rejects));
}

function pathOf({ input }: ListedInput): string {
  return typeof input === 'string' && input !== STDIN ? resolve(input) : nameOf(input);
}

function unlessAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason as Error);
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort, { once: true });
    void work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}
