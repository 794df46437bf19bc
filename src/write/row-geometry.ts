import { DataError, errorMessage } from '../base/errors.js';
import { quoted } from '../base/words.js';
import { areaParts, type Parts } from '../geometry/encoding/parts.js';
import { isGeometryText } from '../geometry/encoding/text.js';
import type { Batch } from '../table/batch.js';
import { NULL } from '../table/texts.js';
import { isMissingPoint } from '../table/values.js';

/**
 * What is written for a row that has no point: its line, area or other shape, or nothing if the value is missing. A value
 * that is no geometry is an error, unless it `mayBeNull` because nothing is lost by that.
 */
export function geometryToWrite(batch: Batch, source: number, position: number, mayBeNull = false): Parts {
  const [column, rows] = batch.locate(source);
  const row = rows ? rows[position] : position;
  try {
    return row === NULL ? areaParts([]) : column.parts(row);
  } catch (error) {
    if (error instanceof DataError) throw error;
    const text = column.text(row);
    if (mayBeNull || isMissingPoint(text)) return areaParts([]);
    const cause = isGeometryText(text) ? `: ${errorMessage(error)}` : '';
    throw new DataError(
      `cannot write ${quoted(text)} in ${quoted(column.field.name)} as a geometry${cause}; ` +
        'leave out such rows with "where", or write CSV',
    );
  }
}
