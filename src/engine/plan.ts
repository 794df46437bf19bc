import type { OnWarning, Warning } from '../diagnostics/warnings.js';
import type { FaultPolicy } from '../read/check/tally.js';
import type { DecoderSetup } from '../read/decode.js';
import { columnsOfPoint, type ColumnOptions, type FileRoles } from '../read/detect/columns.js';
import { matchColumns, rolesOf } from '../read/detect/match-columns.js';
import { inDelimiter } from '../read/held/rows.js';
import type { Scope } from '../steps/binding/scope.js';
import { aggregates, definitionOf } from '../steps/definitions.js';
import { doubtOfHeld, positionOf } from '../steps/held/system.js';
import { StepInput, type StepOptions } from '../steps/binding/input.js';
import type { Origin, OriginColumn } from '../steps/binding/origin.js';
import type { Binding, LoadedStep } from '../steps/step.js';
import { evidentPoint } from '../steps/binding/table-columns.js';
import type { Alignment } from '../table/alignment.js';
import type { PointColumns, Schema } from '../table/schema.js';
import { outputSchema } from '../write/output.js';
import type { OutputStyle } from '../write/style.js';
import { streamsRows, type LoadedJob } from './job.js';
import { warnOfOutput } from './output-warnings.js';
import { shiftWarnings, stepInSystem, SystemFinder, systemOfColumns, withSystem } from './systems.js';

/* Plans are made on the main thread, and are plain data for the others. */

/** How one step takes the rows of one file. */
export interface StepPlan {
  alignment?: Alignment;
  /** For a step that is the first to read `@file` or `@id`. */
  origin?: Origin;
  binding: Binding;
}

export interface FilePlan {
  decoder: DecoderSetup;
  /** For each job, its steps up to the first aggregate, and how to restate the rows that come out. */
  jobs: { steps: StepPlan[]; alignment?: Alignment }[];
}

/** A step as it was bound to the first file, and the schema of what it yields. */
export interface BoundStep {
  step: LoadedStep;
  binding: Binding;
  schema: Schema;
}

/** What a thread needs to run a job on any file. */
export interface PlannedJob {
  /** Up to the first aggregate. */
  steps: BoundStep[];
  /** Of the rows that it encodes, if it does. */
  schema?: Schema;
  style: OutputStyle;
  policy: FaultPolicy;
}

/** Brings rows from later files into the columns of the first that it saw. */
export class Aligner {
  private first: { scope: Scope; roles?: FileRoles } | undefined;

  /** `columns` are the flags that name the point, for rows that come before any step has chosen one. */
  constructor(private readonly columns: ColumnOptions = {}) {}

  align(scope: Scope): { first: Scope; alignment?: Alignment; warnings: Warning[] } {
    const first = (this.first ??= { scope });
    if (scope.source === first.scope.source) return { first: first.scope, warnings: [] };
    const rolesOfScope = (own: Scope, before?: FileRoles): FileRoles =>
      rolesIn(own, own.schema.point ?? evidentPoint(own.source, this.columns, before)?.columns, before);
    first.roles ??= rolesOfScope(first.scope);
    const { alignment, warnings } = matchColumns(rolesOfScope(scope, first.roles), first.roles);
    return {
      first: first.scope,
      alignment,
      warnings: warnings.map((warning) => ({ ...warning, file: scope.source.name })),
    };
  }
}

/** Binds one step to each file in turn. */
export class StepPlanner {
  private first: { binding: Binding; output: Scope; roles: FileRoles; added: OriginColumn[] } | undefined;
  private readonly aligner: Aligner;
  private readonly systems: SystemFinder;

  /** With the first file, `step` is brought into its coordinate system. */
  constructor(
    public step: LoadedStep,
    private readonly options: StepOptions,
    private readonly warn: OnWarning,
  ) {
    this.aligner = new Aligner(options.columns);
    this.systems = new SystemFinder(step.held?.crs, options.columns, warn);
  }

  plan(given: Scope): StepPlan & { output: Scope } {
    const { step, first, warn } = this;
    const definition = definitionOf(step);
    const scope = this.systems.admitted(given);
    const { file } = scope;
    const originOf = (columns: OriginColumn[]): Origin | undefined =>
      columns.length > 0 ? file && { ...file, columns } : undefined;
    if (definition.needsAlignedRows) {
      const { alignment, warnings } = this.aligner.align(scope);
      for (const warning of warnings)
        if (warning.code !== 'dropped-columns' || !definition.ignoresOtherColumns?.(step)) warn(warning);
      if (first) {
        const output = first.output.file ? { ...first.output, file } : first.output;
        return { alignment, origin: originOf(first.added), binding: first.binding, output };
      }
    }
    const { input, binding, output } = this.bindInSystem(scope);
    this.first ??= { binding, output, roles: rolesIn(scope, binding.reads.point), added: input.added };
    return { origin: originOf(input.added), binding, output };
  }

  /** Only binding shows which columns are the point. If they have a system, the step is bound again in it. */
  private bindInSystem(scope: Scope): { input: StepInput; binding: Binding; output: Scope } {
    const { step, first, warn } = this;
    const bind = (own: Scope, onWarning: OnWarning): ReturnType<StepPlanner['bindInSystem']> => {
      const input = new StepInput(own, this.options, onWarning, first?.roles);
      return { input, ...definitionOf(step).bind(this.step, input) };
    };
    const bound = bind(scope, warn);
    const { input } = bound;
    const { point } = bound.binding.reads;
    const { crs, position = scope.position } = this.systems.find(scope, point ?? input.schema.point);
    for (const shown of input.hasNoFile ? [] : input.placesOnEarth) {
      const system = shown
        ? systemOfColumns({ ...scope, schema: input.schema }, shown, position)
        : { crs, position };
      shiftWarnings(system).forEach(warn);
    }
    const zones = aggregates(step) ? step.held : undefined;
    if (!point || input.hasNoFile) {
      const place = zones ? positionOf(zones) : (position ?? likelyPosition(scope, input));
      return { ...bound, output: { ...bound.output, position: place } };
    }
    if (!first) this.step = stepInSystem(step, crs, input.isOnEarth, warn);
    if (!crs && !step.held?.crs) return bound;
    const { binding, output, ...rest } = bind(withSystem(scope, point, crs), () => undefined);
    const reads = { ...binding.reads, convertFrom: input.isOnEarth ? crs : undefined };
    const doubt = output.doubt ?? (zones && this.step.held && doubtOfHeld(this.step.held));
    return { ...rest, binding: { ...binding, reads }, output: { ...output, position, doubt } };
  }
}

/** A job's steps as they were bound to its first file, each with what it was given. */
export interface FirstPlan {
  steps: (BoundStep & { input: Scope })[];
  output: Scope;
}

/** Binds a job's steps to each file in turn. */
export class JobPlanner {
  private firstPlan: FirstPlan | undefined;
  private readonly planners: StepPlanner[];
  private readonly aligner = new Aligner();
  /** How many steps run on the threads. Those after an aggregate work on its report. */
  private readonly streamed: number;

  constructor(
    readonly job: LoadedJob,
    readonly warn: OnWarning,
  ) {
    this.planners = job.steps.map(({ step, ...options }) => new StepPlanner(step, options, warn));
    this.streamed = job.steps.findIndex(({ step }) => aggregates(step)) + 1 || job.steps.length;
  }

  get first(): FirstPlan {
    if (!this.firstPlan) throw new Error('no file has been planned');
    return this.firstPlan;
  }

  /** The steps after the first aggregate. */
  get tail(): BoundStep[] {
    return this.first.steps.slice(this.streamed);
  }

  plan(scope: Scope): FilePlan['jobs'][number] {
    const { source } = scope;
    const plans: StepPlan[] = [];
    const bound: FirstPlan['steps'] = [];
    for (const planner of this.firstPlan ? this.planners.slice(0, this.streamed) : this.planners) {
      const { output, ...plan } = planner.plan(scope);
      plans.push(plan);
      bound.push({ step: planner.step, binding: plan.binding, schema: output.schema, input: scope });
      scope = output;
    }
    this.firstPlan ??= { steps: bound, output: scope };
    warnOfOutput(scope, this.job.style, this.warn, source);
    const steps = plans.slice(0, this.streamed);
    if (!streamsRows(this.job)) return { steps };
    const { alignment, warnings } = this.aligner.align(scope);
    warnings.forEach(this.warn);
    return { steps, alignment };
  }

  async forThreads(): Promise<PlannedJob> {
    const { style, policy } = this.job;
    const schema = streamsRows(this.job) ? await outputSchema(this.first.output.schema, style) : undefined;
    const steps = this.first.steps.slice(0, this.streamed).map(({ input, ...bound }): BoundStep => {
      const { held } = bound.step;
      if (!held || !schema || bound.schema.fields.length === input.schema.fields.length) return bound;
      // Held rows in the output's delimiter can be copied whole.
      const rows = inDelimiter(held.rows, schema.spelling.delimiter);
      return { ...bound, step: { ...bound.step, held: { ...held, rows } } };
    });
    return { steps, schema, style: { ...style, outline: undefined }, policy };
  }
}

/** Whether `point` is in the source's own columns, and not in those that a step added. */
export function isSourcePoint({ source }: Scope, point: PointColumns | undefined): point is PointColumns {
  return (
    point !== undefined &&
    columnsOfPoint(point).every((column) => column >= 0 && column < source.fields.length)
  );
}

/** For a step that reads coordinates only by their names. */
function likelyPosition(scope: Scope, input: StepInput): Scope['position'] {
  if (![...scope.schema.fields, ...scope.schema.hidden].some(({ crs }) => crs)) return undefined;
  const { likelyPoint } = input;
  return likelyPoint && systemOfColumns(scope, likelyPoint).position;
}

function rolesIn(scope: Scope, point: PointColumns | undefined, first?: FileRoles): FileRoles {
  return rolesOf(scope.source, isSourcePoint(scope, point) ? point : undefined, first);
}
