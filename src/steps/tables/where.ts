import { bindCondition } from '../../expression/bind-lists.js';
import { mayBeTrue } from '../../expression/bounds.js';
import { evaluator } from '../../expression/evaluate.js';
import type { Expression } from '../../expression/expression.js';
import { parseCondition } from '../../expression/parse.js';
import { withScratch } from '../../expression/scratch.js';
import type { Parsed, Syntax } from '../../expression/syntax.js';
import { truePositions, type NumberVector } from '../../expression/vector.js';
import { textArgument } from '../arguments.js';
import { canonical, decoderFor, namesIn, readsOf, warnOfGuessedText } from './expressions.js';
import type { Binding, RowOperator, StepDefinition } from '../step.js';

export interface WhereStep {
  kind: 'where';
  condition: Parsed<Syntax>;
}

interface WhereBinding extends Binding {
  condition: Expression;
}

export function whereStep(condition: string): WhereStep {
  return { kind: 'where', condition: parseCondition(textArgument(condition, 'the condition')) };
}

export const where: StepDefinition<WhereStep, WhereStep, WhereBinding> = {
  kind: 'where',
  needsAlignedRows: true,
  bind(step, input) {
    const names = namesIn(input);
    const condition = bindCondition(step.condition, names);
    warnOfGuessedText(input, names, [condition]);
    return { binding: { condition, reads: readsOf([condition], input) }, output: input.located() };
  },
  start(_, { condition }): RowOperator {
    const [decode, test] = [decoderFor([condition]), evaluator(condition)];
    return {
      matched: 0,
      apply: (rows) => [
        rows.batch.select(withScratch(() => truePositions(test(decode(rows)) as NumberVector))),
      ],
    };
  },
  describe: ({ condition }) => `where ${condition.text}`,
  identify: ({ condition }) => `where ${canonical(condition.text)}`,
  excludes: (_, { condition, reads }, statistics) =>
    !mayBeTrue(condition, (reading) => {
      if (reading.as === 'number') return statistics.numbers(reading.column);
      // The bounds are in UTC.
      const hasZone = reads.values?.some((read) => read.as === 'time' && read.zone !== undefined);
      return reading.as === 'time' && reading.clock === undefined && !hasZone
        ? statistics.times(reading.column)
        : undefined;
    }),
};
