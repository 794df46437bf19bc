import { distanceJoin } from './distance-join.js';
import { distance } from './distance.js';
import { hotCell } from './hot-cell.js';
import { hotZone } from './hot-zone.js';
import { nearest } from './nearest.js';
import { rangeJoin } from './range-join.js';
import { range } from './range.js';

/** The commands that can also be a step of a pipeline, or run on Spark. */
export const QUERIES = [range, distance, rangeJoin, distanceJoin, nearest, hotZone, hotCell];
