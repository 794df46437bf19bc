import { withRoom } from '../../base/arrays.js';
import type { Points } from '../box.js';

/** A matcher stops after the point that takes it past this many pairs, which bounds a join's memory. */
export const PAIRS_PER_PIECE = 1 << 15;

/** The held items that a run of points matched. The arrays are reused from piece to piece. */
export class Matches {
  count = 0;
  held: Int32Array = new Int32Array(2 * PAIRS_PER_PIECE);
  /** Beside `held`, from the matchers that measure. */
  distance: Float64Array = new Float64Array(2 * PAIRS_PER_PIECE);
  /** For each point of the run, by its position, where its pairs end. */
  ends: Int32Array = new Int32Array(0);

  begin(pointCount: number): void {
    this.count = 0;
    this.ends = withRoom(this.ends, pointCount);
  }

  reserve(pairs: number): void {
    if (this.count + pairs <= this.held.length) return;
    this.held = withRoom(this.held, this.count + pairs);
    this.distance = withRoom(this.distance, this.held.length);
  }
}

export interface TimedPoints extends Points {
  /** For a join with a time window. */
  times?: Float64Array;
}

export interface Matcher {
  /** Appends the pairs of point `i`, in output order. */
  match(points: TimedPoints, i: number, matches: Matches): void;
  /** A quicker way for some points from `from` on, or for none. It sets their `ends`, and returns where it stopped. */
  matchRun?(points: TimedPoints, from: number, matches: Matches): number;
}

/** Matches points from position `from` until a piece is full; returns the position to go on from. */
export function matchPiece(matcher: Matcher, points: TimedPoints, from: number, matches: Matches): number {
  matches.begin(points.x.length);
  const { ends } = matches;
  let i = from;
  while (i < points.x.length && matches.count < PAIRS_PER_PIECE) {
    const to = matcher.matchRun?.(points, i, matches) ?? i;
    if (to > i) {
      i = to;
    } else {
      matcher.match(points, i, matches);
      ends[i++] = matches.count;
    }
  }
  return i;
}
