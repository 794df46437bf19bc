import { describeDistance } from '../arguments.js';
import { holdPlaces, holdZones, shortName, withOrdinates } from '../held/held.js';
import { isZones, type Held } from '../held/kinds.js';
import { distantZoneHints, placeHints } from '../hints.js';
import type { StepDefinition } from '../step.js';
import { bindZones } from '../held/zone-matching.js';
import { HotZone } from './aggregate.js';
import { measuredColumns, type HotZoneStep } from './options.js';
import { zonePartial } from './partial.js';
import { checkHasAreas } from './places.js';
import { zoneSchema } from './report.js';

export const hotZone: StepDefinition<HotZoneStep, HotZoneStep<Held>> = {
  kind: 'hot-zone',
  isAggregate: true,
  async load(step, warn, times) {
    const { within, density, on } = step.parameters;
    const file = withOrdinates(step.held);
    const held = await (within
      ? holdPlaces(file, warn, { isGeodesic: within.unit !== undefined, times })
      : holdZones(file, warn, { idColumn: on?.held, times }));
    if (density && on) checkHasAreas(held);
    return { ...step, held };
  },
  inSystem(step) {
    if (step.parameters.density) checkHasAreas(step.held);
    return step;
  },
  bind(step, input) {
    const { held, parameters } = step;
    const isGeodesic = parameters.within?.unit !== undefined;
    const { reads } = isZones(held)
      ? bindZones({ held, on: parameters.on }, input, 'hot-zone')
      : { reads: { point: input.point(isGeodesic), isGeodesic } };
    const numbers = measuredColumns(parameters).map((name) => input.column(name, '--sum or --mean'));
    return { binding: { reads: { ...reads, numbers } }, output: input.table('hot-zone', zoneSchema(step)) };
  },
  start: (step) => new HotZone(step),
  describe: ({ held, parameters: { within } }) =>
    `hot-zone ${shortName(held.name)}${within ? ` --within ${describeDistance(within)}` : ''}`,
  hints: ({ held, parameters: { within } }, sample) =>
    isZones(held) ? [] : placeHints(held, within && !within.unit ? within.length : 0, sample),
  noMatchHints: ({ held }, sample) => (isZones(held) ? distantZoneHints(held, sample) : []),
  partial: zonePartial,
};
