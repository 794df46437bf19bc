import { rangeStep } from '../../steps/filters/range.js';
import { queryCommand } from '../query-command.js';

export const range = queryCommand({
  name: 'range',
  operands: 'RECT',
  summary: 'Rows whose point is in a rectangle or polygon',
  details:
    'RECT is x1,y1,x2,y2: any two opposite corners. It may also be polygons as well-known text. A point on an edge is inside.',
  options: { Options: { wrap: { describe: 'Read RECT as west,south,east,north, which may cross 180°' } } },
  examples: [
    'cat points.csv | spatial range -73.974,40.76,-73.969,40.762',
    "spatial range 'POLYGON ((-74 40.7, -73.9 40.7, -73.95 40.8, -74 40.7))' trips.csv --count",
  ],
  step: (args) => rangeStep(args.operands[0], { wrap: args.flag('wrap') }),
});
