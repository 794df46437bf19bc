/* The package's whole public interface. What is exported here keeps working in later releases. */

export { DataError, UsageError } from './base/errors.js';
export type { PointBatch, RejectedRow } from './library/point-batch.js';
export { ST_Contains, ST_Within } from './library/predicates.js';
export { run, type RunOptions } from './library/run.js';
export { sink, type SinkOptions } from './library/sink.js';
export { source, type Data, type SourceOptions } from './library/source.js';
export { distance, distanceJoin, hotCell, hotZone, nearest, range, rangeJoin } from './library/stages.js';
export type { Source, Stage, Table } from './library/streams.js';
export type { DistanceJoinOptions } from './stages/distance-join.js';
export type { DistanceOptions } from './stages/distance.js';
export type { HotCellOptions } from './stages/hot-cell-step.js';
export type { HotZoneOptions } from './stages/hot-zone.js';
export type { NearestOptions } from './stages/nearest.js';
export type { RangeJoinOptions } from './stages/range-join.js';
export type { RangeOptions } from './stages/range.js';
