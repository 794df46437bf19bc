import { doubles } from '../scratch.js';
import { nullsOf, type NumberVector, type Vector } from '../vector.js';
import type { FunctionDefinition } from './definition.js';

/** One `decisive` operand settles the result. Failing that, a NULL makes it NULL. */
function connective(decisive: number): FunctionDefinition {
  const sign = 1 - 2 * decisive;
  const kernel = ({ values: a }: NumberVector, { values: b }: NumberVector): NumberVector => {
    const values = doubles(a.length);
    for (let i = 0; i < a.length; i++) {
      // Arithmetic, because a branch on scattered values is mispredicted. NULLs are mostly rare.
      values[i] = decisive + sign * (a[i] - decisive) * (b[i] - decisive);
      if (Number.isNaN(values[i]) && (a[i] === decisive || b[i] === decisive)) values[i] = decisive;
    }
    return { values };
  };
  return { takes: ['boolean'], repeats: true, gives: 'boolean', folds: true, create: () => kernel };
}

function not({ values }: NumberVector): NumberVector {
  const results = doubles(values.length);
  for (let i = 0; i < values.length; i++) results[i] = 1 - values[i];
  return { values: results };
}

export const LOGIC: Record<string, FunctionDefinition> = {
  and: connective(0),
  or: connective(1),
  not: { takes: ['boolean'], gives: 'boolean', create: () => not },
  'is null': {
    takes: ['alike'],
    gives: 'boolean',
    create: () => (operand: Vector) => ({ values: nullsOf(operand) }),
  },
};
