import { DataError } from '../base/errors.js';
import type { OnWarning, Warning } from '../diagnostics/warnings.js';
import type { Points } from '../geometry/box.js';
import { looksProjected } from '../geometry/degrees.js';
import {
  converterBetween,
  isSameSystem,
  obstacleOf,
  planarUnitOf,
  toWgs84,
} from '../geometry/projection/conversions.js';
import type { Position } from '../geometry/projection/projector.js';
import { WGS84, type Crs } from '../geometry/projection/system.js';
import { columnsOfPoint, markPoint, type ColumnOptions } from '../read/detect/columns.js';
import { sampledPoints } from '../read/point-sample.js';
import type { Scope } from '../steps/binding/scope.js';
import { definitionOf } from '../steps/definitions.js';
import { heldInSystem } from '../steps/held/system.js';
import { inaccuracyHints } from '../steps/hints.js';
import { likelyPointOf, NO_FILE } from '../steps/binding/input.js';
import { evidentShape } from '../steps/binding/table-columns.js';
import type { LoadedStep } from '../steps/step.js';
import { crsOfRows, fieldAt, type Field, type PointColumns } from '../table/schema.js';

/* Which coordinate system a step's points are in. See docs/coordinate-systems.md. */

export interface PointSystem {
  crs?: Crs;
  /** One of the points. It is looked for only where the system is in question. */
  position?: Position;
}

/** Finds the system of one step's points in each file, and refuses a file that differs from the first. */
export class SystemFinder {
  private firstFile: Scope | undefined;
  private first: PointSystem | undefined;

  /** `held` is what the step's held file declares, and `flags` are those that name the point. */
  constructor(
    private readonly held: Crs | undefined,
    private readonly flags: ColumnOptions,
    private readonly warn: OnWarning,
  ) {}

  /** The file as the step is to see it. Text shows its SRID only in its values, which a file may lack. */
  admitted(scope: Scope): Scope {
    const first = (this.firstFile ??= scope);
    const { name, sample } = scope.source;
    if (scope === first || sample.length === 0) return scope;
    const [own, expected] = [scope, first].map((file) => this.declaring(file));
    if (isSameSystem(own?.crs, expected?.crs)) return scope;
    if (!own && expected?.type === 'text' && this.isBlank(scope)) return scope;
    if (expected || own?.type !== 'text' || !this.isBlank(first))
      throw differenceError(name, own?.crs, expected?.crs);
    this.warn({ code: 'late-srid', file: name, system: own.crs?.name ?? '' });
    const fields = scope.source.fields.map((field) => ({ ...field, crs: undefined }));
    return { ...scope, source: { ...scope.source, fields }, schema: { ...scope.schema, fields } };
  }

  find(scope: Scope, point: PointColumns | undefined): PointSystem {
    if (!point || scope.source.fields === NO_FILE.fields) return {};
    const declared = declaredSystemOf(scope, point);
    const sample = (declared ?? this.held) && sampleOf(scope, point);
    if (!sample?.x.length) return (this.first ??= { crs: declared });
    const isLikeHeld = !declared && looksProjected(sample) && planarUnitOf(this.held) !== undefined;
    const own = { crs: isLikeHeld ? this.held : declared, position: { x: sample.x[0], y: sample.y[0] } };
    const first = (this.first ??= own);
    if (!isSameSystem(own.crs, first.crs)) throw differenceError(scope.source.name, own.crs, first.crs);
    return own;
  }

  /** The field that declares a file's system. Text beside its point does not. */
  private declaring(scope: Scope): Field | undefined {
    const { fields } = scope.source;
    const declared = fields.filter(({ crs }) => crs);
    if (declared.length === 0 || declared.length === fields.length) return declared.at(0);
    const point = likelyPointOf(scope, this.flags);
    const isOwn = (column: number): boolean => !point || columnsOfPoint(point).includes(column);
    return fields.find(({ crs, type }, column) => crs && (type !== 'text' || isOwn(column)));
  }

  /** Its first rows have neither points nor shapes. */
  private isBlank(scope: Scope): boolean {
    const point = likelyPointOf(scope, this.flags);
    return !(point && sampleOf(scope, point)?.x.length) && evidentShape(scope.source) === undefined;
  }
}

/** Of any columns that an expression takes for a point. `position` serves if they have no sample. */
export function systemOfColumns(scope: Scope, point: PointColumns, position?: Position): PointSystem {
  const crs = declaredSystemOf(scope, point);
  const sample = crs && sampleOf(scope, point);
  return { crs, position: sample?.x.length ? { x: sample.x[0], y: sample.y[0] } : position };
}

function declaredSystemOf({ schema }: Scope, point: PointColumns): Crs | undefined {
  return fieldAt(schema, columnsOfPoint(point)[0]).crs;
}

function sampleOf({ source }: Scope, point: PointColumns): Points | undefined {
  const isSampled = columnsOfPoint(point).every(
    (at) => at >= 0 && at < source.fields.length && (source.isSampled?.[at] ?? true),
  );
  return isSampled ? sampledPoints(source, point) : undefined;
}

/** The scope in which the point's columns say their system, for later steps and the output. */
export function withSystem(scope: Scope, point: PointColumns, crs: Crs | undefined): Scope {
  return { ...scope, schema: { ...scope.schema, ...markPoint(scope.schema, point, { crs }) } };
}

/** A step for points in `crs`. `isOnEarth`: they reach it in WGS 84. */
export function stepInSystem(
  step: LoadedStep,
  crs: Crs | undefined,
  isOnEarth: boolean,
  warn: OnWarning,
): LoadedStep {
  const converter = isOnEarth ? converterBetween(crs, undefined) : undefined;
  const own = step.held ? { ...step, held: heldInSystem(step.held, crs, isOnEarth, warn) } : step;
  return definitionOf(step).inSystem?.(own, crs, converter) ?? own;
}

/** For an output in WGS 84. */
export function conversionWarnings({ schema, position }: Scope): Warning[] {
  const crs = crsOfRows(schema);
  const reason = obstacleOf(crs);
  if (crs && reason !== undefined) return [{ code: 'unconverted-output', system: crs.name, reason }];
  return shiftWarnings({ crs, position });
}

/** If the way to WGS 84 is only rough. */
export function shiftWarnings({ crs, position }: PointSystem): Warning[] {
  return inaccuracyHints(toWgs84(crs), position);
}

function differenceError(file: string, own: Crs | undefined, first: Crs | undefined): DataError {
  const [ownName, firstName] = [own, first].map((crs) => crs?.name ?? `${WGS84.name} (or none is declared)`);
  return new DataError(
    `${file}: its coordinate system is ${ownName}, but the first file's is ${firstName}; ` +
      'run them apart, or if they are in the same one, name it with --crs',
  );
}
