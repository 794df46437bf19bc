import type { Batch } from '../../table/batch.js';
import type { Column, Selection } from '../../table/column.js';
import { isNumeric, type Field } from '../../table/schema.js';
import { NULL, stringsOf } from '../../table/texts.js';
import { spellsJsonNumber } from '../geojson/numbers.js';

/*
 * Held rows are CSV, which cannot tell 7 from "7", or NULL from empty text. A flag for each value does. Those of a
 * value from JSON are 0 and 1, as in `Column.literals`; any other has one of these two. Partials store them.
 */
export const PLAIN = 2;
export const NULL_TEXT = 3;

export function isFromJson(flag: number): boolean {
  return flag < PLAIN;
}

/** The flag that a value would have in JSON, for one that is held beside some that are from there. */
export function jsonFlag(flag: number, text: string, field: Field): number {
  if (isFromJson(flag)) return flag;
  if (flag === NULL_TEXT || field.type === 'boolean' || field.type === 'json') return 1;
  return +(isNumeric(field) && (text === '' || spellsJsonNumber(text)));
}

/** Whether empty text is a value of the column, and so not the same as NULL. */
export function hasEmptyText({ type, isGuessed }: Field): boolean {
  return type === 'text' && !isGuessed;
}

/** The flags of a batch, row by row; undefined if all are `PLAIN`. */
export function flagsOfBatch(batch: Batch, flagsOf = flagsOfColumn): Uint8Array | undefined {
  const columns = batch.columns().map(([column, rows]) => flagsOf(column, rows));
  if (!columns.some(Boolean)) return undefined;
  const flags = new Uint8Array(batch.count * columns.length).fill(PLAIN);
  for (const [i, own] of columns.entries())
    if (own) for (let row = 0; row < batch.count; row++) flags[row * columns.length + i] = own[row];
  return flags;
}

function flagsOfColumn(column: Column, rows: Selection): ArrayLike<number> | undefined {
  if (column.literals) return column.literals(rows);
  if (!hasEmptyText(column.field)) return undefined;
  const { codes } = column.texts(rows);
  return codes.includes(NULL) ? codes.map((code) => (code === NULL ? NULL_TEXT : PLAIN)) : undefined;
}

/** By the type that the column has in its own file, which may not be the first file's. */
function jsonFlagsOfColumn(column: Column, rows: Selection): ArrayLike<number> {
  const flags = flagsOfColumn(column, rows);
  if (column.literals && flags) return flags;
  return stringsOf(column.texts(rows)).map((text, i) => jsonFlag(flags?.[i] ?? PLAIN, text, column.field));
}

/** Gathers `HeldRows.literals`. */
export class LiteralsBuilder {
  private readonly pieces: { start: number; flags: Uint8Array }[] = [];
  private size = 0;
  private isJson: boolean | undefined;

  add(batch: Batch): void {
    this.isJson ??= batch.columns().some(([column]) => column.literals !== undefined);
    const flags = flagsOfBatch(batch, this.isJson ? jsonFlagsOfColumn : flagsOfColumn);
    if (flags) this.pieces.push({ start: this.size, flags });
    this.size += batch.count * batch.columns().length;
  }

  finish(): Uint8Array | undefined {
    if (this.pieces.length === 0) return undefined;
    const all = new Uint8Array(this.size).fill(PLAIN);
    for (const { start, flags } of this.pieces) all.set(flags, start);
    return all;
  }
}
