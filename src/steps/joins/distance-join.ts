import type { TimeWindow } from '../../geometry/search/shape-index.js';
import type { Input } from '../../read/inputs.js';
import { METRES_IN, parseDistance, type Distance, type DistanceArgument } from '../../table/distances.js';
import { describeDistance } from '../arguments.js';
import { identifyDistance, type DistanceOptions } from '../filters/distance.js';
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
import { byDistance } from './matchers.js';
import type { StepDefinition } from '../step.js';
import { identifyWindow, parseWindow, type WindowOptions } from './window.js';

export interface DistanceJoinOptions extends JoinOptions, DistanceOptions, WindowOptions {
  /** Keep a shape's geometry as a column of well-known text. */
  geometry?: boolean;
}

export interface DistanceJoinStep<Held = HeldFile> {
  kind: 'distance-join';
  held: Held;
  join: Join;
  distance: Distance;
  withDistance: boolean;
  window?: TimeWindow;
}

export function distanceJoinStep(
  others: Input,
  within: DistanceArgument,
  options: DistanceJoinOptions = {},
): DistanceJoinStep {
  const { withDistance = false } = options;
  return {
    kind: 'distance-join',
    held: heldFile(others, { ...options.held, geometry: options.geometry }),
    join: parseJoin(options, withDistance),
    distance: parseDistance(within),
    withDistance,
    window: parseWindow(options),
  };
}

export const distanceJoin: StepDefinition<DistanceJoinStep, DistanceJoinStep<HeldPlaces>> = {
  kind: 'distance-join',
  load: async (step, warn, times) => ({
    ...step,
    held: await holdPlaces(step.held, warn, {
      isGeodesic: step.distance.unit !== undefined,
      window: step.window,
      times,
    }),
  }),
  bind: (step, input) =>
    bindDistanceJoin(step, input, {
      isGeodesic: step.distance.unit !== undefined,
      withDistance: step.withDistance,
    }),
  start({ held, join, distance, withDistance }, _, isOnlyCounted) {
    const firstOnly = join.first || !writesPairs(join);
    const matcher = byDistance(held, {
      distance: distance.length,
      firstOnly,
      measure: withDistance,
      inAnyOrder: isOnlyCounted,
    });
    const metresPerUnit = withDistance ? METRES_IN[distance.unit ?? 'm'] : undefined;
    return new JoinOperator(matcher, held, join, metresPerUnit, isOnlyCounted);
  },
  describe: ({ held, distance }) => `distance-join ${shortName(held.name)} ${describeDistance(distance)}`,
  identify: (step, heldDigest) =>
    `${identifyJoin(step, heldDigest)} ${identifyDistance(step)}${identifyWindow(step.window)}`,
  hints: ({ held, distance: { length, unit } }, sample) => placeHints(held, unit ? 0 : length, sample),
};
