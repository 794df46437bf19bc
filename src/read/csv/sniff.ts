import { isAscii } from 'node:buffer';
import { DataError, UsageError } from '../../base/errors.js';
import { counted, quoted } from '../../base/words.js';
import { countLines, detectNewline, nextRecordEnd } from './boundaries.js';
import { splitRecords, withoutLineEnd } from './fields.js';
import { toUtf8 } from '../bytes/encoding.js';
import { isGeometryText } from '../../geometry/encoding/text.js';
import { nameKey } from '../../table/names.js';
import { flagsOf } from '../../diagnostics/coded.js';
import type { Dialect } from '../../table/schema.js';
import type { OpenOptions } from '../options.js';
import { guessFields } from './guess-fields.js';
import { CR, MAX_COLUMNS, type CsvLayout } from './layout.js';
import { namedPairs } from '../detect/names.js';
import { standardHead, syntaxOf, type Syntax } from './quoting.js';
import { isDateText } from '../../table/times.js';
import { isMissing, isNumber, parsePoint } from '../../table/values.js';

const DELIMITERS = [',', ';', '\t', '|'];
const TRIAL_RECORDS = 24;
const SAMPLE_RECORDS = 100;
const UTF8 = new TextDecoder();
/** A declaration, a tag with an attribute, or a tag before another: not a header such as `<DATE>,<LAT>`. */
const XML = /^\s*<(?:\?xml|!doctype|!--|[a-z][\w:.-]*(?:\s+[\w:.-]+=["']|>(?:[\r\n]\s*)?<))/i;

export interface Sniffed {
  layout: Omit<CsvLayout, 'encoding'>;
  /** The first data rows, with long geometry shortened. */
  sample: string[][];
  /** Absent for standard CSV. */
  syntax?: Syntax;
  /** The lines above the first row. */
  skipLines: number;
}

interface SampledRecord {
  /** With its line end. */
  text: string;
  fields: string[];
  start: number;
  end: number;
}

/** The start of a file as standard CSV with one delimiter. Its records begin at `from`. */
interface Trial {
  syntax?: Syntax;
  head: Buffer;
  from: number;
  records: SampledRecord[];
}

export function delimiterNamed(text: string): string {
  const names: Partial<Record<string, string>> = {
    tab: '\t',
    '\\t': '\t',
    comma: ',',
    semicolon: ';',
    pipe: '|',
    space: ' ',
  };
  const delimiter = Object.hasOwn(names, text) ? (names[text] ?? text) : text;
  if (delimiter.length === 1 && delimiter.charCodeAt(0) < 128 && !/[\w"\r\n\0.+-]/.test(delimiter))
    return delimiter;
  throw new UsageError(
    `the delimiter must be one ASCII character that is no part of a number, or "tab"; got ${quoted(text)}`,
  );
}

/** Works out how to read a file from its first bytes. Undefined if they hold no whole record. */
export function sniff(raw: Buffer, name: string, options: OpenOptions): Sniffed | undefined {
  refuseXml(raw, name);
  const newline = detectNewline(raw);
  const stated = /^"?sep=([^\r\n"])"?[,;\t|]*[\r\n]/i.exec(raw.toString('latin1', 0, 200));
  const read = (delimiter: string, most: number): Trial => {
    const syntax = syntaxOf(raw, delimiter, newline, options);
    const head = standardHead(raw, syntax);
    const from = stated ? head.indexOf(newline) + 1 : 0;
    const dialect: Dialect = { delimiter, lineEnd: newline === CR ? '\r' : '\n' };
    return { syntax, head, from, records: sampleRecords(head, from, dialect, most) };
  };
  const tryDelimiter = (delimiter: string): string[][] =>
    read(delimiter, TRIAL_RECORDS).records.map((record) => record.fields);
  const given = options.delimiter ?? stated?.[1];
  const delimiter = given === undefined ? detectDelimiter(raw, tryDelimiter, options) : delimiterNamed(given);
  if (new Set([delimiter, options.quote ?? '"', options.comment]).size < 3)
    throw new UsageError(`${name}: the delimiter, the quote and the comment character must differ`);
  const { syntax, head, from, records } = read(delimiter, SAMPLE_RECORDS);
  if (records.length === 0) return undefined;

  const [headerAt, headerReason] = findHeader(
    records.map((record) => record.fields),
    options,
  );
  const header = records.at(headerAt ?? records.length);
  const data = records.slice(headerAt === undefined ? 0 : headerAt + 1);
  const isHeaderAgain = header && hasNames(header.fields);
  const rows = data.map((record) => record.fields).filter((fields) => !isHeaderAgain?.(fields));
  const sample = withoutComments(rows);
  const firstOther = records.findIndex(({ text }) => !text.startsWith('#'));
  if ((firstOther < 0 ? records.length : firstOther) >= TRIAL_RECORDS && !hasValues(sample))
    throw new DataError(`${name}: no rows were found below the lines that start with #; give --comment '#'`);
  const width = header?.fields.length ?? usualWidth(sample);
  const skipBytes = header?.end ?? from;
  if (width > MAX_COLUMNS) {
    const line = countLines(head.subarray(0, (header ?? records[0]).start), newline) + 1;
    throw new DataError(`${name}:${line}: ${width} columns are more than the limit of ${MAX_COLUMNS}`);
  }
  const { names: givenNames } = options;
  if (givenNames && givenNames.length !== width)
    throw new UsageError(
      `${name}: it has ${counted(width, 'column')}, but ${flagsOf(options.isHeld)('names')} has ${counted(givenNames.length, 'name')}`,
    );
  const names =
    givenNames ??
    header?.fields.map((field) => field.trim()) ??
    Array.from({ length: width }, (_, i) => `column_${i + 1}`);
  const preamble = records.slice(0, headerAt ?? 0).map((record) => record.text.trim());
  if (stated) preamble.push(stated[0].trim());
  return {
    layout: {
      delimiter,
      lineEnd: newline === CR ? '\r' : (header ?? records[0]).text.endsWith('\r\n') ? '\r\n' : '\n',
      fields: guessFields(names, sample, delimiter, options.decimal),
      header: header?.text,
      preamble,
      isQuoteGiven: options.quote !== undefined,
      skipBytes,
      reasons: {
        delimiter: options.delimiter
          ? 'given'
          : stated
            ? 'named by the sep= line'
            : 'splits the first rows best',
        header: headerReason,
      },
    },
    sample,
    syntax,
    skipLines: countLines(head.subarray(0, skipBytes), newline),
  };
}

function refuseXml(head: Buffer, name: string): void {
  const start = head.toString('latin1', 0, 4096);
  if (!XML.test(start)) return;
  const kind = /<(kml|gpx|html)\b/i.exec(start)?.[1].toUpperCase();
  throw new DataError(
    kind === 'HTML'
      ? `${name}: this is an HTML page, not data; if it was downloaded, check the address`
      : `${name}: this is XML${kind ? ` (${kind})` : ''}; convert it to CSV or GeoJSON, for example with ogr2ogr out.geojson FILE${kind === 'GPX' ? ' track_points' : ''}`,
  );
}

function hasValues(rows: string[][]): boolean {
  return rows.some((fields) => fields.some(isValue));
}

/** Comments must not hide which columns are numeric. They are reported when the rows are read. */
function withoutComments(rows: string[][]): string[][] {
  const isComment = (fields: string[]): boolean =>
    fields[0].startsWith('# ') || (fields[0].startsWith('#') && !hasValues([fields]));
  const kept = rows.filter((fields) => !isComment(fields));
  return kept.length > 0 ? kept : rows;
}

function sampleRecords(head: Buffer, from: number, dialect: Dialect, most: number): SampledRecord[] {
  const newline = dialect.lineEnd.charCodeAt(0);
  const records: SampledRecord[] = [];
  const isPlain = isAscii(head);
  for (let start = from, length = 0; records.length < most && (length < 1 << 15 || records.length < 3);) {
    const end = nextRecordEnd(head, start, dialect.delimiter.charCodeAt(0), newline);
    if (end < 0) break;
    const text = isPlain
      ? head.toString('latin1', start, end)
      : UTF8.decode(toUtf8(head.subarray(start, end), newline));
    if (text.trim() !== '') records.push({ text, fields: [], start, end });
    length += end - start;
    start = end;
  }
  // csv-parse would spend longer on one real polygon than on the rest of the sample.
  const shortened = records.map(({ text }) =>
    text.replace(/(POLYGON[ ZM]*\([^"]{40})[-\d.,() ]{200,}(?=")/g, '$1...'),
  );
  splitRecords(shortened.map(withoutLineEnd), dialect).forEach((fields, i) => (records[i].fields = fields));
  return records;
}

/**
 * The right delimiter gives rows of one width, leaves the most text in fields that mean something, and may
 * reveal a header. Counting alone would take the commas in `1,5;2,5` or `a;(1,2);(3,4)` for delimiters.
 */
function detectDelimiter(
  head: Buffer,
  read: (delimiter: string) => string[][],
  options: OpenOptions,
): string {
  const merit = (delimiter: string): number => {
    const rows = read(delimiter);
    const width = usualWidth(rows);
    const named = rows.some((fields) => fields.length > 1 && namesColumns(fields, options));
    if (width < 2 && !named) return 0;
    const fields = rows.flatMap((row) => row.slice(0, 200));
    const length = (texts: string[]): number => texts.reduce((sum, text) => sum + text.length, 0);
    const meaningful = length(fields.filter(isValue)) / (length(fields) + 1);
    const even = rows.filter((row) => row.length === width).length / rows.length;
    return (named ? 10 : 0) + even * (meaningful + Math.min(width, 50) / 1000);
  };
  const present = DELIMITERS.filter(
    (delimiter) => head.includes(delimiter) && delimiter !== options.comment && delimiter !== options.quote,
  );
  const hasBrackets = [')', ']', '}'].some((bracket) => head.includes(bracket));
  if (hasBrackets && isOneColumnOfShapes(read('\t'))) return '\t';
  if (present.length === 1) return present[0];
  const merits = present.map(merit);
  if (merits.some((value) => value > 0)) return present[merits.indexOf(Math.max(...merits))];
  return merit(' ') > 0.5 ? ' ' : ',';
}

/** Lines such as `(1,2)` or `POLYGON ((0 0, 1 0, ...))`, whose commas are no delimiters, under a header or not. */
function isOneColumnOfShapes(lines: string[][]): boolean {
  const isShape = ([text, ...rest]: string[]): boolean =>
    rest.length === 0 &&
    text.includes(',') &&
    /^[^"]*[)\]]\s*$|^\{.*\}\s*$/.test(text) &&
    (isGeometryText(text) || parsePoint(text) !== undefined);
  const body = lines.length > 1 && !/[,;|]/.test(lines[0].join()) ? lines.slice(1) : lines;
  return body.length > 0 && body.every(isShape);
}

/** The most common number of fields; of equally common ones, the first met. */
function usualWidth(rows: string[][]): number {
  const counts = new Map<number, number>();
  for (const { length } of rows) counts.set(length, (counts.get(length) ?? 0) + 1);
  return [...counts].reduce((best, entry) => (entry[1] > best[1] ? entry : best), [0, 0])[0];
}

function isValue(text: string): boolean {
  return (
    /\d/.test(text) &&
    (isNumber(text) || parsePoint(text) !== undefined || isDateText(text) || isGeometryText(text))
  );
}

function namesColumns(fields: string[], { expectedNames: names = [] }: OpenOptions): boolean {
  const keys = new Set(names.length > 0 ? fields.map(nameKey) : []);
  if (names.length > 0 && names.every((name) => keys.has(nameKey(name)))) return true;
  // Thousands of columns with one name would make millions of pairs.
  return namedPairs([...new Set(fields)]).length > 0;
}

/** Makes a test of whether a row repeats a header. */
function hasNames(header: string[]): (fields: string[]) => boolean {
  const keys = header.map(nameKey);
  return (fields) => keys.every((key, i) => key === nameKey(fields.at(i) ?? ''));
}

/** Which row is the header, if any, and why. The rows above it are a title. */
function findHeader(rows: string[][], options: OpenOptions): [number | undefined, string] {
  if (options.header === false) return [undefined, 'given'];
  // Names are given for lack of a header, so only values below a row can show that it is one.
  if (options.names && !options.header && !hasValues(rows.slice(1)))
    return [undefined, 'the names are given'];
  const values = (fields: string[]): number => fields.filter(isValue).length;
  const filled = (fields: string[]): number => fields.filter((field) => field.trim() !== '').length;
  const couldBeData = (fields: string[]): boolean =>
    !fields[0].startsWith('# ') &&
    (fields.filter(isNumber).length > 1 || fields.some((field) => parsePoint(field)));
  const firstData = rows.findIndex(couldBeData);
  const top = rows.slice(0, firstData < 0 ? TRIAL_RECORDS : firstData + 1);

  const named = top.findLastIndex(
    (fields, i) => (i === 0 || !couldBeData(fields)) && namesColumns(fields, options),
  );
  if (named >= 0 && (fieldsFit(top[named], rows) || !couldBeData(top[named]))) {
    return [top.findIndex(hasNames(top[named])), 'it names the coordinates'];
  }
  const width = usualWidth(rows);
  const isTitle = (fields: string[]): boolean =>
    width > 1 &&
    !couldBeData(fields) &&
    (filled(fields) < 2 || fields.length < width / 2 || fields[0].startsWith('#'));
  const afterTitles = rows.findIndex((fields, i) => !isTitle(fields) || i === firstData - 1);
  for (const at of new Set([Math.max(afterTitles, 0), 0])) {
    if (at > 0 && values(rows[at]) > 0) continue;
    if (options.header) return [at, 'given'];
    if (looksLikeHeader(rows[at], rows.slice(at + 1)))
      return [at, 'it has text where later rows have values'];
  }
  return [undefined, 'the first row looks like the others'];
}

function fieldsFit(fields: string[], rows: string[][]): boolean {
  return rows.length === 1 || looksLikeHeader(fields, rows.slice(1));
}

function looksLikeHeader(fields: string[], later: string[][]): boolean {
  const isLabel = (text: string): boolean => !isValue(text) && !isMissing(text) && !isGeometryText(text);
  if (!hasValues(later)) return fields.some(isLabel) && !fields.some(isValue);
  if (fields.length === 1 && usualWidth(later) > 1) return false;
  const overValues = fields.filter((_, i) => later.some((row) => isValue(row.at(i) ?? '')));
  // A label such as `1.5abc` or `(1,2` is more likely a damaged value, which should be reported.
  const labels = overValues.filter((text) => isLabel(text) && !/^\W*\d/.test(text));
  return labels.length > overValues.filter(isValue).length;
}
