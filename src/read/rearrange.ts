import { quoted } from '../base/words.js';
import { chooseTime, type PointColumns } from './columns.js';
import { nameKey, type Column, type Layout } from './layout.js';
import { meaningOf } from './names.js';
import type { TableFile } from './table-file.js';
import { isNumber, parsePoint } from './values.js';

export interface Arrangement {
  layout: Layout;
  point: PointColumns;
  time?: number;
}

export function arrangementOf(file: TableFile, point: PointColumns): Arrangement {
  return {
    layout: { ...file.layout, columns: namedColumns(file, point) },
    point,
    time: chooseTime(file, {})?.columns,
  };
}

/** A headerless file's coordinates are called x and y. */
function namedColumns(
  { columns, hasHeader }: Pick<TableFile, 'columns' | 'hasHeader'>,
  point: PointColumns,
): Column[] {
  if (hasHeader) return columns;
  const names = new Map(
    'point' in point
      ? [[point.point, 'point']]
      : [
          [point.x, 'x'],
          [point.y, 'y'],
        ],
  );
  return columns.map((column, i) => ({ ...column, name: names.get(i) ?? column.name }));
}

/** Restates the rows of a later file in the columns and dialect of the first. */
export class Rearranger {
  /** For each of the first file's columns, the later file's column, or -1. */
  private readonly sources: number[];

  /** Undefined if the rows can be copied as they are. */
  static between(from: Arrangement, to: Arrangement): Rearranger | undefined {
    const rearranger = new Rearranger(from, to);
    const [a, b] = [from.layout, to.layout];
    const alike = (column: number, i: number): boolean =>
      column === i && (a.columns[i].decimal === ',') === (b.columns[i].decimal === ',');
    const isSame =
      a.delimiter === b.delimiter && a.columns.length === b.columns.length && rearranger.sources.every(alike);
    return isSame && !rearranger.reshapesPoint ? undefined : rearranger;
  }

  private constructor(
    private readonly from: Arrangement,
    private readonly to: Arrangement,
  ) {
    const [own, wanted] = [from.layout, to.layout];
    // The coordinates and the time go by their role, since their names change from year to year.
    const roles = new Map<number, number>();
    if (from.time !== undefined && to.time !== undefined) roles.set(to.time, from.time);
    if ('point' in from.point && 'point' in to.point) roles.set(to.point.point, from.point.point);
    if ('x' in from.point && 'x' in to.point)
      roles.set(to.point.x, from.point.x).set(to.point.y, from.point.y);
    const free = new Set(own.columns.keys());
    const take = (column: number | undefined): number =>
      column !== undefined && free.delete(column) ? column : -1;
    this.sources = wanted.columns.map((_, i) => take(roles.get(i)));
    const isHeaderless = own.header === undefined || wanted.header === undefined;
    if (isHeaderless && own.columns.length === wanted.columns.length) {
      this.sources = this.sources.map((column, i) => (column < 0 ? take(i) : column));
    }
    for (const keyOf of isHeaderless ? [] : [nameKey, meaningOf]) {
      if (free.size === 0) break;
      const byKey = new Map<string, number[]>();
      for (const column of free) {
        const key = keyOf(own.columns[column].name);
        if (!byKey.get(key)?.push(column)) byKey.set(key, [column]);
      }
      this.sources = this.sources.map((column, i) =>
        column < 0 ? take(byKey.get(keyOf(wanted.columns[i].name))?.shift()) : column,
      );
    }
  }

  /** Fields beyond the file's own, which a join attached, stay at the end. */
  apply(fields: string[]): string[] {
    const { from, to } = this;
    const arranged = this.sources.map((column) => (column < 0 ? '' : fields[column]));
    if (this.reshapesPoint) this.movePoint(fields, arranged);
    arranged.forEach((text, i) => {
      const mark = to.layout.columns[i].decimal ?? '.';
      const own = from.layout.columns[this.sources[i]] as { decimal?: string } | undefined;
      const isPoint = 'point' in to.point && to.point.point === i;
      if ((own?.decimal ?? '.') !== mark && !isPoint && isNumber(text))
        arranged[i] = text.replace(/[.,]/, mark);
    });
    return arranged.concat(fields.slice(from.layout.columns.length));
  }

  notes(name: string): string[] {
    const used = new Set([...this.sources, ...Object.values(this.from.point)]);
    const dropped = this.from.layout.columns
      .filter((_, i) => !used.has(i))
      .map((column) => quoted(column.name));
    return dropped.length > 0
      ? [`${name}: the first file has no column for ${dropped.join(', ')}; left out of the output`]
      : [];
  }

  private get reshapesPoint(): boolean {
    const formOf = (point: PointColumns): unknown => ('point' in point ? point.latitudeFirst : 'pair');
    return formOf(this.from.point) !== formOf(this.to.point);
  }

  private movePoint(fields: string[], arranged: string[]): void {
    const [from, to] = [this.from.point, this.to.point];
    let pair =
      'point' in from
        ? (parsePoint(fields[from.point])?.map(String) ?? ['', ''])
        : [from.x, from.y].map((i) => fields[i].trim().replace(',', '.'));
    if ('point' in from && from.latitudeFirst) pair = pair.toReversed();
    if ('point' in to) arranged[to.point] = `(${(to.latitudeFirst ? pair.toReversed() : pair).join(',')})`;
    else [arranged[to.x], arranged[to.y]] = pair;
  }
}
