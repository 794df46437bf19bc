import { UsageError } from '../../base/errors.js';
import { quoted } from '../../base/words.js';
import type { Command } from '../parsing/arguments.js';
import { JOBS, QUIET, threadCount } from '../options/running.js';
import { parsePipelineJob } from '../pipeline-job.js';
import { print } from '../terminal/print.js';
import { printMessage, Terminal } from '../terminal/terminal.js';

export const run: Command = {
  name: 'run',
  operands: 'PIPELINE',
  summary: 'The outputs of a pipeline file, in one pass',
  details:
    "All jobs share one read of the input, and a day's outputs appear only when all of them are ready.",
  options: {
    Options: {
      date: { value: 'DATE', describe: 'Fill {date} with YYYY-MM-DD, today or yesterday' },
      'catch-up': { describe: 'Run every dump whose outputs are absent or out of date' },
      'dry-run': { describe: 'Say what would run, and write nothing' },
      wait: {
        value: 'SECONDS',
        describe: 'How long to wait for another run of this pipeline to end (default 10)',
      },
      stats: { value: 'FILE', describe: 'Write a JSON summary of each day and job' },
      jobs: JOBS,
      quiet: QUIET,
    },
  },
  examples: [
    'spatial run ../pipelines/daily.json --date 2024-01-02',
    'spatial run ../pipelines/daily.json --catch-up --stats last-run.json',
  ],
  async run(args) {
    if (args.operands.length > 1)
      throw new UsageError(`run takes one pipeline file; ${quoted(args.operands[1])} is one too many`);
    const [{ parseDate }, { readPipeline }, { runPipeline }] = await Promise.all([
      import('../../cron/dates.js'),
      import('../../cron/pipeline-file.js'),
      import('../../cron/pipeline-run.js'),
    ]);
    const [path, statsPath] = [args.operands[0], args.text('stats')];
    const waitSeconds = args.parsed('wait', parseSeconds) ?? 10;
    const threads = args.has('jobs') ? threadCount(args) : undefined;
    const pipeline = readPipeline(path, parsePipelineJob, threads, statsPath);
    const terminal = new Terminal(args.flag('quiet') ?? pipeline.isQuiet, false);
    const request = {
      path,
      date: args.parsed('date', parseDate),
      catchesUp: args.flag('catch-up') ?? false,
      isDryRun: args.flag('dry-run') ?? false,
      waitSeconds,
      statsPath,
    };
    return runPipeline(pipeline, request, {
      print,
      warn: (text) => terminal.say(text),
      fail: printMessage,
      onProgress: terminal.onProgress,
    });
  },
};

function parseSeconds(text: string, label: string): number {
  if (/^\d+(?:\.\d+)?$/.test(text)) return Number(text);
  throw new UsageError(`${label} must be a number of seconds; got ${quoted(text)}`);
}
