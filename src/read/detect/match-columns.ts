import type { Warning } from '../../diagnostics/warnings.js';
import type { Alignment, ColumnOrigin } from '../../table/alignment.js';
import { nameKey } from '../../table/names.js';
import type { Field, PointColumns } from '../../table/schema.js';
import { columnsOfPoint, listColumns, type FileRoles, type Sampled } from './columns.js';
import { areOppositeEnds, eventOf, meaningOf, meansStart } from './names.js';
import { detectTime } from './time.js';

/* Several files are one stream, in the columns of the first. */

/** The time is looked for only when it is asked for, which a run of one file never does. */
export function rolesOf(file: Sampled, point: PointColumns | undefined, first?: FileRoles): FileRoles {
  const { name, hasHeader, fields, sample } = file;
  let found: { time?: number } | undefined;
  return {
    name,
    hasHeader,
    fields,
    sample,
    point,
    get time() {
      return (found ??= { time: detectTime(file, first)?.columns }).time;
    },
  };
}

/** A headerless file's coordinates are called x and y. */
export function withNamedPoint(
  { fields, hasHeader }: Pick<Sampled, 'fields' | 'hasHeader'>,
  point: PointColumns,
): Field[] {
  if (hasHeader) return fields;
  const [columns, names] = [columnsOfPoint(point), 'point' in point ? ['point'] : ['x', 'y']];
  return fields.map((field, i) =>
    columns.includes(i) ? { ...field, name: names[columns.indexOf(i)] } : field,
  );
}

/** How to restate a later file in the first one's columns. There is no alignment if it is in them already. */
export function matchColumns(
  later: FileRoles,
  first: FileRoles,
): { alignment?: Alignment; warnings: Warning[] } {
  const sources = sourcesOf(later, first);
  const reshaped = reshapedPoint(later, first);
  const origins = sources.map((column, i): ColumnOrigin => {
    const origin = reshaped.get(i);
    if (origin) return origin;
    if (column < 0) return { kind: 'absent' };
    const [own, wanted] = [later.fields[column], first.fields[i]].map(({ decimalMark = '.' }) => decimalMark);
    const isPoint = first.point && 'point' in first.point && first.point.point === i;
    return { kind: 'column', column, mark: own === wanted || isPoint ? undefined : wanted };
  });
  const isSame =
    later.fields.length === origins.length &&
    origins.every((origin, i) => origin.kind === 'column' && origin.column === i && !origin.mark);
  if (isSame) return { warnings: [] };

  const used = new Set([
    ...sources,
    ...(reshaped.size > 0 && later.point ? columnsOfPoint(later.point) : []),
  ]);
  const dropped = [...later.fields.keys()].filter((column) => !used.has(column));
  const warnings: Warning[] =
    dropped.length > 0 ? [{ code: 'dropped-columns', columns: listColumns(later, dropped) }] : [];
  return {
    alignment: { fields: first.fields, origins, width: later.fields.length },
    warnings: [...warnings, ...renamedTime(later, first, sources)],
  };
}

/** By the first file's columns: the point, if the later file has it in another form. */
function reshapedPoint(later: FileRoles, first: FileRoles): Map<number, ColumnOrigin> {
  const [point, wanted] = [later.point, first.point];
  const origins = new Map<number, ColumnOrigin>();
  if (!point || !wanted) return origins;
  const formOf = (columns: PointColumns): unknown => ('point' in columns ? columns.latitudeFirst : 'pair');
  const [name, firstName] = [
    later.fields[columnsOfPoint(point)[0]].name,
    first.fields[columnsOfPoint(wanted)[0]].name,
  ];
  if (formOf(point) === formOf(wanted) || areOppositeEnds(name, firstName)) return origins;
  return 'point' in wanted
    ? origins.set(wanted.point, { kind: wanted.latitudeFirst ? 'y,x' : 'x,y', point })
    : origins.set(wanted.x, { kind: 'x', point }).set(wanted.y, { kind: 'y', point });
}

function renamedTime(later: FileRoles, first: FileRoles, sources: number[]): Warning[] {
  if (first.time === undefined || sources[first.time] < 0 || !later.hasHeader || !first.hasHeader) return [];
  const [name, firstName] = [later.fields[sources[first.time]].name, first.fields[first.time].name];
  const [event, firstEvent] = [name, firstName].map((text) => (meansStart(text) ? '' : eventOf(text)));
  return event !== firstEvent && meaningOf(name) !== meaningOf(firstName)
    ? [{ code: 'renamed-time', name, firstName }]
    : [];
}

/** For each column of `to`, the column of `from` that fills it, or -1. */
function sourcesOf(from: FileRoles, to: FileRoles): number[] {
  const [own, wanted] = [from.fields, to.fields];
  const sources = wanted.map(() => -1);
  const haveHeaders = from.hasHeader && to.hasHeader;
  const free = new Set(own.keys());
  const match = (target: number, source: number | undefined): void => {
    if (sources[target] < 0 && source !== undefined && free.delete(source)) sources[target] = source;
  };
  const matchNames = (keyOf: (name: string) => string): void => {
    if (free.size === 0) return;
    const byKey = new Map<string, number[]>();
    for (const column of [...free].reverse()) {
      const key = keyOf(own[column].name);
      if (!byKey.get(key)?.push(column)) byKey.set(key, [column]);
    }
    wanted.forEach(({ name }, i) => {
      if (sources[i] < 0) match(i, byKey.get(keyOf(name))?.pop());
    });
  };

  if (haveHeaders) [nameKey, meaningOf].forEach(matchNames);
  // Finding the time is slow, and of no use if the names have placed every column.
  if (free.size === 0) return sources;

  const roles: [target: number, source: number][] = [];
  const [ownPoint, wantedPoint] = [from.point, to.point].map((point) => (point ? columnsOfPoint(point) : []));
  if (ownPoint.length === wantedPoint.length)
    wantedPoint.forEach((target, i) => roles.push([target, ownPoint[i]]));
  if (from.time !== undefined && to.time !== undefined) roles.push([to.time, from.time]);

  // The names of the point and the time change from year to year, so what is left of them goes by its role.
  for (const [target, source] of roles)
    if (!areOppositeEnds(wanted[target].name, own[source].name)) match(target, source);
  if (!haveHeaders && own.length === wanted.length) for (const i of wanted.keys()) match(i, i);
  return sources;
}
