import { bindSelection, type Output } from '../../expression/bind-lists.js';
import { evaluators } from '../../expression/evaluate.js';
import { parseList } from '../../expression/parse.js';
import { owned, withScratch } from '../../expression/scratch.js';
import type { ItemSyntax, Parsed } from '../../expression/syntax.js';
import { VectorColumn } from '../../expression/vector-column.js';
import { rowSetOf } from '../../table/array-columns.js';
import type { Slice } from '../../table/batch.js';
import { textArgument } from '../arguments.js';
import { canonical, decoderFor, namesIn, readsOf, warnOfGuessedText } from './expressions.js';
import type { Binding, RowOperator, StepDefinition } from '../step.js';

export interface SelectStep {
  kind: 'select';
  list: Parsed<ItemSyntax[]>;
}

interface SelectBinding extends Binding {
  outputs: Output[];
  /** The columns that go on unseen, for the sake of the point and the time. */
  hidden: number[];
}

export function selectStep(list: string): SelectStep {
  return { kind: 'select', list: parseList(textArgument(list, 'the list')) };
}

export const select: StepDefinition<SelectStep, SelectStep, SelectBinding> = {
  kind: 'select',
  needsAlignedRows: true,
  ignoresOtherColumns: ({ list }) => list.tree.every(({ kind }) => kind !== 'all'),
  bind({ list }, input) {
    const names = namesIn(input);
    const outputs = bindSelection(list, names);
    warnOfGuessedText(input, names, computed(outputs));
    const reads = readsOf(computed(outputs), input);
    // A plain column is not decoded, but a row that is too short to have it is malformed.
    for (const { column } of outputs) if (column !== undefined) reads.values?.push({ as: 'text', column });
    const { scope, hidden } = input.derived(outputs);
    return { binding: { outputs, hidden, reads }, output: scope };
  },
  start(_, { outputs, hidden }): RowOperator {
    const decode = decoderFor(computed(outputs));
    const compiled = evaluators(outputs.map(({ expression }) => expression));
    return {
      matched: 0,
      apply(rows) {
        const { batch } = rows;
        const decoded = decode(rows);
        const sliceOf = ({ column, field, expression }: Output, i: number): Slice => {
          if (column !== undefined) return batch.slice(column);
          const values = new VectorColumn(field, expression.type, owned(compiled[i](decoded)));
          return { set: rowSetOf(batch.count, [values]), rows: undefined };
        };
        const slices = withScratch(() => outputs.map(sliceOf));
        return [
          batch.withSlices(
            slices,
            hidden.map((column) => batch.slice(column)),
          ),
        ];
      },
    };
  },
  describe: ({ list }) => `select ${list.text}`,
  identify: ({ list }) => `select ${canonical(list.text)}`,
};

function computed(outputs: Output[]): Output['expression'][] {
  return outputs.flatMap(({ column, expression }) => (column === undefined ? [expression] : []));
}
