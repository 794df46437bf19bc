import { withRoom } from '../base/arrays.js';
import { UsageError } from '../base/errors.js';
import { Matches, matchPiece, type Matcher } from '../geometry/matches.js';
import type { Attachment, Batch } from '../read/batch.js';
import type { HeldRows } from '../read/held-rows.js';
import type { Readings } from '../read/readings.js';
import { oneOf } from './arguments.js';
import type { RowStage } from './stage.js';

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

/** Turns a matcher's pairs into rows, a bounded piece at a time. */
export class JoinStage implements RowStage {
  matched = 0;
  private readonly matches = new Matches();
  private positions: Int32Array = new Int32Array(0);
  private heldRows: Int32Array = new Int32Array(0);
  private distances: Float64Array = new Float64Array(0);

  /** `metresPerUnit` is given if a distance column is wanted. */
  constructor(
    private readonly matcher: Matcher,
    private readonly held: HeldRows,
    private readonly join: Join,
    private readonly metresPerUnit?: number,
  ) {}

  *apply({ batch, points }: Readings): Generator<Batch> {
    let from = 0;
    do {
      const to = matchPiece(this.matcher, points, from, this.matches);
      const count = this.expand(from, to);
      const added: Attachment[] = [];
      if (writesPairs(this.join)) added.push({ held: this.held, rows: this.heldRows.subarray(0, count) });
      if (writesPairs(this.join) && this.metresPerUnit)
        added.push({ distances: this.distances.subarray(0, count) });
      yield batch.select(this.positions.subarray(0, count), added);
      from = to;
    } while (from < batch.count);
  }

  private expand(from: number, to: number): number {
    const { matches, metresPerUnit } = this;
    const { ends, held, distance } = matches;
    const room = matches.count + to - from;
    const positions = (this.positions = withRoom(this.positions, room));
    const heldRows = (this.heldRows = withRoom(this.heldRows, room));
    const distances = (this.distances = withRoom(this.distances, room));
    const { how, first } = this.join;
    const keepsUnmatched = how === 'left' || how === 'anti';
    const mostPairs = how === 'anti' ? 0 : first || how === 'semi' ? 1 : matches.count;
    let count = 0;
    let matched = 0;
    for (let point = from, pair = 0; point < to; pair = ends[point++]) {
      matched += +(ends[point] > pair);
      if (keepsUnmatched && ends[point] === pair) {
        positions[count] = point;
        heldRows[count] = -1;
        distances[count++] = NaN;
      }
      for (const end = Math.min(ends[point], pair + mostPairs); pair < end; pair++) {
        if (metresPerUnit !== undefined) distances[count] = distance[pair] / metresPerUnit;
        positions[count] = point;
        heldRows[count++] = held[pair];
      }
    }
    this.matched += matched;
    return count;
  }
}
