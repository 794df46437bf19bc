import type { Field } from '../../table/schema.js';
import { isMissing, isPlainNumber, parseNumber } from '../../table/values.js';

/* A column that is guessed to be text may hold numbers all the same. Its sample shows whether that matters. */

/** What would come out differently if the column were read as numbers. */
export interface TextDoubts {
  /** A value that made it text, if the order of its values would differ. */
  order?: string;
  /** Two spellings of one number, which as text are two values. */
  spellings?: [string, string];
}

/** The sample of a held file does not go along with its columns, so they carry what it showed. */
export interface DoubtedField extends Field {
  doubts?: TextDoubts;
}

/** `sample` gives the column's first values, and is called only for guessed text. */
export function textDoubts(field: Field, sample: () => string[]): TextDoubts | undefined {
  if (field.type !== 'text' || !field.isGuessed) return undefined;
  const values = sample().filter((text) => !isMissing(text));
  const numbers = values
    .toSorted()
    .map((text) => ({ text, value: parseNumber(text, field) }))
    .filter(({ value }) => !Number.isNaN(value));
  if (numbers.length === 0) return undefined;
  const isPlain = (text: string): boolean => isPlainNumber(text, field.decimalMark);
  const isMisordered = numbers.some(({ value }, i) => i > 0 && value < numbers[i - 1].value);
  // Among numbers a word would be a fault, but as text it may well come first.
  const hasStrays = numbers.length < values.length && 2 * numbers.length >= values.length;
  // Codes such as 007 stay apart from 7 in any case.
  const plain = numbers.filter(({ text }) => isPlain(text));
  const spellingOf = new Map(plain.map(({ text, value }) => [value, text]));
  const other = plain.find(({ text, value }) => spellingOf.get(value) !== text);
  return {
    order: isMisordered || hasStrays ? (values.find((text) => !isPlain(text)) ?? values[0]) : undefined,
    spellings: other && [other.text, spellingOf.get(other.value) ?? ''],
  };
}
