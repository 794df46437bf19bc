import { UsageError } from '../base/errors.js';
import { quoted } from '../base/words.js';
import { columnsOfRead } from '../read/check/values.js';
import { nameKey } from '../table/names.js';
import { fieldAt, type Field } from '../table/schema.js';
import { AGGREGATES, isAggregate } from './aggregates/index.js';
import { Binder } from './bind.js';
import { comparable, convert, loosened } from './conversions.js';
import { columnOf, termsOf, type Call, type Expression } from './expression.js';
import { OPERATIONS } from './functions/index.js';
import { computedSystem } from './functions/wgs84.js';
import { readColumn, type NameScope } from './name-scope.js';
import type { Direction, ItemSyntax, Parsed, SortKeySyntax, Span, Syntax } from './syntax.js';

/* What `where`, `select`, `group` and `top` make of their texts. */

export interface Output {
  field: Field;
  expression: Expression;
  /** The input's column, if the item is only that. */
  column?: number;
}

export interface Grouping {
  keys: Expression[];
  aggregates: Call[];
  /** In terms of the keys and aggregates. */
  outputs: Output[];
}

export interface SortKey extends Direction {
  expression: Expression;
}

export function bindCondition({ text, tree }: Parsed<Syntax>, scope: NameScope): Expression {
  return new Binder(text, scope).bindAs(tree, 'boolean');
}

export function bindOrder({ text, tree }: Parsed<SortKeySyntax[]>, scope: NameScope): SortKey[] {
  const binder = new Binder(text, scope);
  return tree.map(({ expression: node, descending, nullsFirst }) => {
    const expression = binder.bind(node);
    if (expression.kind === 'constant' && scope.fields.length > 0)
      throw binder.mistake(node, 'a constant puts nothing in order; write a column as name, "a name" or #2');
    return { expression: comparable(scope, expression), descending, nullsFirst };
  });
}

export function bindSelection(parsed: Parsed<ItemSyntax[]>, scope: NameScope): Output[] {
  return bindItems(parsed, scope, new Binder(parsed.text, scope)).map(({ output }) => output);
}

export function bindGrouping(parsed: Parsed<ItemSyntax[]>, scope: NameScope): Grouping {
  const binder = new Binder(parsed.text, scope, true);
  const items = bindItems(parsed, scope, binder);
  const isKey = ({ expression }: Output): boolean => !termsOf(expression).some(isAggregate);
  const keyOutputs = items.map(({ output }) => output).filter(isKey);
  const strictKeys = keyOutputs.map(({ expression }) => comparable(scope, expression));
  const keys = strictKeys.map((key) => loosened(scope, key));
  const aggregates: Call[] = [];
  const valueAt = (index: number): Expression => ({
    kind: 'group value',
    type: [...keys, ...aggregates][index].type,
    index,
  });

  const overGroups = (expression: Expression, span: Span): Expression => {
    const column = columnOf(expression);
    let key = indexIn(strictKeys, expression);
    if (key < 0 && column !== undefined) key = strictKeys.findIndex((each) => columnOf(each) === column);
    if (key >= 0) {
      keys[key] = strictKeys[key];
      return binder.at(span, () => convert(scope, valueAt(key), expression.type));
    }
    if (expression.kind === 'read') {
      const { name } = fieldAt(scope, columnsOfRead(expression.reading)[0]);
      throw binder.mistake(span, `${quoted(name)} must be inside an aggregate, or an item of its own`);
    }
    if (expression.kind !== 'call') return expression;
    if (!isAggregate(expression))
      return { ...expression, operands: expression.operands.map((operand) => overGroups(operand, span)) };
    if (indexIn(aggregates, expression) < 0) aggregates.push(expression);
    return valueAt(keys.length + indexIn(aggregates, expression));
  };

  const outputs = items.map(({ output, span }) => {
    const { field, expression } = output;
    const key = keyOutputs.indexOf(output);
    if (key < 0) return { field, expression: overGroups(expression, span) };
    // A key is written from its value, so the input's way of spelling it no longer holds.
    return {
      field: keys[key].type === 'text' ? field : fieldOf(scope, keys[key], field.name),
      expression: valueAt(key),
      ...(output.column !== undefined && { column: output.column }),
    };
  });
  return { keys, aggregates, outputs };
}

function indexIn(list: Expression[], expression: Expression): number {
  const wanted = JSON.stringify(expression);
  return list.findIndex((each) => JSON.stringify(each) === wanted);
}

function bindItems(
  { text, tree }: Parsed<ItemSyntax[]>,
  scope: NameScope,
  binder: Binder,
): { output: Output; span: Span }[] {
  const plain = (column: number, name: string): Output => ({
    field: { ...fieldAt(scope, column), name },
    expression: readColumn(scope, column),
    column,
  });
  const items = tree.flatMap((item): { output: Output; span: Span }[] => {
    if (item.kind === 'all') {
      const excluded = item.excluded.map((node) => columnOf(binder.bind(node)));
      return scope.fields.flatMap(({ name }, column) =>
        excluded.includes(column) ? [] : [{ output: plain(column, name), span: item }],
      );
    }
    const node = item.expression;
    const expression = binder.bind(node);
    const name = item.alias ?? (node.kind === 'column' ? node.name : text.slice(node.start, node.end));
    if (item.alias !== undefined) binder.aliases.set(nameKey(item.alias), expression);
    const column = columnOf(expression);
    const isPlain = column !== undefined && (node.kind !== 'own' || expression.type === 'text');
    if (isPlain) return [{ output: plain(column, name), span: node }];
    return [{ output: { field: fieldOf(scope, expression, name), expression }, span: node }];
  });
  if (items.length === 0 && scope.fields.length > 0) throw new UsageError('EXCLUDE leaves no column');
  return items;
}

function fieldOf(scope: NameScope, expression: Expression, name: string): Field {
  return { name, ...typeOf(scope, expression), ...computedSystem(scope, expression) };
}

function typeOf(scope: NameScope, expression: Expression): Omit<Field, 'name'> {
  const column = columnOf(expression);
  const mayHaveClock = expression.type === 'date' && column !== undefined && fieldAt(scope, column).isGuessed;
  if (expression.type !== 'number')
    return { type: expression.type, ...(mayHaveClock && { isGuessed: true }) };
  const isGuessed = expression.kind === 'read' && expression.reading.as === 'number or text';
  const type = isInteger(scope, expression) ? 'integer' : 'number';
  return { type, decimalMark: '.', ...(isGuessed && { isGuessed }) };
}

function isInteger(scope: NameScope, expression: Expression): boolean {
  if (expression.type !== 'number' || expression.kind === 'group value') return expression.type === 'boolean';
  if (expression.kind === 'constant')
    return Number.isInteger(expression.value ?? 0) && Math.abs(Number(expression.value)) < 2 ** 63;
  if (expression.kind === 'read')
    return fieldAt(scope, columnsOfRead(expression.reading)[0]).type === 'integer';
  const { integer } = isAggregate(expression) ? AGGREGATES[expression.name] : OPERATIONS[expression.name];
  return (
    integer === 'always' ||
    (integer !== undefined && expression.operands.every((operand) => isInteger(scope, operand)))
  );
}
