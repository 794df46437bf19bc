import { rangeJoinStep } from '../../steps/joins/range-join.js';
import { HELD_ZONES, JOIN, joinOptions, ON } from '../options/held.js';
import { queryCommand } from '../query-command.js';

export const ABOUT_ZONES =
  'ZONES is held in memory: polygons or rectangles, in any format that is read. A point on a boundary is inside.';

export const rangeJoin = queryCommand({
  name: 'range-join',
  operands: 'ZONES',
  summary: 'A row for each point and zone that contains it',
  details: ABOUT_ZONES,
  options: { Options: { ...ON, ...JOIN }, 'The held file': HELD_ZONES },
  examples: [
    'spatial range-join zones.geojson trips.csv --how left --first',
    'spatial range-join zones.geojson --on dropoff_zone=id trips.csv',
  ],
  step: (args, path) => rangeJoinStep(path(args.operands[0]), { ...joinOptions(args), on: args.text('on') }),
});
