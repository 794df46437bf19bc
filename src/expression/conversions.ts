import { UsageError } from '../base/errors.js';
import { axisOrderOf } from '../read/detect/names.js';
import { parseDecimal } from '../table/values.js';
import { fieldAt } from '../table/schema.js';
import {
  call,
  columnOf,
  constant,
  isNull,
  isTime,
  type Call,
  type Expression,
  type ValueType,
} from './expression.js';
import { ISO_DATE, parseConstant } from './literals.js';
import { naturalType, readAs, type NameScope } from './name-scope.js';

/* Columns and quoted text have no fixed type: each becomes what its use needs. */

const DESCRIPTIONS: Record<ValueType, string> = {
  number: 'a number',
  boolean: 'a condition',
  time: 'a time',
  date: 'a date',
  text: 'text',
  point: 'a point',
  shape: 'a shape',
};

/** What else a column may be read as. Numbers may be epoch times or flags, and text may be anything. */
const OTHER_READINGS: Partial<Record<ValueType, ValueType[]>> = {
  number: ['text', 'time', 'boolean'],
  boolean: ['text'],
  time: ['text'],
  date: ['text'],
};

/** These put their operands in order. */
export const ORDERING = ['<', '<=', '>', '>=', 'least', 'greatest'];

/** These give one of their operands, so a type that is needed of them is needed of those. */
export const CHOOSING = ['case', 'coalesce', 'nullif', 'least', 'greatest', 'min', 'max'];

export function convert(scope: NameScope, expression: Expression, type: ValueType): Expression {
  const from = expression.type;
  if (from === type) return expression;
  if (isNull(expression)) return constant(type, null);
  if (from === 'point' && type === 'shape') return expression;
  if ((from === 'date' && type === 'time') || (from === 'boolean' && type === 'number'))
    return { ...expression, type };
  if (expression.kind === 'constant' && from === 'text') return parseConstant(String(expression.value), type);
  if (expression.kind === 'constant' && expression.isInterval && type === 'text')
    return constant(type, `${expression.value}s`);
  const column = from === 'point' ? undefined : columnOf(expression);
  if (column !== undefined) {
    const field = fieldAt(scope, column);
    if (
      type === 'point' ||
      (type === 'shape' && (field.type === 'point' || axisOrderOf(field.name) === 'lat,lon'))
    ) {
      const columns = {
        point: column,
        latitudeFirst: field.type === 'text' && axisOrderOf(field.name) === 'lat,lon',
      };
      if (from === 'text') return { kind: 'read', type: 'point', reading: { as: 'point', columns } };
    }
    if (type === 'number' && column >= 0 && scope.fields[column].holdsBooleans)
      return { ...readAs('boolean', column), type };
    if (OTHER_READINGS[naturalType(field)]?.includes(type) ?? true) return readAs(type, column);
  }
  if (from === 'time' && type === 'date') return expression;
  if (type === 'text') return call(type, 'as text', expression);
  if (from === 'text' && expression.kind === 'call' && CHOOSING.includes(expression.name))
    return convertChoices(scope, expression, type);
  throw new UsageError(`${DESCRIPTIONS[type]} is needed here, but this is ${DESCRIPTIONS[from]}`);
}

function convertChoices(scope: NameScope, expression: Call, type: ValueType): Call {
  const operands = expression.operands.map((operand) => {
    if (operand.type !== 'text') return operand;
    // It became text only to match a column that turns out not to be text.
    const own = operand.kind === 'call' && operand.name === 'as text' ? operand.operands[0] : operand;
    return convert(scope, own, type);
  });
  return { ...expression, type, operands };
}

/**
 * The type to which values are brought if they are compared or chosen from. Anything else outranks text, but
 * text that is no number makes numbers text too, unless they are to be put in order.
 */
export function commonType(expressions: Expression[], isOrdered: boolean): ValueType {
  const present = expressions.filter((expression) => !isNull(expression));
  const typed = present.filter(({ type }) => type !== 'text');
  const texts = present.flatMap((each) =>
    each.kind === 'constant' && each.type === 'text' ? [String(each.value)] : [],
  );
  if (typed.length === 0) {
    const areDates = isOrdered && texts.length > 0 && texts.every((text) => ISO_DATE.test(text));
    return areDates && present.every(({ kind }) => kind !== 'call') ? 'time' : 'text';
  }
  if (typed.some(isTime)) {
    const hasOnlyDates =
      typed.every(({ type }) => type === 'date') && texts.every((text) => !text.includes(':'));
    return hasOnlyDates && typed.length + texts.length === present.length ? 'date' : 'time';
  }
  if (typed.some(({ type }) => type === 'point')) return 'point';
  if (
    typed.every(({ type, kind }) => type === 'boolean' || kind === 'read') &&
    typed.some(({ type }) => type === 'boolean')
  )
    return 'boolean';
  const isNoNumber = (text: string): boolean => Number.isNaN(parseDecimal(text)) || /^0\d|^\d{22}/.test(text);
  return !isOrdered && texts.some(isNoNumber) ? 'text' : 'number';
}

/**
 * The operands that have a say in their common type: beside a column of text, one with no values yet has none. Not for
 * putting them in order, which for numbers taken as text would be wrong in silence.
 */
export function deciding(scope: NameScope, expressions: Expression[]): Expression[] {
  const hasText = expressions.some(({ type, kind }) => type === 'text' && kind !== 'constant');
  const isUnseen = (expression: Expression): boolean => {
    const column = columnOf(expression) ?? -1;
    return column >= 0 && scope.fields[column].isUnseen === true;
  };
  return hasText ? expressions.filter((expression) => !isUnseen(expression)) : expressions;
}

/** For a use that takes any value: a column that only looks numeric need not be. */
export function loosened(scope: NameScope, expression: Expression): Expression {
  if (expression.kind !== 'read' || expression.reading.as !== 'number') return expression;
  const { column } = expression.reading;
  const field = fieldAt(scope, column);
  return field.isGuessed && naturalType(field) === 'number'
    ? { ...expression, reading: { as: 'number or text', column } }
    : expression;
}

/** For a use that compares or sorts, which points can do only as text. */
export function comparable(scope: NameScope, expression: Expression): Expression {
  return expression.type === 'point' ? convert(scope, expression, 'text') : expression;
}
