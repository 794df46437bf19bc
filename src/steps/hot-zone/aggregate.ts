import { sequence, withRoom } from '../../base/arrays.js';
import { Sum } from '../../expression/aggregates/sum.js';
import { Matches } from '../../geometry/search/matches.js';
import type { ValidRows } from '../../read/check/check-rows.js';
import type { SumsState } from '../../stats/exact-sums.js';
import type { Report } from '../../write/report.js';
import { isZones, type Held } from '../held/kinds.js';
import { byDistance, type RowMatcher } from '../joins/matchers.js';
import type { Aggregate } from '../step.js';
import { zoneMatcher } from '../held/zone-matching.js';
import { measuredColumns, type HotZoneStep } from './options.js';
import { zoneReport } from './report.js';

export interface ZoneTotals {
  counts: Float64Array;
  /** For each measured column: the sums, and how many values went into each. */
  sums: SumsState[];
  present: Float64Array[];
  /** The points that counted for no zone. Partials of the first release do not know. */
  unplaced?: number;
}

export class HotZone implements Aggregate<ZoneTotals> {
  matched = 0;
  readonly size: number;
  private matcher: RowMatcher | undefined;
  private readonly matches = new Matches();
  private pairValues: Float64Array = new Float64Array(0);
  private counts: Float64Array;
  private measures: Sum[];
  private unplaced: number | undefined = 0;

  constructor(private readonly step: HotZoneStep<Held>) {
    this.size = step.held.rows.count;
    this.counts = new Float64Array(this.size);
    this.measures = this.emptyMeasures();
  }

  add(rows: ValidRows): void {
    const { matches, counts } = this;
    this.matcher ??= matcherOf(this.step);
    for (let from = 0, to; from < rows.batch.count; from = to) {
      to = this.matcher.matchPiece(rows, from, matches);
      countPairs(matches, counts);
      this.matched += matches.count;
      if (this.unplaced !== undefined) this.unplaced += countUnmatched(matches, from, to);
      for (const [i, measure] of this.measures.entries()) {
        this.pairValues = withRoom(this.pairValues, matches.count);
        spreadOverPairs(matches, from, to, rows.numbers[i], this.pairValues);
        measure.add(matches.held.subarray(0, matches.count), { values: this.pairValues });
      }
    }
  }

  takeUnknownIds(): number {
    return this.matcher?.ids?.takeUnknown() ?? 0;
  }

  drain(): ZoneTotals {
    const { counts, unplaced } = this;
    const states = this.measures.map((measure) => measure.state());
    this.counts = new Float64Array(this.size);
    this.measures = this.emptyMeasures();
    this.unplaced = 0;
    return {
      counts,
      sums: states.map((state) => state.sums),
      present: states.map((state) => state.counts),
      unplaced,
    };
  }

  merge({ counts, sums, present, unplaced }: ZoneTotals): void {
    counts.forEach((count, zone) => (this.counts[zone] += count));
    this.measures.forEach((measure, i) => {
      measure.merge(sequence(this.size), { sums: sums[i], counts: present[i] });
    });
    this.unplaced =
      unplaced === undefined || this.unplaced === undefined ? undefined : this.unplaced + unplaced;
  }

  finish(): Report {
    return zoneReport(this.step, this.counts, this.measures, this.unplaced);
  }

  private emptyMeasures(): Sum[] {
    return measuredColumns(this.step.parameters).map(() => {
      const sum = new Sum();
      sum.grow(this.size);
      return sum;
    });
  }
}

function matcherOf({ held, parameters: { within } }: HotZoneStep<Held>): RowMatcher {
  return isZones(held)
    ? zoneMatcher(held)
    : byDistance(held, { distance: within?.length ?? 0, firstOnly: false, measure: false, inAnyOrder: true });
}

function countPairs({ held, count }: Matches, counts: Float64Array): void {
  for (let pair = 0; pair < count; pair++) counts[held[pair]]++;
}

function countUnmatched({ ends }: Matches, from: number, to: number): number {
  let count = 0;
  for (let point = from, pair = 0; point < to; pair = ends[point++]) count += +(ends[point] === pair);
  return count;
}

/** Gives each pair the value of its point. */
function spreadOverPairs(
  { ends }: Matches,
  from: number,
  to: number,
  values: Float64Array,
  into: Float64Array,
): void {
  for (let point = from, pair = 0; point < to; point++)
    while (pair < ends[point]) into[pair++] = values[point];
}
