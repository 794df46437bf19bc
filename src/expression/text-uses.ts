import { COUNT_DISTINCT } from './aggregates/index.js';
import { CHOOSING, ORDERING } from './conversions.js';
import { columnOf, isNull, termsOf, type Expression } from './expression.js';

/* The columns that are used as text only because that is their type, where a number would have done as well. */

/** Those that `sortKeys`, or anything within `expressions`, put in order. */
export function orderedAsText(expressions: Expression[], sortKeys: Expression[]): number[] {
  const compared = operandsOf([...ORDERING, 'min', 'max'], expressions)
    // Whoever compares with quoted text means text.
    .filter((operands) => operands.every((operand) => operand.kind !== 'constant' || isNull(operand)));
  return [...sortKeys, ...compared.flat()].flatMap(textColumnsOf);
}

/** Those whose distinct values `groupKeys`, or anything within `expressions`, tell apart. */
export function groupedAsText(expressions: Expression[], groupKeys: Expression[]): number[] {
  return [...groupKeys, ...operandsOf([COUNT_DISTINCT], expressions).flat()].flatMap(textColumnsOf);
}

function operandsOf(names: string[], expressions: Expression[]): Expression[][] {
  return expressions
    .flatMap(termsOf)
    .flatMap((term) => (term.kind === 'call' && names.includes(term.name) ? [term.operands] : []));
}

/** The columns whose text an expression gives unchanged. */
function textColumnsOf(expression: Expression): number[] {
  if (expression.type !== 'text') return [];
  if (expression.kind === 'call')
    return CHOOSING.includes(expression.name) ? expression.operands.flatMap(textColumnsOf) : [];
  const column = columnOf(expression);
  return column === undefined ? [] : [column];
}
