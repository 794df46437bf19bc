import type { Batch } from '../../table/batch.js';
import type { Column } from '../../table/column.js';
import type { DateOrder } from '../../table/schema.js';
import { entryText, NULL } from '../../table/texts.js';
import { TimeParser } from '../../table/times.js';
import { firstValueOf, type Sampled } from './columns.js';

/** How far to look for a date that shows whether the day or the month comes first. */
const MAX_LOOK_AHEAD = 16 << 20;

/**
 * Settles the order of day and month in each file of a run. Its caller holds rows back, and shows them to `look`,
 * for as long as the search `isOpen`.
 */
export class DateOrderSearch {
  /** By column, for the current file. */
  orders: Record<number, DateOrder> = {};
  private readonly open = new Set<number>();
  private header: string | undefined;
  private seen = 0;

  get isOpen(): boolean {
    return this.open.size > 0 && this.seen < MAX_LOOK_AHEAD;
  }

  /**
   * `columns` are read as times. Any other column of such dates is settled too, since a step may pass it on under
   * another name. Where a file's own dates do not say, it follows the file before if that has the same header.
   */
  begin(file: Sampled, columns: number[]): void {
    const header = file.fields.map(({ name }) => name).join('\n');
    this.orders = header === this.header ? { ...this.orders } : {};
    this.header = header;
    this.seen = 0;
    this.open.clear();
    if (columns.length === 0) return;
    for (const [column, { type, isGuessed }] of file.fields.entries()) {
      if (!isGuessed && type !== 'text') continue;
      if (columns.includes(column) || endsWithYear(firstValueOf(file, column))) this.open.add(column);
    }
  }

  /** Counts in rows of about `size` bytes. */
  pass(size: number): void {
    this.seen += size;
  }

  look(batch: Batch): void {
    for (const column of this.open) {
      const order = dateOrderIn(batch.locate(column)[0]);
      if (order !== 'unsettled') this.open.delete(column);
      if (order === 'mdy' || order === 'dmy') this.orders[column] = order;
    }
  }
}

export function setDateOrders(batch: Batch, orders: Partial<Record<number, DateOrder>>): void {
  for (const [column, order] of Object.entries(orders))
    batch.locate(Number(column))[0].field.dateOrder = order;
}

function endsWithYear(text = ''): boolean {
  const parser = new TimeParser();
  parser.parse(text);
  return parser.evidence !== undefined;
}

/** What a column's dates show: an order, that more must be seen, or (undefined) that order does not matter. */
function dateOrderIn(column: Column): DateOrder | 'unsettled' | undefined {
  const parser = new TimeParser();
  const { dictionary, codes } = column.texts(undefined);
  const { bytes, spans } = dictionary;
  let inOtherForms = 0;
  for (let row = 0; row < codes.length; row++) {
    const code = codes[row];
    if (code === NULL) continue;
    let time = parser.parseBytes(bytes, spans[2 * code], spans[2 * code + 1]);
    if (Number.isNaN(time) && !parser.evidence) time = parser.parse(entryText(dictionary, code));
    if (parser.evidence === 'mdy' || parser.evidence === 'dmy') return parser.evidence;
    if (!parser.evidence && !Number.isNaN(time) && ++inOtherForms > Math.max(row / 2, 100)) return undefined;
  }
  return 'unsettled';
}
