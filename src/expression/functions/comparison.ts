import { NULL, textsOf, type Texts } from '../../table/texts.js';
import { perEntry } from '../entries.js';
import { isNull, type Constant, type Expression } from '../expression.js';
import { TextSet } from '../held/text-set.js';
import { doubles, inKernel } from '../scratch.js';
import { compareEntries, type NumberVector, type ScalarVector } from '../vector.js';
import type { FunctionDefinition, Kernel } from './definition.js';

/** What a comparison gives for NULL, and if its left side is less, equal or greater. */
type Outcomes = Float64Array;

const outcomes = (less: number, equal: number, greater: number): Outcomes =>
  Float64Array.of(NaN, less, equal, greater);

export const OUTCOMES = {
  '=': outcomes(0, 1, 0),
  '!=': outcomes(1, 0, 1),
  '<': outcomes(1, 0, 0),
  '<=': outcomes(1, 1, 0),
  '>': outcomes(0, 0, 1),
  '>=': outcomes(0, 1, 1),
};

export function compare(a: ScalarVector, b: ScalarVector, table: Outcomes): NumberVector {
  return {
    values: 'codes' in a ? compareTexts(a, b as Texts, table) : compareNumbers(a, b as NumberVector, table),
  };
}

function compareNumbers(left: NumberVector, right: NumberVector, table: Outcomes): Float64Array {
  const [a, b] = [left.values, right.values];
  const results = inKernel('compareNumbers', a, b, table[1], table[2], table[3]);
  if (!left.remainders && !right.remainders) return results;
  for (let i = 0; i < a.length; i++) {
    if (a[i] === b[i])
      results[i] = table[2 + Math.sign((left.remainders?.[i] ?? 0) - (right.remainders?.[i] ?? 0))];
  }
  return results;
}

function compareTexts(a: Texts, b: Texts, table: Outcomes): Float64Array {
  const results = doubles(a.codes.length);
  for (let i = 0; i < results.length; i++) {
    if (a.codes[i] === NULL || b.codes[i] === NULL) results[i] = NaN;
    else
      results[i] = table[2 + Math.sign(compareEntries(a.dictionary, a.codes[i], b.dictionary, b.codes[i]))];
  }
  return results;
}

/** Compares the four bytes at each end without a branch, which on scattered values would be mispredicted. */
function matchText(
  { dictionary: { bytes, spans }, codes }: Texts,
  wanted: Buffer,
  same: number,
  other: number,
): Float64Array {
  const results = doubles(codes.length);
  const answers = Float64Array.of(other, same);
  const { length } = wanted;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const hasWords = length >= 4 && bytes.length >= length;
  const head = hasWords ? wanted.readInt32LE(0) : 0;
  const tail = hasWords ? wanted.readInt32LE(length - 4) : 0;
  for (let i = 0; i < codes.length; i++) {
    const code = codes[i];
    if (code === NULL) {
      results[i] = NaN;
      continue;
    }
    let difference = (spans[2 * code + 1] - spans[2 * code]) ^ length;
    // A text of another length is read from the start of the bytes, where there is certainly enough to read.
    const start = spans[2 * code] & (+(difference !== 0) - 1);
    if (hasWords) {
      difference |= (view.getInt32(start, true) ^ head) | (view.getInt32(start + length - 4, true) ^ tail);
      for (let at = 4; at < length - 4 && difference === 0; at++) difference = bytes[start + at] ^ wanted[at];
    } else for (let at = 0; at < length; at++) difference |= bytes[start + at] ^ wanted[at];
    results[i] = answers[+(difference === 0)];
  }
  return results;
}

function comparison(table: Outcomes): FunctionDefinition {
  const create = ([, right]: Expression[]): Kernel => {
    if (right.kind !== 'constant' || typeof right.value !== 'string')
      return (a: ScalarVector, b: ScalarVector) => compare(a, b, table);
    const own = textsOf([right.value]).dictionary;
    const [, less, equal, greater] = table;
    if (less === greater) return (texts: Texts) => ({ values: matchText(texts, own.bytes, equal, less) });
    const test = perEntry(
      (dictionary, code) => table[2 + Math.sign(compareEntries(dictionary, code, own, 0))],
    );
    return (texts: Texts) => ({ values: test(texts) });
  };
  return { takes: ['alike', 'alike'], gives: 'boolean', create };
}

/** `x IN (...)` for a list of constants. */
function createIn([subject, ...operands]: Expression[]): Kernel {
  const list = operands.filter((operand) => !isNull(operand)) as Constant[];
  const absent = list.length < operands.length ? NaN : 0;
  if (subject.type === 'text') {
    const set = new TextSet();
    const { dictionary, codes } = textsOf(list.map(({ value }) => String(value)));
    for (const code of codes) set.add(dictionary, code);
    const test = perEntry((own, code) => (set.has(own, code) ? 1 : absent));
    return (texts: Texts) => ({ values: test(texts) });
  }
  const remaindersOf = new Map<number, number[]>();
  for (const { value, remainder = 0 } of list)
    remaindersOf.set(Number(value), [...(remaindersOf.get(Number(value)) ?? []), remainder]);
  return ({ values, remainders }: NumberVector) => ({
    values: values.map((value, i) => {
      if (Number.isNaN(value)) return NaN;
      return remaindersOf.get(value)?.includes(remainders?.[i] ?? 0) ? 1 : absent;
    }),
  });
}

export const COMPARISONS: Record<string, FunctionDefinition> = {
  ...Object.fromEntries(Object.entries(OUTCOMES).map(([name, table]) => [name, comparison(table)])),
  in: { takes: ['alike', 'alike'], repeats: true, gives: 'boolean', create: createIn, settingsFrom: 1 },
};
