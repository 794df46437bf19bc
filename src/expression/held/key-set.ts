import { gather, withRoom } from '../../base/arrays.js';
import { NULL, type Texts } from '../../table/texts.js';
import { perEntry } from '../entries.js';
import type { NumberVector, ScalarVector } from '../vector.js';
import { DenseKeys } from './dense-keys.js';
import { HashSlots, mix } from './hash-slots.js';
import { TextSet } from './text-set.js';

/** A text is one word, its number in a set. A number is three: the halves of its double, and its remainder. */
const NUMBER_WORDS = 3;
/** Upper halves that no finite double has. They mark NULL, and a text among numbers. */
const NULL_MARK = 0x7ff80000;
const TEXT_MARK = 0x7ff80001;

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

interface Part {
  isText: boolean;
  /** Where the part starts in a key's words. */
  offset: number;
  set: TextSet;
  numbersOf: (texts: Texts) => Float64Array;
}

/** Distinct keys of one or more values each, numbered in the order in which they came. NULL equals NULL. */
export class KeySet {
  count = 0;
  private readonly parts: Part[];
  private readonly width: number;
  private words: Int32Array = new Int32Array(0);
  private readonly table = new HashSlots((key) => hashOf(this.words, key * this.width, this.width));
  /** Until the keys turn out to be of another kind. */
  private dense: DenseKeys | undefined;

  /** `areTexts` says for each value of a key whether it is text. */
  constructor(areTexts: boolean[]) {
    let width = 0;
    this.parts = areTexts.map((isText) => {
      const set = new TextSet();
      const offset = width;
      width += isText ? 1 : NUMBER_WORDS;
      return { isText, offset, set, numbersOf: perEntry((dictionary, code) => set.add(dictionary, code)) };
    });
    this.width = width;
    this.dense = new DenseKeys(areTexts.length);
  }

  get byteLength(): number {
    const own = 4 * this.width * this.count + this.table.slots.byteLength;
    return this.parts.reduce((sum, { set }) => sum + set.byteLength, own);
  }

  /** The number of each row's key. */
  add(vectors: ScalarVector[], rowCount: number): Int32Array {
    const { dense, parts } = this;
    // From here on, a text is its number in the part's set.
    const columns = vectors.map((vector, i): NumberVector =>
      'codes' in vector ? { values: parts[i].numbersOf(vector) } : vector,
    );
    if (!dense || columns.some(({ remainders, others }) => remainders ?? others))
      return this.addByHash(columns, rowCount);
    const slots = dense.slotsOf(
      columns.map(({ values }) => values),
      rowCount,
    );
    if (!slots) {
      this.dense = undefined;
      return this.addByHash(columns, rowCount);
    }
    const { table } = dense;
    const keys = new Int32Array(rowCount);
    const unknown = lookUp(table, slots, keys);
    if (unknown.length === 0) return keys;
    const found = this.addByHash(
      columns.map(({ values }) => ({ values: gather(values, unknown) })),
      unknown.length,
    );
    unknown.forEach((row, i) => (table[slots[row]] = (keys[row] = found[i]) + 1));
    return keys;
  }

  private addByHash(columns: NumberVector[], rowCount: number): Int32Array {
    const { width, table } = this;
    const rows = new Int32Array(width * rowCount);
    this.parts.forEach((part, i) => {
      if (part.isText) encodeTexts(part, columns[i].values, rows, width);
      else encodeNumbers(part, columns[i], rows, width);
    });
    const words = (this.words = withRoom(this.words, width * (this.count + rowCount)));
    const keys = new Int32Array(rowCount);
    for (let row = 0, at = 0; row < rowCount; row++, at += width) {
      const hash = hashOf(rows, at, width);
      let slot = table.candidate(hash, hash);
      while (table.itemAt(slot) >= 0 && !areEqual(rows, at, words, table.itemAt(slot) * width, width))
        slot = table.candidate(hash, slot + 1);
      keys[row] = table.itemAt(slot);
      if (keys[row] >= 0) continue;
      for (let i = 0; i < width; i++) words[this.count * width + i] = rows[at + i];
      table.fill(slot, (keys[row] = this.count++), hash);
    }
    return keys;
  }

  /** One value of each of the given keys. */
  values(index: number, keys: Int32Array): ScalarVector {
    const { words, width } = this;
    const { isText, offset, set } = this.parts[index];
    const dictionary = set.texts.dictionary();
    if (isText) return { dictionary, codes: keys.map((key) => words[key * width + offset]) };
    const vector: NumberVector = { values: new Float64Array(keys.length) };
    for (let i = 0; i < keys.length; i++) {
      const at = keys[i] * width + offset;
      halves[0] = words[at];
      halves[1] = words[at + 1];
      vector.values[i] = halves[1] === TEXT_MARK ? NaN : double[0];
      if (words[at + 2] !== 0) (vector.remainders ??= new Float64Array(keys.length))[i] = words[at + 2];
      if (halves[1] === TEXT_MARK)
        (vector.others ??= { dictionary, codes: new Int32Array(keys.length).fill(NULL) }).codes[i] =
          halves[0];
    }
    return vector;
  }
}

/** Writes the keys that `table` knows, and returns the other rows. */
function lookUp(table: Int32Array, slots: Int32Array, keys: Int32Array): Int32Array {
  const unknown: number[] = [];
  for (let row = 0; row < keys.length; row++) if ((keys[row] = table[slots[row]] - 1) < 0) unknown.push(row);
  return Int32Array.from(unknown);
}

function encodeTexts({ offset }: Part, numbers: Float64Array, rows: Int32Array, width: number): void {
  for (let i = 0; i < numbers.length; i++)
    rows[i * width + offset] = Number.isNaN(numbers[i]) ? NULL : numbers[i];
}

function encodeNumbers(
  { offset, numbersOf }: Part,
  vector: NumberVector,
  rows: Int32Array,
  width: number,
): void {
  const { values, remainders, others } = vector;
  const textNumbers = others && numbersOf(others);
  for (let i = 0, at = offset; i < values.length; i++, at += width) {
    if (!Number.isNaN(values[i])) {
      // Adding zero makes -0 the same as 0.
      double[0] = values[i] + 0;
      rows[at] = halves[0];
      rows[at + 1] = halves[1];
      if (remainders) rows[at + 2] = remainders[i];
    } else if (textNumbers && !Number.isNaN(textNumbers[i])) {
      rows[at] = textNumbers[i];
      rows[at + 1] = TEXT_MARK;
    } else {
      rows[at + 1] = NULL_MARK;
    }
  }
}

function hashOf(words: Int32Array, at: number, width: number): number {
  let hash = 0;
  for (let i = 0; i < width; i++) hash = (Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d) + words[at + i]) | 0;
  return mix(hash);
}

function areEqual(a: Int32Array, aAt: number, b: Int32Array, bAt: number, width: number): boolean {
  for (let i = 0; i < width; i++) if (a[aAt + i] !== b[bAt + i]) return false;
  return true;
}
