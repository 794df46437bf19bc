import { UsageError } from '../../base/errors.js';
import type { OnWarning, Warning } from '../../diagnostics/warnings.js';
import {
  ColumnError,
  columnsOfPoint,
  findColumn,
  type ColumnOptions,
  type FileRoles,
  type Sampled,
} from '../../read/detect/columns.js';
import { withNamedPoint } from '../../read/detect/match-columns.js';
import { chooseNextPoint, choosePoint, pointWarnings } from '../../read/detect/point.js';
import { meaningOf } from '../../read/detect/names.js';
import { chooseTime, type ChosenTime } from '../../read/detect/time.js';
import type { InputFile } from '../../read/format.js';
import type { TimeOptions } from '../../table/column.js';
import { withDistinctNames } from '../../table/names.js';
import {
  fieldAt,
  PLAIN_CSV,
  type Field,
  type PointColumns,
  type Schema,
  type Spelling,
  type TimeColumns,
} from '../../table/schema.js';
import { originField, type OriginColumn } from './origin.js';
import { derive, tableOf, type DerivedColumn } from './derived-table.js';
import type { Scope } from './scope.js';
import { evidentPoint, evidentShape } from './table-columns.js';

/** How one step reads: which columns, and how their times are understood. */
export interface StepOptions {
  columns: ColumnOptions;
  /** The columns are the file's, and say nothing about a table that a step made. */
  isForFileOnly?: boolean;
  times?: Pick<TimeOptions, 'zone' | 'dateOrder'>;
}

/** Stands in when every input is empty. Any column can be found in it, since no row will be read. */
export const NO_FILE: Sampled = { name: '', hasHeader: false, fields: [], sample: [] };

export function scopeOf(
  source: Sampled & Pick<InputFile, 'idColumn'>,
  spelling: Spelling = { ...PLAIN_CSV, header: source.hasHeader },
): Scope {
  return {
    source,
    file: { name: source.name, idColumn: source.idColumn },
    schema: { fields: source.fields, hidden: [], spelling },
  };
}

/** The point that a step with these flags would take, if that is evident. */
export function likelyPointOf(scope: Scope, flags: ColumnOptions): PointColumns | undefined {
  const isNamed = (flags.x ?? flags.point) !== undefined;
  const known = isNamed ? undefined : (scope.point ?? scope.likelyPoint);
  return (known ?? evidentPoint({ ...scope.source, fields: scope.schema.fields }, flags))?.columns;
}

/** What a step binds to: it asks for the columns that it reads, and then says what comes out. */
export class StepInput {
  /** What the step reads of these is added to its rows, as their last hidden columns. */
  readonly added: OriginColumn[] = [];
  /** What the rows mean beyond the names that were typed, by the flag that would change it. */
  readonly choices: Record<string, string> = {};
  /** The step needs its point in longitude and latitude. */
  isOnEarth = false;
  /**
   * The points of which its result shows where on the Earth they are, so that the error of a datum shift does not
   * cancel out. Undefined stands for the rows' own.
   */
  readonly placesOnEarth: (PointColumns | undefined)[] = [];
  private readonly columns: ColumnOptions;
  /** An earlier step has used the point, or this one's flags name it. */
  private readonly isPointFixed: boolean;

  /** `first` is the first of several files, whose choice of columns a later one follows. */
  constructor(
    private scope: Scope,
    private readonly options: StepOptions,
    private readonly onWarning: OnWarning,
    private readonly first?: FileRoles,
  ) {
    this.columns = options.isForFileOnly && scope.isDerived ? {} : options.columns;
    this.isPointFixed = (scope.point ?? this.columns.x ?? this.columns.point) !== undefined;
    this.choices['--tz'] = options.times?.zone ?? 'UTC';
    const { time: timeReference } = this.columns;
    if (timeReference !== undefined)
      this.scope = { ...scope, time: undefined, likelyTime: undefined, timeReference };
  }

  get schema(): Schema {
    return this.scope.schema;
  }

  get timeOptions(): TimeOptions {
    return this.options.times ?? {};
  }

  get hasNoFile(): boolean {
    return this.scope.source.fields === NO_FILE.fields;
  }

  /** All columns, with the sampled values of those that are the source's. */
  get sampled(): Sampled {
    return { ...this.scope.source, fields: this.schema.fields };
  }

  /** The rows' point as far as it is evident, without choosing one. */
  get likelyPoint(): PointColumns | undefined {
    return likelyPointOf(this.scope, this.columns);
  }

  /** Whether the sample has a column's values. */
  isSampled(column: number): boolean {
    const { fields, isSampled, sample } = this.scope.source;
    return sample.length > 0 && column < fields.length && (isSampled?.[column] ?? true);
  }

  /** `reference` is a name or a number from 1, and `flag` is where the user gave it. */
  column(reference: string, flag: string): number {
    return this.hasNoFile ? 0 : findColumn(this.sampled, reference, flag);
  }

  /** The step's own point, else that of the step before, else the detected one. `isOnEarth`: it measures metres. */
  point(isOnEarth = false): PointColumns {
    this.isOnEarth ||= isOnEarth;
    if (this.hasNoFile) return { x: 0, y: 0 };
    const { scope, sampled } = this;
    const before = scope.point ?? (scope.isDerived ? scope.likelyPoint : undefined);
    const point = before
      ? chooseNextPoint(sampled, this.columns, before)
      : choosePoint(sampled, this.columns, false, this.first);
    this.choices['the point in'] = this.meaningsOf(columnsOfPoint(point.columns));
    this.warn(pointWarnings(point, isOnEarth));
    const schema = scope.point
      ? scope.schema
      : { ...scope.schema, point: point.columns, fields: withNamedPoint(sampled, point.columns) };
    const doubt = scope.doubt ?? (point.doubt && { ...point.doubt, file: sampled.name });
    this.scope = { ...scope, schema, point, doubt };
    return point.columns;
  }

  /** The step's own time, else that of the step before, else the detected one. `alternative` ends the error. */
  time(alternative = ''): TimeColumns {
    if (this.hasNoFile) return { column: 0 };
    const chosen = this.scope.time ? { columns: this.scope.time, warnings: [] } : this.likelyTime();
    if (!chosen)
      throw new ColumnError(this.sampled, `found no column of times; name it with --time COL${alternative}`);
    this.warn(chosen.warnings);
    this.scope = { ...this.scope, time: chosen.columns };
    this.choices['the time in'] = this.meaningsOf([chosen.columns.column]);
    return chosen.columns;
  }

  /** The hidden column with the name of each row's file, or with its feature's own id. */
  origin(name: OriginColumn): number {
    const { schema, file } = this.scope;
    const known = schema.hidden.findIndex((field) => field.name === name);
    if (known >= 0) return ~known;
    if (!file) throw new UsageError(`there is no ${name} after an aggregate; make it a column before that`);
    if (name === '@id' && file.idColumn === undefined)
      throw new UsageError(`@id is a GeoJSON Feature's own id, and ${file.name} has none`);
    this.scope = { ...this.scope, schema: { ...schema, hidden: [...schema.hidden, originField(name)] } };
    this.added.push(name);
    return ~schema.hidden.length;
  }

  /** For a step whose rows pass unchanged. */
  filtered(): Scope {
    return this.scope;
  }

  /** The same for a step that needs no point. It looks for one all the same, since a later step or GeoJSON may. */
  located(): Scope {
    if (this.hasNoFile) return this.scope;
    if ((this.columns.x ?? this.columns.point ?? this.columns.axes) !== undefined) this.point();
    const { scope, sampled } = this;
    if (scope.schema.point || scope.schema.shape !== undefined || scope.isDerived) return scope;
    const likelyPoint = evidentPoint(sampled);
    const shape = likelyPoint ? undefined : evidentShape(sampled);
    const doubt = scope.doubt ?? (likelyPoint?.doubt && { ...likelyPoint.doubt, file: sampled.name });
    return (this.scope = {
      ...scope,
      schema: { ...scope.schema, point: likelyPoint?.columns, shape },
      likelyPoint,
      doubt,
    });
  }

  /** For a step that chooses and computes columns. See `derive`. */
  derived(columns: DerivedColumn[]): { scope: Scope; hidden: number[] } {
    if (columns.length === 0) return { scope: this.scope, hidden: [] };
    // A copy keeps the field that its values were read with.
    const own = columns.map(({ field, column }) => ({
      column,
      field: column === undefined ? field : { ...fieldAt(this.schema, column), name: field.name },
    }));
    const { scope, hidden } = derive(this.settled(), own);
    // A point that is computed from the old one, such as its longitude and latitude, takes its place.
    const made = scope.likelyPoint && !this.isPointFixed ? columnsOfPoint(scope.likelyPoint.columns) : [];
    const isComputed = made.some((at) => at >= 0 && own[at].column === undefined);
    return { scope: isComputed ? { ...scope, point: undefined } : scope, hidden };
  }

  /** For a step that holds rows and gives them in another order. */
  reordered(): Scope {
    return { ...this.settled(), isDerived: true, file: undefined };
  }

  /** For a step that makes a row of many. */
  summarised(name: string, columns: DerivedColumn[]): Scope {
    return { ...tableOf(name, columns, this.scope), doubt: this.scope.doubt };
  }

  /** For a step that adds columns to each row, as a join does. Its rows end with LF. */
  joined(added: Field[]): Scope {
    const { fields, spelling } = this.schema;
    const schema: Schema = {
      ...this.schema,
      fields: [...fields, ...withDistinctNames(fields, added)],
      spelling: { ...spelling, lineEnd: '\n', isVerbatim: false },
    };
    return { ...this.scope, schema };
  }

  /** For a step that makes a table of its own. `name` is what messages call it. */
  table(name: string, schema: Schema): Scope {
    return {
      source: { name, hasHeader: true, fields: schema.fields, sample: [] },
      schema,
      isDerived: true,
      doubt: this.scope.doubt,
    };
  }

  private likelyTime(): ChosenTime | undefined {
    const { likelyTime, timeReference: time } = this.scope;
    return likelyTime ?? chooseTime(this.sampled, { time }, this.first);
  }

  /** The scope with its point and time worked out, while their columns are still there. */
  private settled(): Scope {
    const scope = this.located();
    if (scope.time || this.hasNoFile) return scope;
    if (scope.timeReference === undefined) return { ...scope, likelyTime: this.likelyTime() };
    return { ...scope, time: this.time(), timeReference: undefined };
  }

  private meaningsOf(columns: number[]): string {
    return columns.map((column) => meaningOf(fieldAt(this.schema, column).name)).join();
  }

  /** About the step's source. */
  warn(warnings: Warning[]): void {
    for (const warning of warnings) this.onWarning({ ...warning, file: this.scope.source.name });
  }
}
