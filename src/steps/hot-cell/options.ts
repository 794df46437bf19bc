import { UsageError } from '../../base/errors.js';
import { quoted } from '../../base/words.js';
import { boxOfCorners, looksLikeDegrees, type Box } from '../../geometry/box.js';
import { looksProjected, sampleOf } from '../../geometry/degrees.js';
import { metresPerDegree } from '../../geometry/earth.js';
import { MAX_RESOLUTION } from '../../geometry/hexagons.js';
import type { Crs } from '../../geometry/projection/system.js';
import type { Input } from '../../read/inputs.js';
import type { DateOrder } from '../../table/schema.js';
import { wallClockOf } from '../../table/time-zones.js';
import { DAY, TimeParser } from '../../table/times.js';
import { parseDistance, type DistanceArgument } from '../../table/distances.js';
import { oneOf, parseCorners, parseTop, type RectangleArgument } from '../arguments.js';
import { heldFile } from '../held/held.js';
import type { HeldFile, HeldZones, WithHeld } from '../held/kinds.js';
import { parseOn, type IdColumns } from '../held/zone-ids.js';
import { parseStep, type Cycle, type TimeParameters } from './time-axis.js';

/** Cell numbers are 32-bit, with room for a neighbour on each side. */
export const MAX_CELLS_FROM_ZERO = 2 ** 31 - 4;
export const DEFAULT_CELL = 0.01;

export interface CellView {
  /** 50 by default. `all` is every cell with a point in its neighbourhood. */
  top?: number | 'all';
  /** Put the coldest cells first. */
  cold?: boolean;
  /** List only cells that no neighbour is hotter than, or with `cold` colder. */
  peaks?: boolean;
  /** Correct `bin` for false discoveries; true by default. */
  fdr?: boolean;
}

/** The places are squares, unless `h3` or `zones` is given. */
export interface CubeOptions<Zones = Input> extends WithHeld {
  /** The side of a square; 0.01 by default. With a unit, as in `250m`, a stream needs `bounds`. */
  cell?: DistanceArgument;
  /** The resolution of H3 hexagons, from 0 to 15. */
  h3?: number | string;
  zones?: Zones;
  /** Find a row's zone by id and not by place: `STREAMED=HELD`, the two columns. */
  on?: string;
  /** Keep a zone's geometry as a column of well-known text. */
  geometry?: boolean;
  /** `30m`, `1h`, `1d` (the default), `1w`, `1mo`, `1y`, or `none`. */
  step?: string;
  cycle?: Cycle;
  bounds?: RectangleArgument;
  from?: string;
  to?: string;
  /** The zone into which times with an offset are converted; UTC by default. */
  tz?: string;
  /** A column to add up instead of counting points. */
  weight?: string;
  dateOrder?: DateOrder;
}

/** `Zones` is how zones are given: by default as a path. */
export interface HotCellOptions<Zones = string> extends CubeOptions<Zones>, CellView {}

/** All that decides which cell a row adds what to. Partial results merge only if these agree. */
export interface CellParameters extends TimeParameters {
  /** For squares. */
  cell?: [width: number, height: number];
  h3?: number;
  on?: IdColumns;
  bounds?: Box;
  /** Of squares, unless they are in WGS 84. */
  crs?: Crs;
  tz: string;
  weight?: string;
  /** The Spark job's own grid, for `submit`: cells by floating-point division, and days of the month. */
  legacyGrid?: true;
}

/** What `hot-cell` and `hot-trend` have in common. */
export interface CubeStep<Held = HeldZones> {
  kind: string;
  parameters: CellParameters;
  /** The squares are then in WGS 84, whatever the points are in. */
  isCellInMetres?: boolean;
  /** The zones, if they are the places. */
  held?: Held;
  /** The side of a cell, if it was given without a unit. */
  bareCell?: number;
  /** The side of a cell in metres, as long as there is no latitude to give its width in degrees. */
  cellMetres?: number;
  dateOrder?: DateOrder;
}

export interface HotCellStep<Held = HeldZones> extends CubeStep<Held> {
  kind: 'hot-cell';
  view: Required<CellView>;
}

export function hotCellStep(options: HotCellOptions<Input> = {}): HotCellStep<HeldFile> {
  return { ...cubeStep(options), kind: 'hot-cell', view: parseCellView(options) };
}

export function cubeStep(options: CubeOptions): Omit<CubeStep<HeldFile>, 'kind'> {
  const { tz = 'UTC', weight } = options;
  const dateOrder = options.dateOrder && oneOf(options.dateOrder, ['mdy', 'dmy'], '--date-order');
  const cycle = options.cycle && oneOf(options.cycle, ['day', 'week'], '--cycle');
  const bounds =
    options.bounds === undefined ? undefined : boxOfCorners(...parseCorners(options.bounds, '--bounds'));
  const wallClock = wallClockOf(tz);
  const [from, to] = (['from', 'to'] as const).map((flag) => {
    const text = options[flag];
    if (text === undefined) return undefined;
    const parser = new TimeParser(dateOrder);
    const time = parser.parse(text);
    if (Number.isNaN(time))
      throw new UsageError(
        `--${flag} must be a time such as 2024-01-31 or "2024-01-31 17:00"; got ${quoted(text)}`,
      );
    if (parser.isInstant) return wallClock(time);
    return flag === 'to' && !parser.hasClock ? time + DAY - 1 : time;
  });
  if (from !== undefined && to !== undefined && from > to) throw new UsageError('--from is after --to');
  const { cell, h3, on, ...rest } = parsePlaces(options, bounds);
  const step = parseStep(options.step ?? (cycle === 'day' ? '1h' : '1d'), cycle);
  return { ...rest, parameters: { cell, h3, on, ...step, cycle, bounds, from, to, tz, weight }, dateOrder };
}

export function parseCellView({
  top = 50,
  cold = false,
  peaks = false,
  fdr = true,
}: CellView): Required<CellView> {
  return { top: parseTop(top), cold, peaks, fdr };
}

export function needsTime({ step, calendarStep, from, to }: CellParameters): boolean {
  return (step ?? calendarStep ?? from ?? to) !== undefined;
}

/** The width and height in degrees of a square of so many metres. */
export function cellAtLatitude(metres: number, latitude: number): [number, number] {
  const { minXLength, minYLength } = metresPerDegree(latitude, latitude);
  return [Number((metres / minXLength).toPrecision(4)), Number((metres / minYLength).toPrecision(4))];
}

type PlaceChoice = Pick<CellParameters, 'cell' | 'h3' | 'on'> &
  Pick<CubeStep<HeldFile>, 'held' | 'bareCell' | 'cellMetres' | 'isCellInMetres'>;

function parsePlaces(options: CubeOptions, bounds: Box | undefined): PlaceChoice {
  const { cell, h3, zones, on, held, geometry } = options;
  const given = (['cell', 'h3', 'zones'] as const).filter((name) => options[name] !== undefined);
  if (given.length > 1)
    throw new UsageError(`--${given[0]} and --${given[1]} are two kinds of place; choose one`);
  if (on !== undefined && zones === undefined) throw new UsageError('--on needs --zones');
  if (on !== undefined && bounds)
    throw new UsageError(
      '--bounds needs coordinates, which --on does not read; choose zones with --with-where',
    );
  if (zones !== undefined)
    return { held: heldFile(zones, { ...held, geometry }), on: on === undefined ? undefined : parseOn(on) };
  if (h3 !== undefined) return { h3: parseResolution(String(h3), bounds) };
  return cell === undefined ? { cell: parseCell(DEFAULT_CELL, bounds).cell } : parseCell(cell, bounds);
}

function parseResolution(text: string, bounds: Box | undefined): number {
  if (!/^\d+$/.test(text.trim()) || Number(text) > MAX_RESOLUTION)
    throw new UsageError(`--h3 must be a resolution from 0 to ${MAX_RESOLUTION}; got ${quoted(text)}`);
  if (bounds && !looksLikeDegrees(bounds) && !isProjectedBox(bounds))
    throw new UsageError('--h3 needs --bounds in degrees, longitude first');
  return Number(text);
}

function parseCell(size: DistanceArgument, bounds: Box | undefined): PlaceChoice {
  const { length, unit } = parseDistance(size, '--cell');
  if (length === 0) throw new UsageError('--cell must be more than 0');
  if (unit && (!bounds || isProjectedBox(bounds))) return { cellMetres: length, isCellInMetres: true };
  if (!bounds) return { cell: [length, length], bareCell: length };
  const middle = (bounds.minY + bounds.maxY) / 2;
  if (unit && !(Math.abs(middle) < 90))
    throw new UsageError(
      `--cell ${size} needs --bounds in degrees, whose middle latitude sets the cells' width`,
    );
  const cell: [number, number] = unit ? cellAtLatitude(length, middle) : [length, length];
  if (Math.max(...Object.values(bounds).map(Math.abs)) / Math.min(...cell) > MAX_CELLS_FROM_ZERO)
    throw new UsageError('--cell is too small for --bounds: cells are numbered up to 2 billion from zero');
  return unit ? { cell, isCellInMetres: true } : { cell, bareCell: length };
}

export function isProjectedBox({ minX, minY, maxX, maxY }: Box): boolean {
  return looksProjected(sampleOf(Float64Array.of(minX / 2 + maxX / 2, minY / 2 + maxY / 2)));
}
