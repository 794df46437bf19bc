import { parse } from 'csv-parse/sync';
import { sequence } from '../../base/arrays.js';
import type { Dialect } from '../../table/schema.js';
import { compacted, type Dictionary } from '../../table/texts.js';
import { closingQuote, nextQuote } from './boundaries.js';
import { QUOTE } from './layout.js';

/** What a record is. The scanner in `kernel/` is a shortcut that the tests hold equal to this. */
export function parseRecords(text: string | Buffer, { delimiter, lineEnd }: Dialect): string[][] {
  return parse(text, {
    delimiter,
    record_delimiter: lineEnd === '\r' ? ['\r'] : ['\r\r\n', '\r\n', '\n'],
    relax_quotes: true,
    relax_column_count: true,
  });
}

/** The fields of each of `records`, which have no line ends of their own. */
export function splitRecords(records: string[], dialect: Dialect): string[][] {
  const split = records.map((record) => splitPlainly(record, dialect.delimiter));
  const others = records.filter((_, i) => !split[i]);
  const parsed = others.length > 0 ? parseRecords(others.join(dialect.lineEnd), dialect) : [];
  let next = 0;
  return split.map((fields) => fields ?? parsed[next++]);
}

/** Undefined unless any quotes are around whole fields that hold no quote or delimiter. */
function splitPlainly(record: string, delimiter: string): string[] | undefined {
  const fields = record.split(delimiter);
  if (!record.includes('"')) return fields;
  for (const [i, field] of fields.entries()) {
    if (!field.includes('"')) continue;
    if (!field.startsWith('"') || field.indexOf('"', 1) !== field.length - 1) return undefined;
    fields[i] = field.slice(1, -1);
  }
  return fields;
}

export function quoteField(field: string, delimiter: string): string {
  return field.includes(delimiter) || /["\r\n]/.test(field) ? `"${field.replaceAll('"', '""')}"` : field;
}

export function joinFields(fields: string[], delimiter: string): string {
  return fields.map((field) => quoteField(field, delimiter)).join(delimiter);
}

export function withoutLineEnd(text: string): string {
  let end = text.length;
  while (text[end - 1] === '\n' || text[end - 1] === '\r') end--;
  return text.slice(0, end);
}

/** The value of the field that fills `start..end`. */
export function fieldText(bytes: Buffer, start: number, end: number, dialect: Dialect): string {
  const text = bytes.toString('utf8', start, end);
  if (!text.startsWith('"')) return text;
  if (!isWellQuoted(bytes, start, end)) return splitRecords([text], dialect)[0][0];
  return text.slice(1, -1).replaceAll('""', '"');
}

/** The values of the fields at `spans`, which it takes over. Only values with quotes inside them are copied. */
export function unquoted(bytes: Buffer, spans: Int32Array, dialect: Dialect): Dictionary {
  const escaped: number[] = [];
  for (let at = 0; at < spans.length; at += 2) {
    if (bytes[spans[at]] !== QUOTE || spans[at] === spans[at + 1]) continue;
    if (nextQuote(bytes, spans[at] + 1, spans[at + 1]) !== spans[at + 1] - 1) {
      escaped.push(at / 2);
      continue;
    }
    spans[at]++;
    spans[at + 1]--;
  }
  if (escaped.length === 0) return { bytes, spans };
  // A value is never longer than its field, so it can replace that in a copy.
  const copy = compacted({ dictionary: { bytes, spans }, codes: sequence(spans.length / 2) }).dictionary;
  for (const entry of escaped) {
    const [start, end] = copy.spans.subarray(2 * entry, 2 * entry + 2);
    copy.spans[2 * entry + 1] = start + copy.bytes.write(fieldText(copy.bytes, start, end, dialect), start);
  }
  return copy;
}

/** Whether a field that starts with a quote ends with the one that closes it. */
function isWellQuoted(bytes: Buffer, start: number, end: number): boolean {
  return closingQuote(bytes, start, end) === end - 1;
}
