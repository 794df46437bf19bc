import { gather, withRoom } from '../../base/arrays.js';
import { quickselect } from '../../base/quickselect.js';
import type { NumberVector } from '../vector.js';
import type { Aggregate, Retype } from './aggregate.js';

export interface QuantileState {
  groups: Int32Array;
  values: Float64Array;
}

/** Holds every value with its group, and interpolates between the two that are nearest the fraction. */
export class Quantile implements Aggregate<QuantileState> {
  private groups: Int32Array = new Int32Array(0);
  private values: Float64Array = new Float64Array(0);
  private count = 0;
  private size = 0;
  private results: Float64Array | undefined;

  /** Times are rounded, as they have no fractions of a millisecond. */
  constructor(
    private readonly fraction: number,
    private readonly isRounded: boolean,
  ) {}

  get byteLength(): number {
    return 12 * (this.count + this.size);
  }

  grow(groups: number): void {
    this.size = groups;
  }

  add(groups: Int32Array, { values }: NumberVector): void {
    this.groups = withRoom(this.groups, this.count + groups.length);
    this.values = withRoom(this.values, this.count + groups.length);
    this.results = undefined;
    for (let i = 0; i < groups.length; i++) {
      this.groups[this.count] = groups[i];
      this.values[this.count] = values[i];
      this.count += +!Number.isNaN(values[i]);
    }
  }

  state(): QuantileState {
    return { groups: this.groups.slice(0, this.count), values: this.values.slice(0, this.count) };
  }

  merge(groups: Int32Array, state: QuantileState, retype: Retype): void {
    this.add(gather(groups, state.groups), retype(state, true) as NumberVector);
  }

  result(groups: Int32Array): NumberVector {
    return { values: gather((this.results ??= this.quantiles()), groups) };
  }

  private quantiles(): Float64Array {
    const { groups, values, count, size } = this;
    const starts = new Int32Array(size + 1);
    for (let i = 0; i < count; i++) starts[groups[i]]++;
    for (let group = 1; group <= size; group++) starts[group] += starts[group - 1];
    const byGroup = new Float64Array(count);
    for (let i = 0; i < count; i++) byGroup[--starts[groups[i]]] = values[i];
    const results = new Float64Array(size).map((_, group) =>
      quantileOf(byGroup, starts[group], starts[group + 1], this.fraction),
    );
    return this.isRounded ? results.map(Math.round) : results;
  }
}

function quantileOf(values: Float64Array, start: number, end: number, fraction: number): number {
  if (start === end) return NaN;
  const rank = fraction * (end - start - 1);
  const weight = rank - Math.floor(rank);
  const at = start + Math.floor(rank);
  quickselect(values, at, start, end - 1);
  if (weight === 0) return values[at];
  let next = Infinity;
  for (let i = at + 1; i < end; i++) next = Math.min(next, values[i]);
  return next === values[at] ? next : values[at] * (1 - weight) + next * weight;
}
