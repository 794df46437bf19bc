import { UsageError } from '../../base/errors.js';
import { pathsOf } from '../../engine/job.js';
import type { ChainStart } from '../chain-words.js';
import { jobOf, parseSteps } from '../chain.js';
import { DIALECT } from '../options/dialect.js';
import { MERGED_VIEW, viewOptions } from '../options/view.js';
import { WRITING, WRITING_REPORTS } from '../options/writing.js';
import { announceTerminalInput, checkCommandPaths } from '../run-chain.js';
import { withStatsFile } from '../stats-file.js';
import { Terminal } from '../terminal/terminal.js';

export const merge: ChainStart = {
  name: 'merge',
  operands: '[PARTIAL...]',
  summary: 'The final table from partial results',
  details:
    'Gives what one run of hot-zone, hot-cell, hot-trend or group over all their inputs would. The partials must have been made with the same parameters, zones, columns and earlier steps. Steps after "then" work on the merged table.',
  options: {
    Options: MERGED_VIEW,
    Writing: { ...WRITING, ...WRITING_REPORTS },
  },
  examples: [
    'spatial hot-cell --h3 8 --step 6h dumps --partial -o days.partial && spatial merge days.partial',
    'spatial merge --trend *.partial -o trends.html',
  ],
  async runWords(words) {
    const { first, rest, inputs, shared, numbered } = parseSteps(merge, words);
    if (inputs.length === 0) throw new UsageError('PARTIAL is missing; usage: spatial merge PARTIAL...');
    const misplaced = [...Object.keys(DIALECT), 'rejects'].find((name) => shared.has(name));
    if (misplaced !== undefined)
      throw new UsageError(
        `--${misplaced} is for reading rows, so it belongs to the run that makes a partial`,
      );
    if (rest.length > 0 && shared.flag('partial'))
      throw new UsageError('with --partial no step can follow merge; put the steps after the last merge');
    const job = jobOf(rest, {
      shared,
      output: shared.text('output'),
      numbered: (i, work) => numbered(i + 1, work),
    });
    const request = { ...job, inputs, view: viewOptions(first.args) };
    const [stats, isQuiet] = [shared.text('stats'), shared.flag('quiet') ?? false];
    checkCommandPaths(pathsOf(inputs, job, stats));
    if (!isQuiet) announceTerminalInput();
    const { onWarning } = new Terminal(isQuiet, false);
    const { mergePartials } = await import('../../engine/partials/merge.js');
    await withStatsFile(stats, (targets) => mergePartials(targets, request, onWarning));
    return undefined;
  },
};
