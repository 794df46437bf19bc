/**
 * Among the keys from `first` to `last`, leaves no greater one before `rank` and no lesser after it. Any `order` is
 * moved along with them.
 */
export function quickselect(
  keys: Float64Array,
  rank: number,
  first: number,
  last: number,
  order?: Int32Array,
): void {
  for (let seed = last; first < last;) {
    // Rings, tracks and sorted values come in orders that defeat a pivot at a fixed place.
    seed = (Math.imul(seed, 1664525) + 1013904223) | 0;
    const pivot = keys[first + ((seed >>> 4) % (last - first + 1))];
    let low = first;
    let high = last;
    while (low <= high) {
      while (keys[low] < pivot) low++;
      while (keys[high] > pivot) high--;
      if (low > high) break;
      if (order) {
        const entry = order[low];
        order[low] = order[high];
        order[high] = entry;
      }
      const key = keys[low];
      keys[low++] = keys[high];
      keys[high--] = key;
    }
    if (rank <= high) last = high;
    else if (rank >= low) first = low;
    else return;
  }
}
