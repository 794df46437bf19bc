import { isDeepStrictEqual } from 'node:util';
import { sha256 } from '../../base/digest.js';
import { quoted } from '../../base/words.js';
import { looksProjected } from '../../geometry/degrees.js';
import { fingerprintOf } from '../../geometry/projection/conversions.js';
import type { Position } from '../../geometry/projection/projector.js';
import { WGS84, type Crs } from '../../geometry/projection/system.js';
import {
  columnsOfPoint,
  ifFound,
  markPoint,
  type ColumnOptions,
  type Sampled,
} from '../../read/detect/columns.js';
import { meaningOf } from '../../read/detect/names.js';
import { choosePoint } from '../../read/detect/point.js';
import { chooseTime } from '../../read/detect/time.js';
import { sampledPoints } from '../../read/point-sample.js';
import { likelyPointOf } from '../../steps/binding/input.js';
import type { Scope } from '../../steps/binding/scope.js';
import { definitionOf } from '../../steps/definitions.js';
import { canonical } from '../../steps/tables/expressions.js';
import { digestOfGeometry } from '../../steps/held/held.js';
import type { LoadedStep } from '../../steps/step.js';
import { nameKey } from '../../table/names.js';
import { fieldAt, holdsCoordinates, type PointColumns } from '../../table/schema.js';
import type { JobStep } from '../job.js';
import { isSourcePoint, type FirstPlan } from '../plan.js';

/* Partials store these texts and compare them, so their wording must stay the same from release to release. */

/** Which rows reached an aggregate, and which of their columns it read. What is absent is not known. */
export interface Provenance {
  /** The steps before the aggregate. */
  steps?: string[];
  /** By role: `point`, `time`, `point of step 1`. */
  columns?: Record<string, ColumnChoice | undefined>;
  /** As in `Scope`, for a merge, which has no points to look at. */
  position?: Position;
}

export interface ColumnChoice {
  /** For messages. */
  names: string;
  /** The ways to arrive at these columns. Two choices agree if they have one in common. */
  aliases: string[];
}

const DETECTED = 'detected';

export function sourceId(paths: string[], rows: number, fingerprint: number): string {
  return sha256(JSON.stringify([paths, rows, fingerprint])).toString('hex', 0, 12);
}

/** `steps` ends with the aggregate. `plan` is undefined if there was no file to read. */
export function describeProvenance(steps: JobStep<LoadedStep>[], plan: FirstPlan | undefined): Provenance {
  return {
    steps: steps.slice(0, -1).map(identifyStep),
    columns: plan && describeColumns(steps, plan),
    position: plan?.output.position,
  };
}

/** What holds for the rows of both, or else how the first differs from the second. */
export function combineProvenance(
  one: Provenance,
  other: Provenance,
): { combined: Provenance } | { difference: [string, string] } {
  const [steps, otherSteps] = [one, other].map((side) => side.steps?.join(' | '));
  if (steps !== undefined && otherSteps !== undefined && steps !== otherSteps)
    return { difference: [`earlier steps ${steps || '(none)'}`, otherSteps || '(none)'] };
  const columns = { ...one.columns, ...other.columns };
  for (const [role, choice] of Object.entries(one.columns ?? {})) {
    const known = other.columns?.[role];
    if (!choice || !known) continue;
    const aliases = known.aliases.filter((alias) => choice.aliases.includes(alias));
    if (aliases.length === 0) return { difference: [`the ${role} in ${choice.names}`, known.names] };
    columns[role] = { names: known.names, aliases };
  }
  return { combined: { steps: other.steps ?? one.steps, columns, position: other.position ?? one.position } };
}

function identifyStep({ step, isHeldDaily, dailyExpressions = [] }: JobStep<LoadedStep>): string {
  const heldDigest = !step.held || isHeldDaily ? 'daily' : digestOfGeometry(step.held);
  return dailyExpressions.reduce(
    (identity, { filled, written }) => identity.replace(canonical(filled), () => canonical(written)),
    definitionOf(step).identify?.(step, heldDigest) ?? step.kind,
  );
}

function describeColumns(steps: JobStep<LoadedStep>[], plan: FirstPlan): Provenance['columns'] {
  const file = plan.steps[0].input.source;
  const detected = detectedPoint(file);
  const described: Provenance['columns'] = {};
  let flags = '';
  let timeFlag: string | undefined;
  for (const [i, { input, binding }] of plan.steps.entries()) {
    const { point, time } = binding.reads;
    const nameOf = (column: number): string =>
      input.source.hasHeader || column < 0 || column >= input.source.fields.length
        ? fieldAt(input.schema, column).name
        : `column ${column + 1}`;
    const { time: ownTimeFlag, ...pointFlags } = steps[i].columns;
    const role = (name: string): string => (i === steps.length - 1 ? name : `${name} of step ${i + 1}`);
    // A step without flags of its own takes the point and time of the step before.
    flags = flagsText(pointFlags) || flags;
    timeFlag = ownTimeFlag ?? timeFlag;
    if (i === steps.length - 1 && binding.reads.values)
      described.coordinates = systemOfTable(plan, steps[0].columns);
    if (point) {
      described[role('coordinates')] = systemOfPoint(input, point);
      const names =
        'point' in point
          ? [nameOf(point.point), ...(point.latitudeFirst ? ['latitude first'] : [])]
          : [point.x, point.y].map(nameOf);
      described[role('point')] = choiceOf(names, flags, isDeepStrictEqual(point, detected));
    }
    if (!time) continue;
    const usual = chooseTime(file, {})?.columns;
    const isDetected = time.column === usual?.column && time.clock === usual.clock;
    const timeNames = [time.column, time.clock].filter((column) => column !== undefined).map(nameOf);
    described[role('time')] = choiceOf(timeNames, flagsText({ time: timeFlag }), isDetected);
  }
  return described;
}

/** For an aggregate that reads no point: the system of any coordinates in its table. */
function systemOfTable(
  { steps, output: { schema } }: FirstPlan,
  flags: ColumnOptions,
): ColumnChoice | undefined {
  const located = markPoint(schema, schema.point, { isCoordinate: true }).fields.filter(holdsCoordinates);
  const crs = located.find((field) => field.crs)?.crs;
  if (crs || located.length === 0) return crs && systemChoice(crs);
  // They are degrees, unless the file's own system is unknown.
  const [{ input }] = steps;
  const point = likelyPointOf(input, flags);
  return point && systemOfPoint(input, point) && systemChoice(undefined);
}

/** Undefined for points that declare no system and are not plainly degrees. */
function systemOfPoint(input: Scope, point: PointColumns): ColumnChoice | undefined {
  const { crs } = fieldAt(input.schema, columnsOfPoint(point)[0]);
  const sample =
    crs || input.isDerived || !isSourcePoint(input, point) ? undefined : sampledPoints(input.source, point);
  return crs || (sample?.x.length && !looksProjected(sample)) ? systemChoice(crs) : undefined;
}

function systemChoice(crs: Crs | undefined): ColumnChoice {
  const name = crs?.name ?? WGS84.name;
  return { names: name, aliases: [...new Set([name, fingerprintOf(crs)])] };
}

/** `isDetected` says that these columns would have been chosen without the flags too. */
function choiceOf(names: string[], flags: string, isDetected: boolean): ColumnChoice {
  const aliases = [
    flags || DETECTED,
    `named ${names.map(meaningOf).join()}`,
    ...(isDetected ? [DETECTED] : []),
  ];
  return { names: quoted(names.join()), aliases: [...new Set(aliases)] };
}

function flagsText(options: ColumnOptions): string {
  return (Object.entries(options) as [string, string | undefined][])
    .flatMap(([flag, value]) => (value === undefined ? [] : [`--${flag} ${nameKey(value)}`]))
    .sort()
    .join(' ');
}

function detectedPoint(file: Sampled): PointColumns | undefined {
  return ifFound(() => choosePoint(file, {}))?.columns;
}
