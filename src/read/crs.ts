import { readFileSync } from 'node:fs';
import { fileError, UsageError } from '../base/errors.js';
import { flagsOf } from '../diagnostics/coded.js';
import { sridOf } from '../geometry/encoding/text.js';
import { describeObstacle, isPlainDegrees } from '../geometry/projection/conversions.js';
import { projectorOf } from '../geometry/projection/projector.js';
import { resolve } from '../geometry/projection/resolve.js';
import { ProjectionError } from '../geometry/projection/system.js';
import type { Field } from '../table/schema.js';
import { parsePoint } from '../table/values.js';
import { firstValueOf, type Sampled } from './detect/columns.js';

/* Coordinate systems as files declare them. WGS 84 longitude and latitude is undefined. */

export type Crs = Field['crs'];

/** From a name such as `EPSG:2263` or `urn:ogc:def:crs:EPSG::2263`, or a bare EPSG code. */
export function crsNamed(name: string): Crs {
  if (/^(?:(?:EPSG:)?0)?$|CRS:?84h?$|(?<!\d)(?:4326|4979)$/i.test(name)) return undefined;
  const spelled = /^\d+$/.test(name) ? `EPSG:${name}` : name;
  return { name: spelled, definition: spelled };
}

/** From well-known text, as in a `.prj` file. `code` is like `EPSG:2263`, if the file gives one besides. */
export function crsOfWkt(text: string, code?: string): Crs {
  const definition = text.trim();
  const [, kind = '', title = 'an unnamed system'] = /^(\w+)\s*[[(]\s*"([^"]*)"/.exec(definition) ?? [];
  const isWgs84 = /^GEO[GD]CR?S$/i.test(kind) && /^(?:GCS_)?WGS[ _]?(?:19)?84\b/i.test(title);
  return definition === '' || isWgs84 ? undefined : { name: code ?? title, definition };
}

/** Whether a value of `--crs` is the path of a definition. */
export function isCrsFile(text: string | undefined): text is string {
  return text !== undefined && /\.(?:prj|wkt|(?:proj)?json)$/i.test(text);
}

/** The options with `path` applied to their `crs`, if that is a file. */
export function withCrsPath<T extends { crs?: string }>(options: T, path: (name: string) => string): T {
  return isCrsFile(options.crs) ? { ...options, crs: path(options.crs) } : options;
}

/** The same system without a file to read. */
export function crsDefinition(text: string): string {
  return (isCrsFile(text) ? readDefinition(text) : text).trim();
}

/** From `--crs` or `--with-crs`. Throws if it is no system that is known. */
export function crsGiven(text: string, isHeld = false): Crs {
  const flag = flagsOf(isHeld)('crs');
  if (typeof text !== 'string' || text.trim() === '') throw new UsageError(`${flag} must be like EPSG:2263`);
  const definition = crsDefinition(text);
  const crs = /^[\w:/.]+$/.test(definition)
    ? crsNamed(definition.replace(/^WGS_?84$/i, '4326'))
    : /^\w+\s*[[(]/.test(definition)
      ? crsOfWkt(definition)
      : { name: text, definition };
  try {
    if (!isPlainDegrees(crs)) projectorOf(resolve(crs));
    return crs;
  } catch (error) {
    if (!(error instanceof ProjectionError)) throw error;
    throw new UsageError(describeObstacle(text, error.message, flag));
  }
}

/** With the system that the user gave, if any, on every field, since any may turn out to hold the coordinates. */
export function withGivenCrs(fields: Field[], options: { crs?: string; isHeld?: boolean }): Field[] {
  if (options.crs === undefined) return fields;
  const crs = crsGiven(options.crs, options.isHeld);
  return fields.map((field) => ({ ...field, crs }));
}

/** A column of extended WKT or WKB as text is in the system that its sampled values name, if they agree. */
export function withSridCrs(file: Pick<Sampled, 'fields' | 'sample'>): Field[] {
  return file.fields.map((field, column) => {
    if (field.type !== 'text' || field.crs) return field;
    const srid = sridOf(firstValueOf(file, column) ?? '');
    const crs = crsNamed(srid ?? '');
    const agrees = (row: string[]): boolean => (sridOf(row.at(column) ?? '') ?? srid) === srid;
    return crs && file.sample.every(agrees) ? { ...field, crs } : field;
  });
}

/** Columns that repeat the x or y of a geometry are in its system. Others beside it may be in any. */
export function withGeometryCrs(fields: Field[], sample: string[][]): Field[] {
  const geometry = fields.findIndex((field) => field.crs);
  if (geometry < 0) return fields;
  const located = sample.flatMap((row) => {
    const point = parsePoint(row.at(geometry) ?? '');
    return point ? [{ row, point }] : [];
  });
  if (located.length === 0) return fields;
  const repeats = (column: number, axis: number): boolean =>
    located.every(({ row, point }) => Number.parseFloat(row[column]) === point[axis]);
  const { crs } = fields[geometry];
  return fields.map((field, i) => (repeats(i, 0) || repeats(i, 1) ? { ...field, crs } : field));
}

function readDefinition(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    throw fileError(path, error);
  }
}
