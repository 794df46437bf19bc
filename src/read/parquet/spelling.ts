import { isUtf8 } from 'node:buffer';
import { scratchKernel } from '../../base/kernel.js';
import { textsOf, type Texts } from '../../table/texts.js';
import { int32sOf, viewOf, type Arena } from './arena.js';
import { bytesAt, regionOf, type Values } from './values.js';

/* The text of stored values. */

/** The parts of a time that are written, as `kernel/integer-text.ts` knows them. */
export const [DATE, CLOCK, ZONE] = [1, 2, 4];

/** Without the zeros that a decimal's scale may ask for. */
const MAX_TEXT_BYTES = 40;

/** For a dictionary that has each row's text in turn. */
export function textsInOrder(bytes: Buffer, spans: Int32Array, arena: Arena): Texts {
  const codes = arena.int32s(spans.length >> 1);
  for (let i = 0; i < codes.length; i++) codes[i] = i;
  return { dictionary: { bytes, spans }, codes };
}

/** `integers` have 8 bytes each. */
export function decimalTexts(integers: Values, scale: number, isSigned: boolean, arena: Arena): Texts {
  return spell('writeIntegers', integers, [scale, +isSigned], MAX_TEXT_BYTES + scale, arena);
}

/** Days, ticks or INT96, by their width. */
export function timeTexts(values: Values, digits: number, parts: number, arena: Arena): Texts {
  return spell('writeTimes', values, [values.width, 10 ** digits, parts], MAX_TEXT_BYTES, arena);
}

function spell(
  write: 'writeIntegers' | 'writeTimes',
  { bytes, count }: Values,
  options: number[],
  maxBytesEach: number,
  arena: Arena,
): Texts {
  const kernel = scratchKernel();
  const [values, spans, text] = [
    kernel.put(bytes),
    kernel.allocate(8 * count),
    kernel.allocate(maxBytesEach * count),
  ];
  const length = kernel.exports[write](values, count, spans, text, ...options);
  const copy = (start: number, size: number): Buffer =>
    arena.copy(new Uint8Array(kernel.buffer, start, size));
  return textsInOrder(copy(text, length), int32sOf(copy(spans, 8 * count)), arena);
}

/** Byte arrays as they are, if they are UTF-8. One that is not is written in `otherwise`, where UTF-8 repairs it. */
export function byteArrayTexts(values: Values, otherwise: 'utf8' | 'hex', arena: Arena): Texts {
  if (areUtf8(values)) return textsInOrder(values.bytes, values.spans, arena);
  return textsOfEach(values, (bytes) => bytes.toString(isUtf8(bytes) ? 'utf8' : otherwise));
}

function areUtf8(values: Values): boolean {
  const { bytes, spans, count } = values;
  const [start, end] = regionOf(values);
  if (isUtf8(bytes.subarray(start, end))) {
    // A part of valid text is valid unless it is cut within a character.
    let i = 0;
    while (i < spans.length && (spans[i] === end || (bytes[spans[i]] & 0xc0) !== 0x80)) i++;
    if (i === spans.length) return true;
  }
  // The lengths that lie between values need not be text.
  for (let i = 0; i < count; i++) if (!isUtf8(bytesAt(values, i))) return false;
  return true;
}

export function textsOfEach(values: Values, textOf: (bytes: Buffer) => string): Texts {
  return textsOf(Array.from({ length: values.count }, (_, i) => textOf(bytesAt(values, i))));
}

/** A big-endian integer of any length, divided by 10^scale. */
export function longDecimalText(bytes: Buffer, scale: number): string {
  const value = BigInt.asIntN(8 * bytes.length, BigInt(`0x0${bytes.toString('hex')}`));
  const digits = String(value < 0n ? -value : value).padStart(scale + 1, '0');
  const mark = digits.length - scale;
  let end = digits.length;
  while (end > mark && digits[end - 1] === '0') end--;
  return `${value < 0n ? '-' : ''}${digits.slice(0, mark)}${end > mark ? '.' : ''}${digits.slice(mark, end)}`;
}

export function uuidText(bytes: Buffer): string {
  return bytes.toString('hex').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

/** Months, days and milliseconds, as an ISO 8601 duration. */
export function intervalText(bytes: Buffer): string {
  const [months, days, milliseconds] = [0, 4, 8].map((at) => viewOf(bytes).getUint32(at, true));
  const part = (count: number, unit: string): string => (count > 0 ? `${count}${unit}` : '');
  const date = part(Math.floor(months / 12), 'Y') + part(months % 12, 'M') + part(days, 'D');
  const minutes = Math.floor(milliseconds / 60_000);
  const clock =
    part(Math.floor(minutes / 60), 'H') + part(minutes % 60, 'M') + part((milliseconds % 60_000) / 1000, 'S');
  return date || clock ? `P${date}${clock && 'T'}${clock}` : 'PT0S';
}
