import type { ColumnOptions } from '../read/detect/columns.js';
import type { Input } from '../read/inputs.js';
import type { DistanceArgument } from '../table/distances.js';
import type { PointArgument, RectangleArgument } from '../steps/arguments.js';
import { distanceJoinStep, type DistanceJoinOptions } from '../steps/joins/distance-join.js';
import { distanceStep, type DistanceOptions } from '../steps/filters/distance.js';
import { groupStep, type HoldingOptions } from '../steps/tables/group.js';
import { hotCellStep, type HotCellOptions } from '../steps/hot-cell/options.js';
import { hotTrendStep, type HotTrendOptions } from '../steps/hot-trend/options.js';
import { hotZoneStep, type HotZoneOptions } from '../steps/hot-zone/options.js';
import { nearestStep, type NearestOptions } from '../steps/joins/nearest.js';
import { rangeJoinStep, type RangeJoinOptions } from '../steps/joins/range-join.js';
import { rangeStep, type RangeOptions } from '../steps/filters/range.js';
import { selectStep } from '../steps/tables/select.js';
import { topStep } from '../steps/tables/top.js';
import { whereStep } from '../steps/tables/where.js';
import { inputOf, type Data } from './options.js';
import { stageOf } from './stage.js';
import type { Stage, Table } from './types.js';

/** Keeps the rows whose point is in a rectangle, edges included. */
export function range(rectangle: RectangleArgument, options?: RangeOptions & ColumnOptions): Stage {
  return stageOf(rangeStep(rectangle, options), options);
}

/** Keeps the rows within a distance of a point. */
export function distance(
  point: PointArgument,
  within: DistanceArgument,
  options?: DistanceOptions & ColumnOptions,
): Stage {
  return stageOf(distanceStep(point, within, options), options);
}

/** Gives a row for each point and zone that contains it. The zones are held in memory. */
export function rangeJoin(zones: Data, options?: RangeJoinOptions & ColumnOptions): Stage {
  return stageOf(rangeJoinStep(inputOf(zones), options), options);
}

/** Gives a row for each point and other point within a distance. The others are held in memory. */
export function distanceJoin(
  others: Data,
  within: DistanceArgument,
  options?: DistanceJoinOptions & ColumnOptions,
): Stage {
  return stageOf(distanceJoinStep(inputOf(others), within, options), options);
}

/** Gives a row for each point and each of its nearest others, with the distance. */
export function nearest(others: Data, options?: NearestOptions & ColumnOptions): Stage {
  return stageOf(nearestStep(inputOf(others), options), options);
}

/** Counts the points in each zone, and gives one table at the end. */
export function hotZone(zones: Data, options?: HotZoneOptions & ColumnOptions): Stage<Table> {
  return stageOf(hotZoneStep(inputOf(zones), options), options);
}

/** Scores the cells of a space-time grid by Getis-Ord Gi*, and gives one table at the end. */
export function hotCell(options?: HotCellOptions<Data> & ColumnOptions): Stage<Table> {
  return stageOf(hotCellStep(withZones(options)), options);
}

/** Tells of each place whether it is getting hotter or colder, and gives one table at the end. */
export function hotTrend(options?: HotTrendOptions<Data> & ColumnOptions): Stage<Table> {
  return stageOf(hotTrendStep(withZones(options)), options);
}

/** Keeps the rows for which a SQL expression is true. */
export function where(condition: string, options?: ColumnOptions): Stage {
  return stageOf(whereStep(condition), options);
}

/** Gives a column for each item of a list such as `fare, tip / fare AS share`. */
export function select(list: string, options?: ColumnOptions): Stage {
  return stageOf(selectStep(list), options);
}

/** Gives one table at the end, for a list of keys and aggregates such as `zone, count(*) AS trips`. */
export function group(list: string, options?: HoldingOptions & ColumnOptions): Stage<Table> {
  return stageOf(groupStep(list, options), options);
}

/** Gives one table at the end: the first rows in an order such as `fare DESC, id`. */
export function top(
  count: number | 'all',
  order: string,
  options?: HoldingOptions & ColumnOptions,
): Stage<Table> {
  return stageOf(topStep(count, order, options), options);
}

function withZones<Options extends { zones?: Data }>(
  options?: Options,
): Omit<Options, 'zones'> & { zones?: Input } {
  const { zones, ...rest } = options ?? ({} as Options);
  return { ...rest, zones: zones === undefined ? undefined : inputOf(zones) };
}
