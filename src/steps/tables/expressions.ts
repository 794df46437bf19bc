import { readingsOf, type Expression } from '../../expression/expression.js';
import type { DecodedBatch } from '../../expression/inputs.js';
import type { NameScope } from '../../expression/name-scope.js';
import { groupedAsText, orderedAsText } from '../../expression/text-uses.js';
import type { Points } from '../../geometry/box.js';
import type { Reads, ValidRows } from '../../read/check/check-rows.js';
import { markPoint, valuesOf } from '../../read/detect/columns.js';
import { rarerPairs } from '../../read/detect/names.js';
import type { StepInput } from '../binding/input.js';
import { textDoubts, type DoubtedField, type TextDoubts } from '../binding/numbers-as-text.js';
import { refinedFields } from '../binding/table-columns.js';

/* Joins the expression language to the engine. */

const IS_COORDINATE = { isCoordinate: true };

/** What the names in a step's expressions mean. */
export function namesIn(input: StepInput): NameScope {
  const { likelyPoint } = input;
  const fields = refinedFields(input.sampled, (column) => input.isSampled(column));
  // Longitudes and latitudes are known by their names, also beside the point.
  const points = [likelyPoint, ...rarerPairs(fields.map(({ name }) => name))];
  return {
    fields: points.reduce((own, point) => markPoint({ fields: own }, point, IS_COORDINATE).fields, fields),
    get hidden() {
      return markPoint(input.schema, likelyPoint, IS_COORDINATE).hidden;
    },
    point: () => input.point(),
    time: () => input.time(),
    file: () => input.origin('@file'),
    id: () => input.origin('@id'),
    notePlaceOnEarth: (point) => void input.placesOnEarth.push(point),
    noteDegreesAmongProjected: () => input.warn([{ code: 'typed-in-degrees' }]),
  };
}

/** Says where the guess that a column is text changes what a step's expressions give. The keys are among them. */
export function warnOfGuessedText(
  input: StepInput,
  { fields }: Pick<NameScope, 'fields'>,
  expressions: Expression[],
  { sortKeys = [], groupKeys = [] }: { sortKeys?: Expression[]; groupKeys?: Expression[] } = {},
): void {
  const doubtsOf = (column: number): TextDoubts | undefined => {
    if (column < 0) return undefined;
    const field: DoubtedField = fields[column];
    return input.isSampled(column) ? textDoubts(field, () => valuesOf(input.sampled, column)) : field.doubts;
  };
  for (const column of new Set(orderedAsText(expressions, sortKeys))) {
    const value = doubtsOf(column)?.order;
    if (value !== undefined) input.warn([{ code: 'ordered-as-text', name: fields[column].name, value }]);
  }
  for (const column of new Set(groupedAsText(expressions, groupKeys))) {
    const spellings = doubtsOf(column)?.spellings;
    if (!spellings) continue;
    const [first, second] = spellings;
    input.warn([{ code: 'grouped-as-text', name: fields[column].name, first, second }]);
  }
}

/** What the engine must decode and check for these expressions. */
export function readsOf(expressions: Expression[], input: StepInput): Reads {
  return {
    values: readingsOf(expressions).map((read) =>
      read.as === 'time' ? { ...read, ...input.timeOptions } : read,
    ),
  };
}

/** Makes a function that hands the values that `readsOf` asked for to the expressions. */
export function decoderFor(expressions: Expression[]): (rows: ValidRows) => DecodedBatch {
  const keys = readingsOf(expressions).map((reading) => JSON.stringify(reading));
  return ({ batch, values = [] }) => {
    const decoded = (reading: object): unknown => values[keys.indexOf(JSON.stringify(reading))];
    return {
      batch,
      values: (reading) => decoded(reading) as Float64Array,
      points: (reading) => decoded(reading) as Points,
    };
  };
}

/** The same for texts that differ only in spaces and in the case of names. Partials store it. */
export function canonical(text: string): string {
  const tokens = text.match(/'[^']*'|"[^"]*"|[\p{L}\d_.@#]+|[<>=!|]+|\S/gu) ?? [];
  const words = tokens.map((token) => (token.startsWith("'") ? token : token.toLowerCase()));
  return words.join(' ').replace(/('[^']*')|(?<=\() | (?=[(),])/g, '$1');
}
