import { sortedOrder } from '../base/radix-sort.js';
import { spanLength, type Span } from './neighbourhoods.js';

/** The bulk is the shortest span that holds this share of the points. */
const BULK_SHARE = 0.6;
/** Cells farther from the bulk than this many times its length are strays. */
const FENCE = 20;
/** Far points are a second area, not strays, if more than this share of all is spread over several places. */
const MAX_SCATTERED_SHARE = 0.1;
/** Strays matter if they make the cube at least this many times larger. */
const MIN_STRETCH = 4;
const SAMPLED_CELLS = 100_000;

type PointsInCell = (cell: number) => number;

export function spanOf(keys: Int32Array): Span {
  const span = { first: Infinity, last: -Infinity };
  for (let i = 0; i < keys.length; i++) {
    span.first = Math.min(span.first, keys[i]);
    span.last = Math.max(span.last, keys[i]);
  }
  return span;
}

/**
 * The spans of x and y without their strays, if those make the cube several times larger.
 * Many files write 0,0 for "unknown", so however many points are there, they do not say where the data is.
 */
export function areaWithoutStrays(x: Int32Array, y: Int32Array, points: PointsInCell): Span[] | undefined {
  const touchesZero = (key: number): boolean => key === 0 || key === -1;
  const located: PointsInCell = (cell) => (touchesZero(x[cell]) && touchesZero(y[cell]) ? 0 : points(cell));
  const core = coreOf([x, y], located);
  if (!core) return undefined;
  const isNearZero = core.every((span) => Math.max(span.first, -span.last) <= spanLength(span) + 2);
  return ifStretched([x, y], isNearZero ? coreOf([x, y], points) : core);
}

/** The span of time without its strays, if those make the cube several times larger. */
export function periodWithoutStrays(t: Int32Array, points: PointsInCell): Span | undefined {
  // No fence is nearer than this.
  if (spanLength(spanOf(t)) <= 2 * FENCE) return undefined;
  return ifStretched([t], coreOf([t], points))?.[0];
}

function ifStretched(axes: Int32Array[], core: Span[] | undefined): Span[] | undefined {
  if (!core) return undefined;
  const stretch = axes.reduce(
    (ratio, keys, axis) => (ratio * spanLength(spanOf(keys))) / spanLength(core[axis]),
    1,
  );
  return stretch >= MIN_STRETCH ? core : undefined;
}

/** The spans of the cells inside the fences; undefined if what is outside is too much to be strays. */
function coreOf(axes: Int32Array[], points: PointsInCell): Span[] | undefined {
  const fences = axes.map((keys) => fenceOf(keys, points));
  const core = axes.map(() => ({ first: Infinity, last: -Infinity }));
  let [all, strays] = [0, 0];
  // A placeholder such as -999,-999 puts any number of strays at one place. A majority vote finds that place.
  let [leader, lead] = [0, 0];
  const isAtLeader = (cell: number): boolean => axes.every((keys) => keys[cell] === keys[leader]);
  for (let cell = 0; cell < axes[0].length; cell++) {
    const count = points(cell);
    if (count === 0) continue;
    all += count;
    if (axes.some((keys, axis) => keys[cell] < fences[axis].first || keys[cell] > fences[axis].last)) {
      strays += count;
      lead += isAtLeader(cell) ? count : -count;
      if (lead < 0) [leader, lead] = [cell, -lead];
      continue;
    }
    for (let axis = 0; axis < axes.length; axis++) {
      core[axis].first = Math.min(core[axis].first, axes[axis][cell]);
      core[axis].last = Math.max(core[axis].last, axes[axis][cell]);
    }
  }
  let scattered = strays;
  for (let cell = 0; lead > 0 && cell < axes[0].length; cell++)
    if (isAtLeader(cell)) scattered -= points(cell);
  return strays < all && scattered <= MAX_SCATTERED_SHARE * all ? core : undefined;
}

function fenceOf(keys: Int32Array, points: PointsInCell): Span {
  const stride = Math.ceil(keys.length / SAMPLED_CELLS);
  const sample = Int32Array.from({ length: Math.ceil(keys.length / stride) }, (_, i) => keys[i * stride]);
  const order = sortedOrder(sample.length, [sample]);
  const pointsAt = (rank: number): number => points(order[rank] * stride);
  const needed = BULK_SHARE * order.reduce((sum, _, rank) => sum + pointsAt(rank), 0);
  let bulk = { first: -Infinity, last: Infinity };
  for (let from = 0, to = 0, inside = 0; to < order.length; to++) {
    inside += pointsAt(to);
    for (; inside > needed; inside -= pointsAt(from++)) {
      const [first, last] = [sample[order[from]], sample[order[to]]];
      if (last - first < bulk.last - bulk.first) bulk = { first, last };
    }
  }
  const margin = FENCE * (spanLength(bulk) + 1);
  return { first: bulk.first - margin, last: bulk.last + margin };
}
