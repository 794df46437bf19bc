import { guessType } from '../../table/guess-type.js';
import type { DecimalMark, Field } from '../../table/schema.js';
import { couldMarkThousands, decimalMarkOf, isMissing, isNumber, markIn } from '../../table/values.js';
import type { DialectOptions } from '../options.js';

type Marks = (DecimalMark | undefined)[];

/** A column's decimal mark is the one that its own values show, else the one that the file's values show. */
export function guessFields(
  names: string[],
  sample: string[][],
  delimiter: string,
  given: DialectOptions['decimal'],
): Field[] {
  const columns = names.map((_, i) => evidenceOf(sample, i));
  const own = columns.map(({ marks }) => commoner(marks));
  const ofFile = commoner(own) ?? (delimiter === ',' ? '.' : undefined);
  return names.map((name, i) => {
    const { values, marks } = columns[i];
    const shown = given ? (given === 'comma' ? ',' : '.') : (own[i] ?? ofFile);
    const isAmongWholes = values.length === 0 ? sample.length > 0 : marks.length > 0;
    if (!shown && isAmongWholes) return wholeNumberField(name, values, delimiter);
    const decimalMark = shown ?? commoner(values.map(decimalMarkOf));
    return { name, type: guessType(values, decimalMark), isGuessed: true, decimalMark };
  });
}

/** A column's values that are not missing, and the mark in each number that cannot be one of thousands. */
function evidenceOf(sample: string[][], column: number): { values: string[]; marks: Marks } {
  const values: string[] = [];
  const marks: Marks = [];
  for (const row of sample) {
    const text = row.at(column) ?? '';
    const isNumeric = isNumber(text);
    if (isNumeric || !isMissing(text)) values.push(text);
    if (isNumeric && !couldMarkThousands(text)) marks.push(markIn(text));
  }
  return { values, marks };
}

function commoner(marks: Marks): DecimalMark | undefined {
  const count = (wanted: DecimalMark): number => marks.reduce((sum, mark) => sum + +(mark === wanted), 0);
  const [commas, points] = [count(','), count('.')];
  return commas > points ? ',' : points > 0 ? '.' : undefined;
}

/**
 * Whole numbers in a file that shows no decimal mark. Reading them with a point makes `1,250` malformed. `1.250` is
 * too where semicolons suggest decimal commas, or where it ends in a zero that the whole numbers were not given.
 */
function wholeNumberField(name: string, values: string[], delimiter: string): Field {
  const marked = values.filter(couldMarkThousands);
  const isPointAmbiguous = delimiter === ';' || marked.some((text) => /\.\d\d0/.test(text));
  const type = isPointAmbiguous && marked.length > 0 ? 'text' : guessType(values, '.');
  return { name, type, isGuessed: true, decimalMark: '.', isPointAmbiguous };
}
