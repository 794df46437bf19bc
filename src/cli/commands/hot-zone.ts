import { UNITS } from '../../table/distances.js';
import { hotZoneStep } from '../../steps/hot-zone/options.js';
import { HELD_POINTS, heldOptions, ON } from '../options/held.js';
import { SORT, viewOptions } from '../options/view.js';
import { queryCommand } from '../query-command.js';
import { ABOUT_ZONES } from './range-join.js';

export const hotZone = queryCommand({
  name: 'hot-zone',
  operands: 'ZONES',
  summary: 'Every zone with its count of points, hottest first',
  details: ABOUT_ZONES,
  isReport: true,
  options: {
    Options: {
      within: { value: 'D', describe: 'Count the points within D of each held point or shape' },
      density: {
        value: 'm|km|mi|ft',
        describe: 'Add the area, in this unit squared, and the count for each',
      },
      ...ON,
      sum: { value: 'COL', describe: 'Add the sum of a column; may be repeated' },
      mean: { value: 'COL', describe: 'Add the mean of a column; may be repeated' },
      sort: SORT,
      top: { value: 'N|all', describe: 'How many zones to write (default all)' },
    },
    'The held file': HELD_POINTS,
  },
  examples: [
    'spatial hot-zone zones.geojson trips.csv --mean fare --top 10',
    'spatial hot-zone stations.csv --within 200m trips.csv',
    'spatial hot-zone zones.geojson trips.csv -o map.html',
  ],
  step: (args, path) =>
    hotZoneStep(path(args.operands[0]), {
      ...viewOptions(args),
      sum: args.list('sum'),
      mean: args.list('mean'),
      within: args.text('within'),
      density: args.choice('density', UNITS),
      on: args.text('on'),
      geometry: args.flag('geometry'),
      held: heldOptions(args),
    }),
});
