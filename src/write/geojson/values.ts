import { isLongNumber, spellsJsonNumber } from '../../read/geojson/numbers.js';
import { hasEmptyText } from '../../read/held/literals.js';
import type { Column, Selection } from '../../table/column.js';
import { isNumeric, type Field } from '../../table/schema.js';
import { entryText, NULL } from '../../table/texts.js';
import { typedValue } from '../../table/values.js';

/** Each row's value as JSON. `field` is the column's in the output, which is that of the first file. */
export function jsonValues(column: Column, rows: Selection, field: Field): string[] {
  const { dictionary, codes } = column.texts(rows);
  const literals = column.literals?.(rows);
  const { type, isGuessed } = column.field;
  const isJson = type === 'boolean' || type === 'json';
  return Array.from(codes, (code, i) => {
    const text = entryText(dictionary, code);
    if (isJson || literals?.[i]) return text || 'null';
    if (literals) return JSON.stringify(text);
    // In a file of text, an absent value and an empty one are alike.
    const isNull = hasEmptyText(column.field) ? code === NULL : text === '' && !isGuessed;
    return isNull ? 'null' : jsonOf(text, field);
  });
}

function jsonOf(text: string, field: Field): string {
  const value = typedValue(text, field);
  if (!isNumeric(field)) return JSON.stringify(value);
  // A number that a double may not hold is written with its own digits.
  const number = (field.decimalMark === ',' ? text.replace(',', '.') : text).trim();
  const keepsDigits = typeof value === 'string' ? spellsJsonNumber(number) : isLongNumber(number);
  return keepsDigits ? number : JSON.stringify(value);
}
