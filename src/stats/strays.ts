import { sortedOrder } from '../base/radix-sort.js';
import { spanLength, type Span } from './neighbourhoods.js';

/** Cells farther from the middle half of the points than this many times its width are strays. */
const FENCE = 20;
const SAMPLED_CELLS = 100_000;

export function spanOf(keys: Int32Array): Span {
  const span = { first: Infinity, last: -Infinity };
  for (let i = 0; i < keys.length; i++) {
    span.first = Math.min(span.first, keys[i]);
    span.last = Math.max(span.last, keys[i]);
  }
  return span;
}

/**
 * The span of each axis without its strays, if there are few and they make the cube several times larger.
 * `points` gives the number of points in a cell.
 */
export function spansWithoutStrays(axes: Int32Array[], points: (cell: number) => number): Span[] | undefined {
  const fences = axes.map((keys) => fenceOf(keys, points));
  const core = axes.map(() => ({ first: Infinity, last: -Infinity }));
  let [all, strays] = [0, 0];
  for (let cell = 0; cell < axes[0].length; cell++) {
    all += points(cell);
    if (axes.some((keys, axis) => keys[cell] < fences[axis].first || keys[cell] > fences[axis].last)) {
      strays += points(cell);
      continue;
    }
    for (let axis = 0; axis < axes.length; axis++) {
      core[axis].first = Math.min(core[axis].first, axes[axis][cell]);
      core[axis].last = Math.max(core[axis].last, axes[axis][cell]);
    }
  }
  if (strays === 0 || strays === all || strays > Math.max(all / 10, 1)) return undefined;
  const stretch = axes.reduce(
    (ratio, keys, axis) => (ratio * spanLength(spanOf(keys))) / spanLength(core[axis]),
    1,
  );
  return stretch >= 4 ? core : undefined;
}

function fenceOf(keys: Int32Array, points: (cell: number) => number): Span {
  const stride = Math.ceil(keys.length / SAMPLED_CELLS);
  const sample = Int32Array.from({ length: Math.ceil(keys.length / stride) }, (_, i) => keys[i * stride]);
  const order = sortedOrder(sample.length, [sample]);
  const all = order.reduce((sum, i) => sum + points(i * stride), 0);
  const quantile = (passed: (seen: number) => boolean): number => {
    let seen = 0;
    return sample[order.find((i) => passed((seen += points(i * stride)))) ?? 0];
  };
  const [first, last] = [quantile((seen) => seen > all / 4), quantile((seen) => seen >= (3 * all) / 4)];
  const margin = FENCE * (last - first + 2);
  return { first: first - margin, last: last + margin };
}
