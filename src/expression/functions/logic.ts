import { doubles, inKernel } from '../scratch.js';
import { nullsOf, type NumberVector, type Vector } from '../vector.js';
import type { FunctionDefinition } from './definition.js';

function connective(decisive: number): FunctionDefinition {
  const kernel = (a: NumberVector, b: NumberVector): NumberVector => ({
    values: inKernel('connect', a.values, b.values, decisive),
  });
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
