import type { TimeWindow } from '../../geometry/search/shape-index.js';
import type { Input } from '../../read/inputs.js';
import { METRES_IN, parseDistance, UNITS, type DistanceArgument, type Unit } from '../../table/distances.js';
import { oneOf, parseCount } from '../arguments.js';
import { heldFile, holdPlaces, shortName } from '../held/held.js';
import type { HeldFile, HeldPlaces } from '../held/kinds.js';
import { placeHints } from '../hints.js';
import {
  bindDistanceJoin,
  identifyJoin,
  JoinOperator,
  parseJoin,
  writesPairs,
  type Join,
  type JoinOptions,
} from './join.js';
import { byNearness } from './matchers.js';
import type { StepDefinition } from '../step.js';
import { identifyWindow, parseWindow, type WindowOptions } from './window.js';

export interface NearestOptions extends JoinOptions, WindowOptions {
  /** Keep a shape's geometry as a column of well-known text. */
  geometry?: boolean;
  /** How many neighbours to find for each point; 1 by default. */
  k?: number;
  /** With a unit it makes the search geodesic. Without one it is in `unit`, or planar if there is none. */
  maxDistance?: DistanceArgument;
  /** Measure on the Earth, and write the distance in this unit. */
  unit?: Unit;
}

export interface NearestStep<Held = HeldFile> {
  kind: 'nearest';
  held: Held;
  join: Join;
  k: number;
  /** In metres if there is a unit. */
  maxDistance?: number;
  unit?: Unit;
  window?: TimeWindow;
}

export function nearestStep(others: Input, options: NearestOptions = {}): NearestStep {
  const limit =
    options.maxDistance === undefined ? undefined : parseDistance(options.maxDistance, '--max-distance');
  const unit = options.unit === undefined ? limit?.unit : oneOf(options.unit, UNITS, '--unit');
  return {
    kind: 'nearest',
    held: heldFile(others, { ...options.held, geometry: options.geometry }),
    join: parseJoin(options),
    k: parseCount(options.k ?? 1, '-k'),
    maxDistance: limit && limit.length * (limit.unit ? 1 : METRES_IN[unit ?? 'm']),
    unit,
    window: parseWindow(options),
  };
}

export const nearest: StepDefinition<NearestStep, NearestStep<HeldPlaces>> = {
  kind: 'nearest',
  load: async (step, warn, times) => ({
    ...step,
    held: await holdPlaces(step.held, warn, {
      isGeodesic: step.unit !== undefined,
      window: step.window,
      times,
    }),
  }),
  bind: (step, input) =>
    bindDistanceJoin(step, input, { isGeodesic: step.unit !== undefined, withDistance: true }),
  start({ held, join, k, maxDistance = Infinity, unit }) {
    const matcher = byNearness(held, {
      k: join.first || !writesPairs(join) ? 1 : k,
      maxDistance,
    });
    return new JoinOperator(matcher, held, join, METRES_IN[unit ?? 'm']);
  },
  describe: ({ held }) => `nearest ${shortName(held.name)}`,
  identify: (step, heldDigest) =>
    `${identifyJoin(step, heldDigest)} -k ${step.k} --max-distance ${step.maxDistance ?? 'none'} --unit ${step.unit ?? 'none'}${identifyWindow(step.window)}`,
  hints: ({ held, maxDistance = 0, unit }, sample) => placeHints(held, unit ? 0 : maxDistance, sample),
};
