import { hashOfEntry } from '../expression/held/text-set.js';
import { checkRows, type Reads, type ValidRows } from '../read/check/check-rows.js';
import { emptyTally, faultCounter, type FaultPolicy, type Tally } from '../read/check/tally.js';
import { columnsOfRead } from '../read/check/values.js';
import { definitionOf } from '../steps/definitions.js';
import { withOrigin } from '../steps/binding/origin.js';
import { isAggregate, type Aggregate, type Operator } from '../steps/step.js';
import { align } from '../table/alignment.js';
import type { Batch } from '../table/batch.js';
import { NULL } from '../table/texts.js';
import type { OutputStyle } from '../write/style.js';
import type { BoundStep, StepPlan } from './plan.js';

/** What one job made of one unit. */
export interface JobTally extends Tally {
  /** For each step, how many points matched. */
  matched: number[];
  /** A sum of hashes of the rows aggregated, by which partials are told apart. */
  fingerprint: number;
}

export function emptyJobTally(): JobTally {
  return { matched: [], fingerprint: 0, ...emptyTally() };
}

/** One thread's operators for some steps in a row, of which only the last may be an aggregate. */
export class Chain {
  readonly aggregate: Aggregate | undefined;
  private readonly operators: Operator[];

  constructor(
    steps: Pick<BoundStep, 'step' | 'binding'>[],
    private readonly policy: FaultPolicy,
    private readonly format?: OutputStyle['format'],
  ) {
    this.operators = steps.map(({ step, binding }, i) =>
      definitionOf(step).start(step, binding, format === 'count' && i === steps.length - 1),
    );
    this.aggregate = this.operators.find(isAggregate);
  }

  /** Yields what comes out of the last step. It ends at a row that stops the job, which is then in `tally`. */
  *run(batch: Batch, plans: StepPlan[], tally: JobTally, ordinal: number, step = 0): Generator<Batch> {
    const operator = this.operators.at(step);
    if (!operator) {
      yield batch;
      return;
    }
    const { alignment, origin, binding } = plans[step];
    const rows = checkRows(
      withOrigin(align(batch, alignment), origin),
      binding.reads,
      faultCounter(tally, this.policy),
      step > 0,
    );
    if (isAggregate(operator)) {
      operator.add(rows, ordinal);
      if (this.format === 'partial')
        tally.fingerprint = (tally.fingerprint + fingerprintOf(rows, binding.reads)) | 0;
    } else {
      const { stop } = tally;
      for (const result of operator.apply(rows)) {
        yield* this.run(result, plans, tally, ordinal, step + 1);
        if (tally.stop !== stop) break;
      }
    }
    tally.matched[step] = (tally.matched[step] ?? 0) + operator.matched;
    operator.matched = 0;
    tally.unknownIds += operator.takeUnknownIds?.() ?? 0;
  }
}

/** A sum, so that it is the same however the rows are divided. */
function fingerprintOf({ batch, points, times }: ValidRows, reads: Reads): number {
  let sum = 0;
  for (const column of reads.point
    ? []
    : new Set([0, reads.id ?? 0, ...(reads.values ?? []).flatMap(columnsOfRead)])) {
    const { dictionary, codes } = batch.texts(column);
    for (const code of codes) if (code !== NULL) sum = (sum + hashOfEntry(dictionary, code)) | 0;
  }
  for (const values of [points.x, points.y, ...(times ? [times] : [])]) {
    const words = new Int32Array(values.buffer, values.byteOffset, 2 * values.length);
    for (let at = 0; at < words.length; at += 2) {
      const mixed = Math.imul(words[at] ^ Math.imul(words[at + 1], 0x9e3779b1), 0x85ebca77);
      sum = (sum + (mixed ^ (mixed >>> 15))) | 0;
    }
  }
  return sum;
}
