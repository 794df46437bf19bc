import { DataError, errorMessage } from '../base/errors.js';
import { quoted } from '../base/words.js';
import { areaParts, type Parts } from '../geometry/encoding/parts.js';
import type { Batch } from '../table/batch.js';
import { NULL } from '../table/texts.js';
import { isMissingPoint } from '../table/values.js';

/** What is written for a row that has no point: its line, area or other shape, or nothing if the value is missing. */
export function geometryToWrite(batch: Batch, source: number, position: number): Parts {
  const [column, rows] = batch.locate(source);
  const row = rows ? rows[position] : position;
  try {
    return row === NULL ? areaParts([]) : column.parts(row);
  } catch (error) {
    if (error instanceof DataError) throw error;
    const text = column.text(row);
    if (isMissingPoint(text)) return areaParts([]);
    throw new DataError(
      `cannot write ${quoted(text)} in ${quoted(column.field.name)} as a geometry: ${errorMessage(error)}; ` +
        'leave out such rows with "where", or write CSV',
    );
  }
}
