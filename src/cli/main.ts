import version from '#embedded/version';
import { DataError, errorMessage, UsageError } from '../base/errors.js';
import { suggestion } from '../base/suggestion.js';
import { quoted } from '../base/words.js';
import { ReaderClosed } from '../write/files/targets.js';
import { parseChain } from './chain.js';
import { refuseChain, type ChainStart } from './chain-words.js';
import { parseArguments, type Command } from './parsing/arguments.js';
import { completionCommand } from './commands/completion.js';
import { inspect } from './commands/inspect.js';
import { merge } from './commands/merge.js';
import { QUERIES } from './commands/queries.js';
import { run } from './commands/run.js';
import { spark } from './commands/spark.js';
import { submit } from './commands/submit.js';
import { commandHelp, HelpRequest, overview } from './parsing/help.js';
import type { QueryCommand } from './query-command.js';
import { announceTerminalInput, runChain } from './run-chain.js';
import { print } from './terminal/print.js';
import { printMessage } from './terminal/terminal.js';

type AnyCommand = Command | QueryCommand | ChainStart;

const COMMANDS: AnyCommand[] = [
  ...QUERIES,
  inspect,
  submit,
  run,
  merge,
  spark,
  completionCommand(() => COMMANDS),
];

/** Runs a command line, and gives its exit code. */
export async function main(words: string[]): Promise<number> {
  return (await dispatch(words).catch(exitCodeOf)) ?? 0;
}

async function dispatch([name, ...words]: (string | undefined)[]): Promise<number | undefined> {
  if (name === undefined) {
    printMessage('a command is needed', overview(COMMANDS));
    return 2;
  }
  if (name === '--version' || name === '-V') return print(`${version}\n`).then(() => 0);
  // What `spatial spark` runs on the executors; not for users.
  if (name === 'spark-task') return (await import('../spark/task.js')).runTask(words);
  if (['help', '--help', '-h'].includes(name)) {
    await print(words[0] === undefined ? overview(COMMANDS) : commandHelp(commandNamed(words[0])));
    return 0;
  }
  try {
    return await runCommand(commandNamed(name), words as string[]);
  } catch (error) {
    if (!(error instanceof HelpRequest)) throw error;
    await print(commandHelp(error.command));
    return 0;
  }
}

function runCommand(command: AnyCommand, words: string[]): Promise<number | undefined> {
  if ('step' in command) return runChain(parseChain([command.name, ...words]));
  if ('runWords' in command) return command.runWords(words);
  const args = parseArguments(command, words);
  if (args.flag('help')) throw new HelpRequest(command);
  refuseChain(command, words);
  if (!args.flag('quiet')) announceTerminalInput();
  return command.run(args);
}

function commandNamed(name: string): AnyCommand {
  const command = COMMANDS.find((known) => known.name === name);
  if (command) return command;
  const advice =
    suggestion(
      name,
      COMMANDS.map((known) => known.name),
    ) || '; "spatial --help" lists them';
  throw new UsageError(`unknown command ${quoted(name)}${advice}`);
}

/** Says what went wrong, too. */
export function exitCodeOf(error: unknown): number {
  if (error instanceof ReaderClosed) return 0;
  const isOutOfMemory =
    error instanceof RangeError && /allocat|array buffer|typed array|memory/i.test(error.message);
  if (isOutOfMemory && error.message.includes('WebAssembly')) {
    printMessage(
      'out of address space: WebAssembly reserves much more than it uses, so lift any "ulimit -v"',
    );
    return 1;
  }
  const isExpected = error instanceof UsageError || error instanceof DataError;
  printMessage(
    isExpected
      ? error.message
      : `${isOutOfMemory ? 'out of memory' : 'unexpected error'}: ${errorMessage(error)}`,
  );
  if (!isExpected && process.env.SPATIAL_DEBUG) console.error(error);
  return error instanceof UsageError ? 2 : 1;
}
