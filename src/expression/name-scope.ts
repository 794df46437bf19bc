import { UsageError } from '../base/errors.js';
import { suggestion } from '../base/suggestion.js';
import { counted, quoted } from '../base/words.js';
import { nameKey } from '../table/names.js';
import { fieldAt, isNumeric, type Field, type PointColumns, type TimeColumns } from '../table/schema.js';
import { call, constant, type Expression, type Read, type ValueType } from './expression.js';
import type { ColumnSyntax } from './syntax.js';

export interface RefinedField extends Field {
  /** Its text is nothing but `true` and `false`, which count as 1 and 0 where a number is needed. */
  holdsBooleans?: boolean;
  /** Its first rows are empty, so it is a number only for want of a better guess. */
  isUnseen?: boolean;
}

/** What the names in an expression can mean. The functions are called only if it uses `@point` and the like. */
export interface NameScope {
  fields: RefinedField[];
  hidden: Field[];
  point(): PointColumns;
  time(): TimeColumns;
  /** The column that holds the input's name. */
  file(): number;
  /** The column that holds a feature's own id, if there is no hidden one called `@id`. */
  id?(): number;
  /** Hears that the result depends on where on the Earth a point is, and not only on distances. */
  notePlaceOnEarth?(point: PointColumns | undefined): void;
  /** Hears that what was typed looks like longitude and latitude, but is taken in a projected system. */
  noteDegreesAmongProjected?(): void;
}

const OWN_NAMES = ['@x', '@y', '@point', '@time', '@file'];
const MAX_LISTED_COLUMNS = 30;

/** What a column is read as if its use does not say. */
export function naturalType(field: Field): ValueType {
  if (isNumeric(field)) return 'number';
  return field.type === 'boolean' || field.type === 'time' || field.type === 'date' ? field.type : 'text';
}

export function readAs(type: ValueType, column: number): Read {
  if (type === 'point')
    return { kind: 'read', type, reading: { as: type, columns: { point: column, latitudeFirst: false } } };
  return { kind: 'read', type, reading: { as: type === 'date' ? 'time' : type, column } };
}

export function readColumn(scope: NameScope, column: number): Read {
  return readAs(naturalType(fieldAt(scope, column)), column);
}

/** A name in its own case outranks one in another. */
export function columnsNamed({ fields }: NameScope, name: string): number[] {
  const matching = (test: (own: string) => boolean): number[] =>
    fields.flatMap((field, i) => (test(field.name) ? [i] : []));
  const exact = matching((own) => own === name);
  return exact.length > 0 ? exact : matching((own) => nameKey(own) === nameKey(name));
}

export function resolve(scope: NameScope, node: ColumnSyntax): Expression {
  // An empty input has no columns, and no row in which to miss one.
  if (scope.fields.length === 0) return constant('text', null);
  if (node.kind === 'own') return resolveOwn(scope, `@${node.name.toLowerCase()}`);
  const { fields } = scope;
  if (node.kind === 'position') {
    if (node.position >= 1 && node.position <= fields.length) return readColumn(scope, node.position - 1);
    throw new UsageError(
      `there is no column #${node.position}; the rows have ${counted(fields.length, 'column')}`,
    );
  }
  const columns = columnsNamed(scope, node.name);
  if (columns.length === 1) return readColumn(scope, columns[0]);
  const positions = columns.map((column) => `#${column + 1}`).join(' or ');
  if (columns.length > 1)
    throw new UsageError(`${quoted(node.name)} names several columns; write ${positions}`);
  const names = fields.map(({ name }) => (/^[\p{L}_][\p{L}\d_]*$/u.test(name) ? name : quoted(name)));
  const listed =
    names.slice(0, MAX_LISTED_COLUMNS).join(', ') + (names.length > MAX_LISTED_COLUMNS ? ', ...' : '');
  const advice =
    suggestion(node.name, names) || `; text goes in single quotes, and the columns are ${listed}`;
  throw new UsageError(`${quoted(node.name)} is not a column${advice}`);
}

function resolveOwn(scope: NameScope, name: string): Expression {
  const point = (columns: PointColumns): Read => ({
    kind: 'read',
    type: 'point',
    reading: { as: 'point', columns },
  });
  if (name === '@point') return point(scope.point());
  if (name === '@time') return { kind: 'read', type: 'time', reading: { as: 'time', ...scope.time() } };
  if (name === '@file') return readColumn(scope, scope.file());
  if (name === '@x' || name === '@y') {
    const columns = scope.point();
    if ('point' in columns) return call('number', name === '@x' ? 'ST_X' : 'ST_Y', point(columns));
    return readAs('number', name === '@x' ? columns.x : columns.y);
  }
  const hidden = scope.hidden.findIndex((field) => field.name === name);
  if (hidden >= 0) return readColumn(scope, ~hidden);
  if (name === '@id' && scope.id) return readColumn(scope, scope.id());
  throw new UsageError(
    `there is no ${name} here${suggestion(name, OWN_NAMES) || `; there are ${OWN_NAMES.join(', ')}`}`,
  );
}
