import { UsageError } from '../base/errors.js';
import { suggestion } from '../base/suggestion.js';
import { counted, grouped, quoted } from '../base/words.js';
import { ColumnError } from '../read/detect/columns.js';
import { nameKey } from '../table/names.js';
import { parseDecimal } from '../table/values.js';
import { AGGREGATES, COUNT_DISTINCT, isAggregate } from './aggregates/index.js';
import { commonType, comparable, convert, deciding, loosened, ORDERING } from './conversions.js';
import { equivalentOf } from './equivalents.js';
import { call, constant, isTime, termsOf, type Call, type Expression, type ValueType } from './expression.js';
import type { Parameter, Signature } from './functions/definition.js';
import { FUNCTIONS, OPERATIONS } from './functions/index.js';
import { countsDays, DAYS_BETWEEN } from './functions/time.js';
import { columnsBehind, inWgs84, looksLikeMisplacedDegrees } from './functions/wgs84.js';
import { constantOf } from './literals.js';
import { MAX_DEPTH, MAX_TERMS, mistake, TOO_DEEP } from './mistakes.js';
import { columnsNamed, readColumn, resolve, type NameScope } from './name-scope.js';
import type { CallSyntax, CaseSyntax, OperationSyntax, Span, Syntax } from './syntax.js';

const RELATIONS = ['ST_Contains', 'ST_Distance', 'ST_Within'];
const TAKING_POINTS = ['coalesce', 'is null', 'count'];
const TAKING_ANY_VALUE = ['is null', 'count', COUNT_DISTINCT];

/** An operand, and where to point if it is wrong. */
interface Operand {
  expression: Expression;
  span: Span;
}

/** Gives the names in one text their columns, and every value its type. */
export class Binder {
  /** The earlier items of a list, which later ones may refer to. */
  readonly aliases = new Map<string, Expression>();
  private terms = 0;
  private depth = 0;

  constructor(
    private readonly text: string,
    private readonly scope: NameScope,
    private readonly allowsAggregates = false,
  ) {}

  bind(node: Syntax): Expression {
    this.countTerms(node, 1);
    if (++this.depth > MAX_DEPTH) throw this.mistake(node, TOO_DEEP);
    const expression = this.bindNode(node);
    this.depth--;
    return expression;
  }

  bindAs(node: Syntax, type: ValueType): Expression {
    return this.converted(this.operand(node), type);
  }

  mistake(span: Span, problem: string): UsageError {
    return mistake(this.text, span, problem);
  }

  /** Adds the place to any mistake that `action` finds. */
  at<T>(span: Span, action: () => T): T {
    try {
      return action();
    } catch (error) {
      // A missing point or time is about the file, whose columns its message lists.
      throw error instanceof UsageError && !(error instanceof ColumnError)
        ? this.mistake(span, error.message)
        : error;
    }
  }

  private bindNode(node: Syntax): Expression {
    switch (node.kind) {
      case 'column':
      case 'position':
      case 'own': {
        const isUnknown = node.kind === 'column' && columnsNamed(this.scope, node.name).length === 0;
        const aliased = isUnknown ? this.aliases.get(nameKey(node.name)) : undefined;
        return aliased
          ? this.repeated({ expression: aliased, span: node }).expression
          : this.at(node, () => resolve(this.scope, node));
      }
      case 'operation':
        return this.bindOperation(node);
      case 'call':
        return this.bindCall(node);
      case 'case':
        return this.bindCase(node);
      default:
        return this.at(node, () => constantOf(node));
    }
  }

  private bindOperation(node: OperationSyntax): Expression {
    const operands = node.operands.map((operand) => this.operand(operand));
    const [subject, ...others] = operands;
    const test = (name: string, other: Operand): Expression =>
      this.apply(name, [this.repeated(subject), other], node);
    if (node.name === 'between') return call('boolean', 'and', test('>=', others[0]), test('<=', others[1]));
    if (node.name === 'in' && others.some(({ expression }) => expression.kind !== 'constant'))
      return call('boolean', 'or', ...others.map((other) => test('=', other)));
    if (
      (node.name === '+' || node.name === '-') &&
      operands.some(({ expression }) => isTime(expression) || isInterval(expression))
    )
      return this.bindTimeArithmetic(node, operands);
    return this.apply(node.name, operands, node);
  }

  private bindTimeArithmetic(node: OperationSyntax, operands: Operand[]): Expression {
    const [left, right] =
      node.name === '+' && isInterval(operands[0].expression) ? operands.toReversed() : operands;
    const interval = right.expression;
    if (interval.kind === 'constant' && interval.isInterval) {
      if (interval.type === 'text')
        throw this.mistake(right.span, 'a time cannot be moved by months or years, only by days and less');
      if (left.expression.type === 'number' && left.expression.kind !== 'read')
        return this.apply(node.name, operands, node);
      const seconds = constant('number', (node.name === '-' ? -1 : 1) * Number(interval.value));
      return this.apply('time + interval', [left, { ...right, expression: seconds }], node);
    }
    const both = operands.map(({ expression }) => expression);
    if (node.name === '-' && both.every(({ type }) => type !== 'number'))
      return this.apply(commonType(both, true) === 'date' ? DAYS_BETWEEN : 'time - time', operands, node);
    throw this.mistake(
      node,
      "a time can only be taken from a time, or moved by an interval, as in t + INTERVAL '90 minutes'",
    );
  }

  private bindCase({ subject, branches, otherwise, start, end }: CaseSyntax): Expression {
    const compared = subject && this.operand(subject);
    const conditions = branches.map(([when]) =>
      compared
        ? this.apply('=', [this.repeated(compared), this.operand(when)], when)
        : this.bindAs(when, 'boolean'),
    );
    const results = [
      ...branches.map(([, then]) => then),
      otherwise ?? { kind: 'null' as const, start, end },
    ].map((result) => this.operand(result));
    const type = commonType(
      deciding(
        this.scope,
        results.map(({ expression }) => expression),
      ),
      false,
    );
    const operands = results.flatMap((result, i) => [
      ...conditions.slice(i, i + 1),
      this.converted(result, type),
    ]);
    return call(type, 'case', ...operands);
  }

  private bindCall(node: CallSyntax): Expression {
    // An earlier step names a column as it was typed, so `count(*)` may by now be one.
    const named = columnsNamed(this.scope, this.text.slice(node.start, node.end));
    const names = [...Object.keys(FUNCTIONS), ...Object.keys(AGGREGATES)];
    const name = names.find((known) => known.toLowerCase() === node.name.toLowerCase());
    const isAggregateName = name !== undefined && name in AGGREGATES;
    if (named.length === 1 && !(isAggregateName && this.allowsAggregates))
      return readColumn(this.scope, named[0]);
    if (name === undefined) {
      const span = { start: node.start, end: node.start + node.name.length };
      throw this.mistake(
        span,
        `${quoted(node.name)} is not a function${equivalentOf(node.name) || suggestion(node.name, names)}`,
      );
    }
    if ((node.star || node.distinct) && (name !== 'count' || (node.star && node.distinct)))
      throw this.mistake(node, 'only count takes * or DISTINCT, as in count(*) and count(DISTINCT x)');
    if (isAggregateName) return this.bindAggregate(node, name);
    if (node.filter) throw this.mistake(node, 'only an aggregate takes a FILTER');
    const operands = node.operands.map((operand) => this.operand(operand));
    return this.inDegrees(this.apply(name, operands, node));
  }

  /** A function that works on the Earth gets its points in longitude and latitude. */
  private inDegrees(bound: Call): Expression {
    const { name, operands } = bound;
    if (name === 'wgs84' || name === 'h3') this.scope.notePlaceOnEarth?.(columnsBehind(operands[0]));
    if (name === 'wgs84') return inWgs84(this.scope, operands[0]);
    if (name === 'h3') return { ...bound, operands: operands.with(0, inWgs84(this.scope, operands[0])) };
    if (!RELATIONS.includes(name)) return bound;
    const [a, b, ...rest] = operands;
    if (looksLikeMisplacedDegrees(this.scope, a, b) || looksLikeMisplacedDegrees(this.scope, b, a))
      this.scope.noteDegreesAmongProjected?.();
    if (!rest.some(hasUnit)) return bound;
    return { ...bound, operands: [inWgs84(this.scope, a, b), inWgs84(this.scope, b, a), ...rest] };
  }

  private bindAggregate(node: CallSyntax, name: string): Expression {
    if (!this.allowsAggregates)
      throw this.mistake(node, `${name} is an aggregate, which only "group" can compute`);
    const operands = node.star
      ? [{ expression: constant('boolean', 1), span: node }]
      : node.operands.map((operand) => this.operand(operand));
    if ((name === 'median' || name === 'quantile') && operands.length > 0)
      operands[0].expression = this.converted(
        operands[0],
        isTime(operands[0].expression) ? 'time' : 'number',
      );
    const aggregate = this.apply(node.distinct ? COUNT_DISTINCT : name, operands, node);
    if (node.filter) {
      // Aggregates pass over NULL, so the rows that the filter refuses are made NULL.
      const [values] = aggregate.operands;
      aggregate.operands[0] = call(
        values.type,
        'case',
        this.bindAs(node.filter, 'boolean'),
        values,
        constant(values.type, null),
      );
    }
    if (aggregate.operands.flatMap(termsOf).some(isAggregate))
      throw this.mistake(node, 'an aggregate cannot hold another; use a second "group" step');
    return aggregate;
  }

  /** Checks the operands against the signature of a function or aggregate, and converts them. */
  private apply(name: string, operands: Operand[], span: Span): Call {
    const definition = name in AGGREGATES ? AGGREGATES[name] : OPERATIONS[name];
    this.at(span, () => checkCount(name, definition, operands.length));
    const numbers = operands.map(({ expression }) => expression).filter(({ type }) => type === 'number');
    if (numbers.some(isInterval) && numbers.some(countsDays))
      throw this.mistake(
        span,
        'a date minus a date is a number of days, so write a number in place of the INTERVAL',
      );
    const parameters = operands.map(
      (_, i): Parameter => definition.takes[Math.min(i, definition.takes.length - 1)],
    );
    const alike = operands.filter((_, i) => parameters[i] === 'alike').map(({ expression }) => expression);
    const isOrdered = ORDERING.includes(name);
    const common = commonType(isOrdered ? alike : deciding(this.scope, alike), isOrdered);
    const converted = operands.map((operand, i) => {
      const parameter = parameters[i];
      if (parameter === 'distance')
        return hasUnit(operand.expression) ? operand.expression : this.converted(operand, 'number');
      if (parameter !== 'alike') return this.converted(operand, parameter);
      const expression = this.converted(operand, common);
      const value = TAKING_POINTS.includes(name) ? expression : comparable(this.scope, expression);
      return TAKING_ANY_VALUE.includes(name) ? loosened(this.scope, value) : value;
    });
    this.at(span, () => definition.create(converted));
    return call(definition.gives === 'alike' ? converted[0].type : definition.gives, name, ...converted);
  }

  private operand(node: Syntax): Operand {
    return { expression: this.bind(node), span: node };
  }

  private converted({ expression, span }: Operand, type: ValueType): Expression {
    return this.at(span, () => convert(this.scope, expression, type));
  }

  /** An operand that is used once more counts once more. */
  private repeated(operand: Operand): Operand {
    this.countTerms(operand.span, termsOf(operand.expression).length);
    if (this.depth + depthOf(operand.expression) > 2 * MAX_DEPTH) throw this.mistake(operand.span, TOO_DEEP);
    return operand;
  }

  private countTerms(span: Span, count: number): void {
    this.terms += count;
    if (this.terms > MAX_TERMS)
      throw this.mistake(span, `the expression has more than ${grouped(MAX_TERMS)} terms`);
  }
}

function depthOf(expression: Expression): number {
  return expression.kind === 'call' ? 1 + Math.max(...expression.operands.map(depthOf)) : 1;
}

function isInterval(expression: Expression): boolean {
  return expression.kind === 'constant' && expression.isInterval === true;
}

function hasUnit(expression: Expression): boolean {
  return (
    expression.kind === 'constant' &&
    typeof expression.value === 'string' &&
    Number.isNaN(parseDecimal(expression.value))
  );
}

function checkCount(name: string, { takes, optional = 0, repeats }: Signature, count: number): void {
  const least = takes.length - optional;
  if (count >= least && (repeats || count <= takes.length)) return;
  const range = repeats ? 'at least ' : optional > 0 ? `${least} or ` : '';
  throw new UsageError(`${name} takes ${range}${counted(takes.length, 'argument')}, but has ${count}`);
}
