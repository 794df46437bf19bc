import { sortedState } from '../../stats/cube.js';
import { nameKey } from '../../table/names.js';
import { formatTime } from '../../table/times.js';
import type { HeldZones } from '../held/kinds.js';
import { checkTrendSteps, parseTrendView } from '../hot-trend/options.js';
import { listSetting, NOT_GIVEN, refuseOtherViews } from '../partial-settings.js';
import type { PartialForm } from '../step.js';
import { digestOfZones, restoredZones, storedZones, type StoredZones } from '../held/stored-zones.js';
import type { CellTotals } from './aggregate.js';
import { parseCellView, type CellParameters, type CubeStep } from './options.js';
import { describeStep } from './time-axis.js';

interface StoredCells {
  parameters: CellParameters;
  zones?: StoredZones;
  state: CellTotals;
}

/** `hot-cell` and `hot-trend` store the same totals, so with `--trend` either gives trends. */
export function cubePartial<Loaded extends CubeStep>(kind: Loaded['kind']): PartialForm<Loaded> {
  return {
    version: ({ parameters: { cell, calendarStep } }) => (cell && !calendarStep ? 1 : 2),
    store: ({ parameters, held }, totals: CellTotals): StoredCells => ({
      parameters,
      zones: held && storedZones(held),
      state: { ...totals, ...sortedState(totals) },
    }),
    entriesIn: ({ x }: CellTotals) => x.length,
    restore({ parameters, zones, state }: StoredCells, view) {
      const isTrend = view.trend === true || kind === 'hot-trend';
      if (isTrend) refuseOtherViews(view, ['top', 'fdr', 'trend'], 'trends');
      else refuseOtherViews(view, ['top', 'cold', 'fdr', 'peaks'], kind);
      if (isTrend) checkTrendSteps(parameters);
      const shown = isTrend
        ? { kind: 'hot-trend', view: parseTrendView(view) }
        : { kind, view: parseCellView(view) };
      const held = zones && (restoredZones(zones) as HeldZones);
      return { step: { ...shown, parameters, held } as unknown as Loaded, state };
    },
    settings({ parameters, held }) {
      const { cell, h3, on, cycle, bounds, from, to, tz, weight } = parameters;
      const time = (value: number | undefined): string =>
        value === undefined ? NOT_GIVEN : formatTime(value);
      return {
        '--h3': String(h3 ?? NOT_GIVEN),
        '--cell': listSetting([...new Set(cell)]),
        '--on': on ? nameKey(`${on.streamed}=${on.held}`) : NOT_GIVEN,
        zones: held ? digestOfZones(held) : NOT_GIVEN,
        '--step': describeStep(parameters),
        '--cycle': cycle ?? NOT_GIVEN,
        '--bounds': listSetting(bounds && [bounds.minX, bounds.minY, bounds.maxX, bounds.maxY]),
        '--from': time(from),
        '--to': time(to),
        '--tz': tz,
        '--weight': nameKey(weight ?? NOT_GIVEN),
      };
    },
  };
}
