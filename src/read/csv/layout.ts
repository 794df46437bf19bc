import type { Dialect, Field } from '../../table/schema.js';
import type { Records, WorkUnit } from '../format.js';

export const LF = 10;
export const CR = 13;
export const QUOTE = 34;

export const MAX_COLUMNS = 16_384;
export const MAX_RECORD_BYTES = 16 << 20;

/** All that a thread needs to know to read the blocks of one file. */
export interface CsvLayout extends Dialect {
  fields: Field[];
  /** The header's text, if there is one, with its own line end. */
  header?: string;
  /** Title lines above the header. */
  preamble: string[];
  /** The user said how fields are quoted, so a quoted field is believed whatever it holds. */
  isQuoteGiven?: boolean;
  /** It is compressed, or has another encoding or syntax, so a position in the file is not one in the text. */
  isConverted?: boolean;
  /** Where the first row starts. */
  skipBytes: number;
  /** For `inspect`. */
  encoding: string;
  reasons: { delimiter: string; header: string };
}

/** Whole records in UTF-8 or Windows-1252, ending with a line end. */
export interface Block extends WorkUnit {
  bytes: Uint8Array;
  /** How far into the file's rows it ends, if more may follow. */
  end?: number;
  /** The file ended without that line end. */
  isUnterminated?: boolean;
  failure?: Records['failure'];
}

/** LF also ends CRLF lines, so the two may be mixed. */
export function newlineOf({ lineEnd }: Dialect): number {
  return lineEnd === '\r' ? CR : LF;
}
