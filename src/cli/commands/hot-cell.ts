import { hotCellStep } from '../../steps/hot-cell/options.js';
import { CUBE_LIMITS, cubeOptions, PLACES } from '../options/cube.js';
import { HELD_ZONES } from '../options/held.js';
import { COLD, FDR, PEAKS, viewOptions } from '../options/view.js';
import { queryCommand } from '../query-command.js';

export const hotCell = queryCommand({
  name: 'hot-cell',
  operands: '',
  summary: 'The hottest cells of a space-time grid, by Getis-Ord Gi*',
  details: 'Each cell is scored by how far it and its neighbours stand above the mean of the whole cube.',
  isReport: true,
  options: {
    Options: {
      ...PLACES,
      step: {
        value: 'LENGTH',
        describe: 'The length of a cell in time: 30m, 1h, 1d (default), 1w, 1mo, 1y, or none',
      },
      cycle: {
        value: 'day|week',
        describe: 'Fold time onto one day (in steps of 1h unless given) or one week',
      },
      ...CUBE_LIMITS,
      top: { value: 'N|all', describe: 'How many cells to write (default 50)' },
      peaks: PEAKS,
      cold: COLD,
      fdr: FDR,
    },
    'The file of --zones': HELD_ZONES,
  },
  examples: [
    'spatial hot-cell --bounds -74.07,40.69,-73.87,40.81 trips.csv',
    'spatial hot-cell --h3 8 --cycle day --peaks trips.csv',
    'spatial hot-cell --cell 250m --step 30m --cycle day trips.csv -o map.html',
  ],
  step: (args, path) =>
    hotCellStep({
      ...viewOptions(args),
      ...cubeOptions(args, path),
      cycle: args.choice('cycle', ['day', 'week']),
    }),
});
