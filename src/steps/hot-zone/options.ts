import { UsageError } from '../../base/errors.js';
import type { Input } from '../../read/inputs.js';
import { nameKey } from '../../table/names.js';
import {
  parseDistance,
  UNITS,
  type Distance,
  type DistanceArgument,
  type Unit,
} from '../../table/distances.js';
import { oneOf, parseTop } from '../arguments.js';
import { heldFile } from '../held/held.js';
import type { HeldFile, WithHeld } from '../held/kinds.js';
import { parseOn, type IdColumns } from '../held/zone-ids.js';

export interface ZoneView {
  /** `count` (the default) puts the hottest first; `file` keeps the zones' own order. */
  sort?: 'count' | 'file';
  top?: number | 'all';
}

export interface HotZoneOptions extends ZoneView, WithHeld {
  /** Columns to add up for each zone. */
  sum?: string[];
  /** Columns to average for each zone. */
  mean?: string[];
  /** Keep a polygon's geometry as a column of well-known text. */
  geometry?: boolean;
  /** Count the points within this distance of each held point or shape. */
  within?: DistanceArgument;
  /** Add each zone's area, in this unit squared, and its count for each. */
  density?: Unit;
  /** `COL=COL`: match a streamed column with a held one, by id and without coordinates. */
  on?: string;
}

export interface HotZoneStep<Held = HeldFile> {
  kind: 'hot-zone';
  held: Held;
  parameters: { sum: string[]; mean: string[]; within?: Distance; density?: Unit; on?: IdColumns };
  view: Required<ZoneView>;
}

export function hotZoneStep(zones: Input, options: HotZoneOptions = {}): HotZoneStep {
  const { sum = [], mean = [], geometry, within, density, on } = options;
  if (within === undefined && (options.held?.x ?? options.held?.point) !== undefined)
    throw new UsageError('a held point has no inside; to count what is near it, give --within D');
  if (within !== undefined && on !== undefined)
    throw new UsageError('--within matches by distance and --on by id; give one of them');
  if (within !== undefined && density !== undefined)
    throw new UsageError(
      "--density is for the points inside a zone's own area, so it does not go with --within",
    );
  return {
    kind: 'hot-zone',
    held: heldFile(zones, { ...options.held, geometry }),
    parameters: {
      sum,
      mean,
      within: within === undefined ? undefined : parseDistance(within, '--within'),
      density: density === undefined ? undefined : oneOf(density, UNITS, '--density'),
      on: on === undefined ? undefined : parseOn(on),
    },
    view: parseZoneView(options),
  };
}

export function parseZoneView({ sort = 'count', top = 'all' }: ZoneView): Required<ZoneView> {
  return { sort: oneOf(sort, ['count', 'file'], '--sort'), top: parseTop(top) };
}

/** A column that is both summed and averaged is read once. */
export function measuredColumns({ sum, mean }: HotZoneStep['parameters']): string[] {
  return [...new Set([...sum, ...mean].map(nameKey))];
}
