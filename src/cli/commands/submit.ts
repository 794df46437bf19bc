import { UsageError } from '../../base/errors.js';
import { suggestion } from '../../base/suggestion.js';
import { quoted } from '../../base/words.js';
import { checkTask, runTask, TASKS, type SubmitTask } from '../../submit/submit.js';
import type { Command } from '../parsing/arguments.js';
import { JOBS, QUIET, threadCount } from '../options/running.js';
import { print } from '../terminal/print.js';
import { clearBar, Terminal } from '../terminal/terminal.js';

const TASK_LIST = [...TASKS].map(([name, { operands }]) => `${name} ${operands.join(' ')}`).join('; ');

export const submit: Command = {
  name: 'submit',
  operands: 'OUTPUT NAME ARG... [NAME ARG...]...',
  summary: "The Spark job's command line and result folders",
  details: `Task number i, from 0, writes part-00000.csv and _SUCCESS in the folder OUTPUT followed by i. The tasks are: ${TASK_LIST}.`,
  options: { Options: { jobs: JOBS, quiet: QUIET } },
  examples: [
    'spatial submit result/output rangequery points.csv -74,40.7,-73.95,40.75 hotcellanalysis trips.csv',
  ],
  async run(args) {
    const [prefix, ...words] = args.operands;
    const tasks = parseTasks(words);
    const threads = threadCount(args);
    tasks.forEach(checkTask);
    const terminal = new Terminal(args.flag('quiet') ?? false, false);
    for (const [i, task] of tasks.entries()) {
      const { count, preview } = await runTask(task, `${prefix}${i}`, threads, terminal);
      clearBar();
      await print(`${i > 0 ? '\n' : ''}${task.name}: ${count} ${count === 1 ? 'row' : 'rows'}\n${preview}`);
    }
    return undefined;
  },
};

function parseTasks(words: string[]): SubmitTask[] {
  const tasks: SubmitTask[] = [];
  for (let at = 0; at < words.length;) {
    const name = words[at++];
    const kind = TASKS.get(name.toLowerCase());
    if (!kind)
      throw new UsageError(
        `unknown task ${quoted(name)}${suggestion(name.toLowerCase(), [...TASKS.keys()]) || `; the tasks are ${[...TASKS.keys()].join(', ')}`}`,
      );
    const operands = words.slice(at, (at += kind.operands.length));
    if (operands.length < kind.operands.length)
      throw new UsageError(`${name} needs ${kind.operands.join(' ')}`);
    tasks.push({ name, input: operands[0], step: kind.step(operands.slice(1)), partLines: kind.partLines });
  }
  return tasks;
}
