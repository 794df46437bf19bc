import { withRoom } from '../../base/arrays.js';

const MAX_SLOTS = 1 << 18;

/** The integers from `least` on that one part of a key may be. The last of its `size` places is NULL's. */
interface Span {
  least: number;
  size: number;
}

/**
 * Most keys are a few small integers, such as a zone and an hour. This gives each such key a slot in a plain array, so
 * that it needs hashing only the first time.
 */
export class DenseKeys {
  /** A key's number plus one, or 0. It is emptied when the spans widen. */
  table = new Int32Array(1);
  private readonly spans: Span[];
  private slots: Int32Array = new Int32Array(0);

  constructor(parts: number) {
    this.spans = Array.from({ length: parts }, () => ({ least: NaN, size: 1 }));
  }

  /** Each row's slot, or undefined if the keys are not of this kind. NaN is NULL. */
  slotsOf(columns: Float64Array[], count: number): Int32Array | undefined {
    const { spans } = this;
    const slots = (this.slots = withRoom(this.slots, count));
    for (;;) {
      slots.fill(0, 0, count);
      const misfit = columns.findIndex((values, part) => !addPart(values, spans[part], slots));
      if (misfit < 0) return slots;
      spans[misfit] = widened(spans[misfit], columns[misfit]);
      const size = spans.reduce((product, span) => product * span.size, 1);
      if (!(size <= MAX_SLOTS)) return undefined;
      this.table = new Int32Array(size);
    }
  }
}

/** Appends a digit to each slot's number. False if a value is not in the span. */
function addPart(values: Float64Array, { least, size }: Span, slots: Int32Array): boolean {
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    let place = (value - least) | 0;
    if (place + least !== value || place < 0 || place >= size - 1) {
      if (!Number.isNaN(value)) return false;
      place = size - 1;
    }
    slots[i] = Math.imul(slots[i], size) + place;
  }
  return true;
}

/** With room to spare, so that it widens seldom. Infinite if a value is no small integer. */
function widened({ least, size }: Span, values: Float64Array): Span {
  let [first, last] = size > 1 ? [least, least + size - 2] : [Infinity, -Infinity];
  const [firstBefore, lastBefore] = [first, last];
  for (const value of values) {
    if (Number.isNaN(value)) continue;
    if (!Number.isInteger(value) || Math.abs(value) > 2 ** 52) return { least, size: Infinity };
    first = Math.min(first, value);
    last = Math.max(last, value);
  }
  const spare = size >> 1;
  if (first < firstBefore) first -= spare;
  if (last > lastBefore) last += spare;
  return { least: first, size: last - first + 2 };
}
