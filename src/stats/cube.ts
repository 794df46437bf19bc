import { gather, withRoom } from '../base/arrays.js';
import { sortedOrder } from '../base/radix-sort.js';
import { ExactSums, type SumsState } from './exact-sums.js';

export interface CellKeys {
  x: Int32Array;
  y: Int32Array;
  t: Int32Array;
}

export interface CubeState extends CellKeys {
  sums: SumsState;
}

/** The occupied cells, sorted by x, y and t. */
export interface Cells extends CellKeys {
  value: Float64Array;
}

/** Totals per cell of a space-time grid, in a hash table of typed arrays: only occupied cells cost memory. */
export class Cube {
  size = 0;
  /** x, y and t of each cell in turn. */
  private keys: Int32Array = new Int32Array(3 * 1024);
  /** Open addressing; holds a cell's number plus one. */
  private table = new Int32Array(2048);
  private readonly sums = new ExactSums(1024);

  add(x: number, y: number, t: number, value: number): void {
    this.sums.add(this.cellAt(x, y, t), value);
  }

  merge({ x, y, t, sums }: CubeState): void {
    this.sums.merge(sums, (i) => this.cellAt(x[i], y[i], t[i]));
  }

  state(): CubeState {
    return { ...this.keyColumns(), sums: this.sums.state(this.size) };
  }

  cells(): Cells {
    const keys = this.keyColumns();
    const order = orderOfCells(keys);
    const value = new Float64Array(this.size);
    for (let i = 0; i < this.size; i++) value[i] = this.sums.total(order[i]);
    [keys.x, keys.y, keys.t].forEach((column, axis) => {
      for (let i = 0; i < this.size; i++) column[i] = this.keys[3 * order[i] + axis];
    });
    return { ...keys, value };
  }

  private keyColumns(): CellKeys {
    const [x, y, t] = [0, 1, 2].map((axis) => {
      const column = new Int32Array(this.size);
      for (let i = 0; i < this.size; i++) column[i] = this.keys[3 * i + axis];
      return column;
    });
    return { x, y, t };
  }

  private cellAt(x: number, y: number, t: number): number {
    const { table, keys } = this;
    const mask = table.length - 1;
    let slot = hash(x, y, t) & mask;
    for (; table[slot] !== 0; slot = (slot + 1) & mask) {
      const cell = table[slot] - 1;
      if (keys[3 * cell] === x && keys[3 * cell + 1] === y && keys[3 * cell + 2] === t) return cell;
    }
    const cell = this.size++;
    table[slot] = this.size;
    keys[3 * cell] = x;
    keys[3 * cell + 1] = y;
    keys[3 * cell + 2] = t;
    if (3 * this.size === keys.length) this.grow();
    return cell;
  }

  private grow(): void {
    const keys = (this.keys = withRoom(this.keys, 6 * this.size));
    const table = (this.table = new Int32Array(4 * this.size));
    this.sums.grow(2 * this.size);
    const mask = table.length - 1;
    for (let cell = 0; cell < this.size; cell++) {
      let slot = hash(keys[3 * cell], keys[3 * cell + 1], keys[3 * cell + 2]) & mask;
      while (table[slot] !== 0) slot = (slot + 1) & mask;
      table[slot] = cell + 1;
    }
  }
}

/** The same cells in sorted order, which no longer depends on the order in which they were met. */
export function sortedState(state: CubeState): CubeState {
  const order = orderOfCells(state);
  const { high, low } = state.sums;
  const termsOf = new Map(state.sums.rest);
  const rest: SumsState['rest'] = [];
  order.forEach((cell, position) => {
    const terms = termsOf.get(cell);
    if (terms) rest.push([position, terms]);
  });
  return {
    x: gather(state.x, order),
    y: gather(state.y, order),
    t: gather(state.t, order),
    sums: { high: gather(high, order), low: gather(low, order), rest },
  };
}

function orderOfCells({ x, y, t }: CellKeys): Int32Array {
  return sortedOrder(x.length, [x, y, t]);
}

function hash(x: number, y: number, t: number): number {
  const mixed = Math.imul(x, 0x9e3779b1) ^ Math.imul(y, 0x85ebca77) ^ Math.imul(t, 0xc2b2ae3d);
  const spread = Math.imul(mixed ^ (mixed >>> 15), 0x2c1b3c6d);
  return spread ^ (spread >>> 13);
}
