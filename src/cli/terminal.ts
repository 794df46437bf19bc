import { writeSync } from 'node:fs';
import { isatty } from 'node:tty';
import { grouped } from '../base/words.js';
import type { Progress } from '../run/run-query.js';

/** A run that ends sooner than this shows no bar. */
const DELAY_MS = 300;
const REFRESH_MS = 100;
const BAR_WIDTH = 24;

let isBarShown = false;

/** Writes at once, so that a message is out before the process ends, and never fails. */
function toStderr(text: string): void {
  try {
    writeSync(2, text);
  } catch {
    // With stderr closed or full there is nobody left to tell.
  }
}

export function clearBar(): void {
  if (isBarShown) toStderr('\r\x1b[K');
  isBarShown = false;
}

export function printMessage(message: string): void {
  clearBar();
  toStderr(`spatial: ${message}\n`);
}

/** Warnings and the progress bar, on stderr. */
export class Terminal {
  private nextRefresh = Date.now() + DELAY_MS;
  private readonly showsBar: boolean;

  /** `writesToStdout`: a bar would get between the rows if they go to the terminal too. */
  constructor(
    private readonly isQuiet: boolean,
    private readonly writesToStdout: boolean,
  ) {
    this.showsBar = !isQuiet && isatty(2) && process.env.TERM !== 'dumb';
  }

  readonly onNote = (note: string): void => {
    if (!this.isQuiet) printMessage(note);
  };

  readonly onProgress = ({ bytes, totalBytes, rows }: Progress): void => {
    if (!this.showsBar || Date.now() < this.nextRefresh) return;
    this.nextRefresh = Date.now() + REFRESH_MS;
    const share = totalBytes ? Math.min(bytes / totalBytes, 1) : undefined;
    const bar =
      share === undefined
        ? ''
        : `[${'#'.repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '.')}] ${Math.floor(100 * share)}%  `;
    toStderr(`\r${bar}${(bytes / 1e6).toFixed(0)} MB  ${grouped(rows)} rows\x1b[K`);
    isBarShown = true;
  };

  /** Called before results are written. */
  readonly beforeWrite = (): void => {
    if (!this.showsBar || !this.writesToStdout || !isatty(1)) return;
    clearBar();
    this.nextRefresh = Date.now() + DELAY_MS;
  };
}
