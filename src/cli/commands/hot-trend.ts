import { hotTrendStep } from '../../steps/hot-trend/options.js';
import { CUBE_LIMITS, cubeOptions, PLACES } from '../options/cube.js';
import { HELD_ZONES } from '../options/held.js';
import { FDR, viewOptions } from '../options/view.js';
import { queryCommand } from '../query-command.js';

export const hotTrend = queryCommand({
  name: 'hot-trend',
  operands: '',
  summary: 'Which places are getting hotter or colder, and in what pattern',
  details:
    'Each place is scored by Getis-Ord Gi* in each of at least 10 steps, and its scores are tested for a trend by Mann-Kendall. The most surely rising come first.',
  isReport: true,
  options: {
    Options: {
      ...PLACES,
      step: { value: 'LENGTH', describe: 'The length of a step: 30m, 1h, 1d (default), 1w, 1mo or 1y' },
      ...CUBE_LIMITS,
      top: { value: 'N|all', describe: 'How many places to write (default all)' },
      fdr: FDR,
    },
    'The file of --zones': HELD_ZONES,
  },
  examples: [
    'spatial hot-trend --h3 8 --step 12h trips.csv -o trends.html',
    `spatial hot-trend --cell 500m --step 12h trips.csv then where "pattern LIKE '%hot'"`,
  ],
  step: (args, path) => hotTrendStep({ ...viewOptions(args), ...cubeOptions(args, path) }),
});
