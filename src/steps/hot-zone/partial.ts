import { nameKey } from '../../table/names.js';
import { describeDistance } from '../arguments.js';
import type { Held } from '../held/kinds.js';
import { listSetting, NOT_GIVEN, refuseOtherViews } from '../partial-settings.js';
import type { PartialForm } from '../step.js';
import { digestOfZones, restoredZones, storedZones, type StoredZones } from '../held/stored-zones.js';
import type { ZoneTotals } from './aggregate.js';
import { parseZoneView, type HotZoneStep } from './options.js';

interface StoredTotals {
  parameters: HotZoneStep['parameters'];
  zones: StoredZones;
  state: ZoneTotals;
}

export const zonePartial: PartialForm<HotZoneStep<Held>> = {
  version: ({ parameters: { within, density, on } }) => ((within ?? density ?? on) ? 2 : 1),
  store: ({ parameters, held }, state: ZoneTotals): StoredTotals => ({
    parameters,
    zones: storedZones(held),
    state,
  }),
  entriesIn: ({ counts }: ZoneTotals) => counts.length,
  restore({ parameters, zones, state }: StoredTotals, view) {
    refuseOtherViews(view, ['top', 'sort'], 'hot-zone');
    const held = restoredZones(zones, parameters.within?.unit !== undefined);
    return { step: { kind: 'hot-zone', parameters, held, view: parseZoneView(view) }, state };
  },
  settings: ({ held, parameters: { sum, mean, within, density, on } }) => ({
    '--within': within ? describeDistance(within) : NOT_GIVEN,
    '--on': on ? nameKey(`${on.streamed}=${on.held}`) : NOT_GIVEN,
    '--density': density ?? NOT_GIVEN,
    zones: digestOfZones(held),
    '--sum': listSetting(sum.map(nameKey)),
    '--mean': listSetting(mean.map(nameKey)),
  }),
};
