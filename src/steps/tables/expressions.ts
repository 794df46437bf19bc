import { readingsOf, type Expression } from '../../expression/expression.js';
import type { DecodedBatch } from '../../expression/inputs.js';
import type { NameScope } from '../../expression/name-scope.js';
import type { Points } from '../../geometry/box.js';
import type { Reads, ValidRows } from '../../read/check/check-rows.js';
import type { StepInput } from '../binding/input.js';
import { refinedFields } from '../binding/table-columns.js';

/* Joins the expression language to the engine. */

/** What the names in a step's expressions mean. */
export function namesIn(input: StepInput): NameScope {
  return {
    fields: refinedFields(input.sampled, (column) => input.isSampled(column)),
    get hidden() {
      return input.schema.hidden;
    },
    point: () => input.point(),
    time: () => input.time(),
    file: () => input.origin('@file'),
    id: () => input.origin('@id'),
  };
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
    const valuesOf = (reading: object): unknown => values[keys.indexOf(JSON.stringify(reading))];
    return {
      batch,
      values: (reading) => valuesOf(reading) as Float64Array,
      points: (reading) => valuesOf(reading) as Points,
    };
  };
}

/** The same for texts that differ only in spaces and in the case of names. Partials store it. */
export function canonical(text: string): string {
  const tokens = text.match(/'[^']*'|"[^"]*"|[\p{L}\d_.@#]+|[<>=!|]+|\S/gu) ?? [];
  const words = tokens.map((token) => (token.startsWith("'") ? token : token.toLowerCase()));
  return words.join(' ').replace(/('[^']*')|(?<=\() | (?=[(),])/g, '$1');
}
