import { cleanUpNow, watchCleanUps } from '../base/cleanup.js';
import { exitCodeOf, main } from './main.js';
import { closeBar } from './terminal/terminal.js';

/* The command as a process: its arguments, its signals and its exit. */

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Dies of the signal after cleaning up, so that the shell sees what happened. */
function onSignal(signal: NodeJS.Signals): void {
  cleanUpNow();
  closeBar();
  process.removeAllListeners(signal);
  process.kill(process.pid, signal);
}

/** All output has been written by now. Exiting at once spares waiting for threads and open inputs. */
function exit(code: number): void {
  closeBar();
  process.exit(code);
}

// Without a handler a signal ends the process at once, even in the middle of a long computation.
watchCleanUps((isAnyPending) => {
  for (const signal of SIGNALS) process[isAnyPending ? 'on' : 'off'](signal, onSignal);
});
process.on('uncaughtException', (error) => {
  exit(exitCodeOf(error));
});
void main(process.argv.slice(2)).then(exit);
