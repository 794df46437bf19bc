import { freshSequence, sharedArray } from '../../base/arrays.js';
import { quickselect } from '../../base/quickselect.js';
import type { Place } from '../space.js';

/*
 * Binary trees of boxes in a space's three dimensions. Flatbush has only two, and one index for each of thousands
 * of time slices would cost more than these do. A box is six numbers: its lowest corner, then its highest.
 */

export const MAX_LEAF_SIZE = 6;

/** A node covers a range of the entries in tree order. Its first child follows it, and has the first half. */
export interface BoxTrees {
  boxes: Float64Array;
  secondChild: Int32Array;
  roots: Int32Array;
  /** Tree t has the entries from `starts[t]` up to `starts[t + 1]`. */
  starts: Int32Array;
}

/** Builds a tree for each range of `starts`. `order` gives the entry at each position of tree order. */
export function buildBoxTrees(entries: Float64Array, starts: Int32Array): BoxTrees & { order: Int32Array } {
  const order = freshSequence(entries.length / 6);
  const roots = sharedArray(Int32Array, starts.length - 1);
  const maxNodes = Math.ceil((4 * order.length) / MAX_LEAF_SIZE) + roots.length;
  const boxes = sharedArray(Float64Array, 6 * maxNodes);
  const secondChild = sharedArray(Int32Array, maxNodes);
  const keys = new Float64Array(order.length);
  let nodes = 0;
  const build = (from: number, to: number): number => {
    const node = nodes++;
    const box = boxes.subarray(6 * node, 6 * node + 6);
    enclose(entries, order, from, to, box);
    if (to - from <= MAX_LEAF_SIZE) return node;
    fillCentres(entries, order, from, to, widestAxis(box), keys);
    const middle = (from + to) >> 1;
    quickselect(keys, middle, from, to - 1, order);
    build(from, middle);
    secondChild[node] = build(middle, to);
    return node;
  };
  for (let tree = 0; tree < roots.length; tree++) roots[tree] = build(starts[tree], starts[tree + 1]);
  return { boxes, secondChild, roots, starts, order };
}

/** The square of the shortest chord from a place to a box. */
export function squareToBox({ position }: Place, boxes: Float64Array, box: number): number {
  const at = 6 * box;
  const x = beyond(boxes[at] - position[0], position[0] - boxes[at + 3]);
  const y = beyond(boxes[at + 1] - position[1], position[1] - boxes[at + 4]);
  const z = beyond(boxes[at + 2] - position[2], position[2] - boxes[at + 5]);
  return x * x + y * y + z * z;
}

/** Whichever is positive, or 0, without a branch to mispredict. */
function beyond(below: number, above: number): number {
  return (below + Math.abs(below) + (above + Math.abs(above))) * 0.5;
}

export function diagonalOf(boxes: Float64Array, box: number): number {
  const at = 6 * box;
  return Math.hypot(boxes[at + 3] - boxes[at], boxes[at + 4] - boxes[at + 1], boxes[at + 5] - boxes[at + 2]);
}

function enclose(
  entries: Float64Array,
  order: Int32Array,
  from: number,
  to: number,
  box: Float64Array,
): void {
  box.fill(Infinity, 0, 3).fill(-Infinity, 3);
  for (let i = from; i < to; i++) {
    for (let axis = 0, at = 6 * order[i]; axis < 3; axis++) {
      if (entries[at + axis] < box[axis]) box[axis] = entries[at + axis];
      if (entries[at + axis + 3] > box[axis + 3]) box[axis + 3] = entries[at + axis + 3];
    }
  }
}

function widestAxis(box: Float64Array): number {
  const [x, y, z] = [box[3] - box[0], box[4] - box[1], box[5] - box[2]];
  return z > x && z > y ? 2 : +(y > x);
}

function fillCentres(
  entries: Float64Array,
  order: Int32Array,
  from: number,
  to: number,
  axis: number,
  centres: Float64Array,
): void {
  for (let i = from; i < to; i++)
    centres[i] = entries[6 * order[i] + axis] / 2 + entries[6 * order[i] + axis + 3] / 2;
}
