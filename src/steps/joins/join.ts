import { gather, withRoom } from '../../base/arrays.js';
import { UsageError } from '../../base/errors.js';
import { Matches } from '../../geometry/search/matches.js';
import type { Reads, ValidRows } from '../../read/check/check-rows.js';
import { HeldRowSet } from '../../read/held/row-set.js';
import { rowSetOf } from '../../table/array-columns.js';
import { Batch, type Slice } from '../../table/batch.js';
import { withDistinctNames } from '../../table/names.js';
import { oneOf } from '../arguments.js';
import type { Scope } from '../binding/scope.js';
import type { Held, HeldPlaces } from '../held/kinds.js';
import { DISTANCE_FIELD, distanceSlice } from './distance-column.js';
import type { StepInput } from '../binding/input.js';
import type { RowMatcher } from './matchers.js';
import { originField } from '../binding/origin.js';
import type { Binding, RowOperator } from '../step.js';
import { timeKindOf, windowHints } from './window-hints.js';

export const JOIN_KINDS = ['inner', 'left', 'semi', 'anti'] as const;

export interface JoinOptions {
  /**
   * `inner` (the default) gives a row per pair; `left` also keeps points without a match. `semi` and `anti`
   * keep only the point's own row, if it has a match or if it has none.
   */
  how?: (typeof JOIN_KINDS)[number];
  /** Keep one match for each point. */
  first?: boolean;
}

export type Join = Required<JoinOptions>;

export function parseJoin({ how = 'inner', first = false }: JoinOptions, withDistance = false): Join {
  const join = { how: oneOf(how, JOIN_KINDS, '--how'), first };
  if (withDistance && !writesPairs(join))
    throw new UsageError(`--how ${how} writes no pairs, so it has no distance to add`);
  return join;
}

export function writesPairs({ how }: Join): boolean {
  return how === 'inner' || how === 'left';
}

interface JoinStep {
  kind: string;
  held: Held;
  join: Join;
}

/** The rows that a join makes. */
export function joinedScope({ held, join }: JoinStep, input: StepInput, withDistance = false): Scope {
  if (!writesPairs(join)) return input.joined([]);
  const scope = input.joined([...held.rows.fields, ...(withDistance ? [DISTANCE_FIELD] : [])]);
  if (!held.featureIds) return scope;
  // `@id` stays the streamed feature's, if that has one.
  const { hidden } = scope.schema;
  const taken = scope.file?.idColumn === undefined ? hidden : [...hidden, originField('@id')];
  const added = withDistinctNames(taken, held.featureIds.fields);
  return { ...scope, schema: { ...scope.schema, hidden: [...hidden, ...added] } };
}

/** For a join that measures distances, and with a window compares times too. */
export function bindDistanceJoin(
  step: JoinStep & { held: HeldPlaces },
  input: StepInput,
  { isGeodesic, withDistance }: { isGeodesic: boolean; withDistance: boolean },
): { binding: Binding; output: Scope } {
  const reads: Reads = { point: input.point(isGeodesic), isGeodesic };
  const { index, timeKind } = step.held;
  if ('slices' in index && index.slices) {
    reads.time = { ...input.time(', or leave out --window'), ...input.timeOptions };
    const kinds = { held: timeKind, streamed: timeKindOf(input.sampled, reads.time) };
    input.warn(windowHints(kinds, index.slices, input.timeOptions.zone));
  }
  return { binding: { reads }, output: joinedScope(step, input, withDistance) };
}

export function identifyJoin({ kind, join }: JoinStep, heldDigest: string): string {
  return `${kind} <${heldDigest}> --how ${join.how}${join.first ? ' --first' : ''}`;
}

/** Turns a matcher's pairs into rows, a bounded piece at a time. */
export class JoinOperator implements RowOperator {
  matched = 0;
  private readonly held: HeldRowSet;
  private readonly featureIds: HeldRowSet | undefined;
  private readonly matches = new Matches();
  private positions: Int32Array = new Int32Array(0);
  private pairs: Int32Array = new Int32Array(0);

  /** `metresPerUnit` is given if a distance column is wanted. */
  constructor(
    private readonly matcher: RowMatcher,
    { rows, featureIds }: Held,
    private readonly join: Join,
    private readonly metresPerUnit?: number,
    private readonly isOnlyCounted = false,
  ) {
    this.held = new HeldRowSet(rows);
    this.featureIds = featureIds && new HeldRowSet(featureIds);
  }

  takeUnknownIds(): number {
    return this.matcher.ids?.takeUnknown() ?? 0;
  }

  *apply(rows: ValidRows): Generator<Batch> {
    const { batch } = rows;
    let from = 0;
    do {
      const to = this.matcher.matchPiece(rows, from, this.matches);
      this.matched += this.matches.count;
      yield this.rowsOf(batch, from, to);
      from = to;
    } while (from < batch.count);
  }

  private rowsOf(batch: Batch, from: number, to: number): Batch {
    const { matches, join, metresPerUnit } = this;
    const { how, first } = join;
    this.positions = withRoom(this.positions, matches.count + to - from);
    let rows = matches.held.subarray(0, matches.count);
    let distances = matches.distance.subarray(0, matches.count);
    let { count } = matches;
    if (how === 'inner' && !first) {
      if (this.isOnlyCounted) return Batch.of(rowSetOf(count, []));
      listPoints(matches.ends, from, to, this.positions);
    } else {
      this.pairs = withRoom(this.pairs, this.positions.length);
      const maxPairs = how === 'anti' ? 0 : first || how === 'semi' ? 1 : count;
      count = listSome(
        matches.ends,
        from,
        to,
        maxPairs,
        how === 'left' || how === 'anti',
        this.positions,
        this.pairs,
      );
      // The pair after the last stands for "no match".
      matches.reserve(1);
      matches.held[matches.count] = -1;
      matches.distance[matches.count] = NaN;
      const pairs = this.pairs.subarray(0, writesPairs(join) ? count : 0);
      [rows, distances] = [gather(matches.held, pairs), gather(matches.distance, pairs)];
    }
    const own = batch.select(this.positions.subarray(0, count));
    if (!writesPairs(join)) return own;
    const added: Slice[] = [{ set: this.held, rows }];
    if (metresPerUnit)
      added.push(
        distanceSlice(
          metresPerUnit === 1 ? distances.slice() : distances.map((metres) => metres / metresPerUnit),
        ),
      );
    const hidden = this.featureIds && [...own.hidden, { set: this.featureIds, rows }];
    return own.withSlices([...own.slices, ...added], hidden);
  }
}

/** The point of every pair. */
function listPoints(ends: Int32Array, from: number, to: number, positions: Int32Array): void {
  for (let point = from, pair = 0; point < to; point++) {
    for (const end = ends[point]; pair < end; pair++) positions[pair] = point;
  }
}

/** The point and the pair of each row, with up to `maxPairs` rows for a point. Returns the number of rows. */
function listSome(
  ends: Int32Array,
  from: number,
  to: number,
  maxPairs: number,
  keepsUnmatched: boolean,
  positions: Int32Array,
  pairs: Int32Array,
): number {
  let count = 0;
  for (let point = from, pair = 0; point < to; pair = ends[point++]) {
    if (keepsUnmatched && ends[point] === pair) {
      positions[count] = point;
      pairs[count++] = ends[to - 1];
    }
    for (const end = Math.min(ends[point], pair + maxPairs); pair < end; pair++) {
      positions[count] = point;
      pairs[count++] = pair;
    }
  }
  return count;
}
