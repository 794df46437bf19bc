import { DataError } from '../base/errors.js';
import type { PointColumns, TimeColumns } from '../table/schema.js';
import type { NameScope } from './name-scope.js';

/** All that binding learned from a scope, as plain data, so that the same text can be bound again without a file. */
export interface RecordedScope extends Pick<NameScope, 'fields' | 'hidden'> {
  point?: PointColumns;
  time?: TimeColumns;
  file?: number;
  id?: number;
}

export function recording<Bound>(
  scope: NameScope,
  bind: (scope: NameScope) => Bound,
): [Bound, RecordedScope] {
  const own: Omit<RecordedScope, 'fields' | 'hidden'> = {};
  const id = scope.id?.bind(scope);
  const bound = bind({
    fields: scope.fields,
    get hidden() {
      return scope.hidden;
    },
    point: () => (own.point = scope.point()),
    time: () => (own.time = scope.time()),
    file: () => (own.file = scope.file()),
    id: id && (() => (own.id = id())),
    notePlaceOnEarth: (point) => scope.notePlaceOnEarth?.(point),
    noteDegreesAmongProjected: () => scope.noteDegreesAmongProjected?.(),
  });
  return [bound, { fields: scope.fields, hidden: scope.hidden, ...own }];
}

export function replayed({ fields, hidden, point, time, file, id }: RecordedScope): NameScope {
  const recorded = <T>(value: T | undefined, name: string): T => {
    if (value === undefined) throw new DataError(`the columns of ${name} were not recorded`);
    return value;
  };
  return {
    fields,
    hidden,
    point: () => recorded(point, '@point'),
    time: () => recorded(time, '@time'),
    file: () => recorded(file, '@file'),
    id: () => recorded(id, '@id'),
  };
}
