import type { OnWarning } from '../../diagnostics/warnings.js';
import { isTooLongForDegrees } from '../../geometry/degrees.js';
import type { Reads } from '../../read/check/check-rows.js';
import { holdZones, shortName, withOrdinates } from '../held/held.js';
import type { HeldFile, HeldZones } from '../held/kinds.js';
import { distantZoneHints } from '../hints.js';
import type { StepInput, StepOptions } from '../binding/input.js';
import type { StepDefinition } from '../step.js';
import { bindZones } from '../held/zone-matching.js';
import { cellNeedsBounds, surveyOfCell } from './cell-size.js';
import { needsTime, type CubeStep } from './options.js';
import { cubeInSystem } from './system.js';

/** The parts of a definition that `hot-cell` and `hot-trend` have in common. */
export const CUBE_DEFINITION = {
  isAggregate: true,
  survey: surveyOfCell,
  load: loadCube,
  inSystem: cubeInSystem,
  // The map lists the other parameters one by one.
  describe: ({ kind, held }) => (held ? `${kind} --zones ${shortName(held.name)}` : ''),
  hints({ held, bareCell: length = 0 }, sample) {
    if (held) return [];
    return isTooLongForDegrees(length, sample) ? [{ code: 'bare-cell', length }] : [];
  },
  noMatchHints: ({ held }, sample) => (held ? distantZoneHints(held, sample) : []),
  typedCoordinates: ({ parameters: { bounds } }) =>
    bounds && [bounds.minX, bounds.minY, bounds.maxX, bounds.maxY],
} satisfies Partial<StepDefinition<CubeStep<HeldFile>, CubeStep>>;

async function loadCube<Asked extends CubeStep<HeldFile>>(
  step: Asked,
  warn: OnWarning,
  times?: StepOptions['times'],
): Promise<Omit<Asked, 'held'> & { held?: HeldZones }> {
  if (step.cellMetres !== undefined && !step.parameters.bounds) throw cellNeedsBounds(step.cellMetres);
  const held =
    step.held &&
    (await holdZones(withOrdinates(step.held), warn, { idColumn: step.parameters.on?.held, times }));
  if (held?.ids && held.index.zoneOfPart.length === 0) warn({ code: 'shapeless-zones', file: held.name });
  return { ...step, held };
}

/** `withoutTime` ends the error for a file that has no times. */
export function readsOfCube(step: CubeStep, input: StepInput, withoutTime = ''): Reads {
  const { parameters, dateOrder } = step;
  const reads = readsOfPlace(step, input);
  if (parameters.weight !== undefined) reads.numbers = [input.column(parameters.weight, '--weight')];
  if (needsTime(parameters))
    reads.time = {
      ...input.time(withoutTime),
      dateOrder: dateOrder ?? input.timeOptions.dateOrder,
      zone: parameters.tz,
    };
  return reads;
}

function readsOfPlace(
  { kind, held, isCellInMetres, parameters: { h3, bounds, on } }: CubeStep,
  input: StepInput,
): Reads {
  if (held) return bindZones({ held, on }, input, `${kind} --zones`).reads;
  if (h3 !== undefined || isCellInMetres) input.placesOnEarth.push(undefined);
  if (h3 === undefined) return { point: input.point(isCellInMetres) };
  // Bounds leave out the points that have no hexagon.
  return { point: input.point(true), isGeodesic: !bounds };
}
