import { UNITS } from '../../table/distances.js';
import { parseCount } from '../../steps/arguments.js';
import { nearestStep } from '../../steps/joins/nearest.js';
import { HELD_POINTS, JOIN, joinOptions, WINDOW } from '../options/held.js';
import { queryCommand } from '../query-command.js';

export const nearest = queryCommand({
  name: 'nearest',
  operands: 'OTHERS',
  summary: 'A row for each point and its nearest held points or shapes, with the distance',
  details:
    'OTHERS is held in memory: points, lines or polygons. The distance is planar unless --unit or --max-distance gives a unit. Of equally near ones, the earlier row wins.',
  options: {
    Options: {
      k: { value: 'N', describe: 'How many neighbours to find (default 1)' },
      unit: { value: 'm|km|mi|ft', describe: 'Measure on the Earth, in this unit' },
      'max-distance': { value: 'D', describe: 'Look no farther than D' },
      ...WINDOW,
      ...JOIN,
    },
    'The held file': HELD_POINTS,
  },
  examples: [
    'spatial nearest cabs.csv trips.csv -k 3 --unit m',
    'spatial nearest pings.csv trips.csv --max-distance 100m --window 2m',
  ],
  step: (args, path) =>
    nearestStep(path(args.operands[0]), {
      ...joinOptions(args),
      k: args.parsed('k', parseCount),
      unit: args.choice('unit', UNITS),
      window: args.text('window'),
      maxDistance: args.text('max-distance'),
    }),
});
