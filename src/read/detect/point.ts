import { UsageError } from '../../base/errors.js';
import { flagsOf, type Flag } from '../../diagnostics/coded.js';
import type { Warning } from '../../diagnostics/warnings.js';
import { pointAdvice } from '../../diagnostics/wordings/columns.js';
import { isPlainDegrees } from '../../geometry/projection/conversions.js';
import type { PointColumns } from '../../table/schema.js';
import {
  ColumnError,
  columnOptionsIn,
  columnsNamed,
  columnsOfPoint,
  columnsWhere,
  featureGeometryOf,
  findColumn,
  headerName,
  holdsMostly,
  listColumns,
  namesakeOf,
  primaryFirst,
  valuesOf,
  type Chosen,
  type ColumnOptions,
  type FileRoles,
  type Sampled,
} from './columns.js';
import { geometryTypeOf, isAreaText, isGeometryText } from '../../geometry/encoding/text.js';
import {
  areOppositeEnds,
  axisOf,
  axisOrderOf,
  cornersByName,
  meansOtherQuantity,
  meansPoint,
  meansStart,
  namedPairs,
  rarerPairs,
  sizeOrDegreePairs,
  type NamedPair,
} from './names.js';
import { isNumber, parseDecimal, parsePoint, parseRectangle } from '../../table/values.js';

export interface ChosenPoint extends Chosen<PointColumns> {
  /** For a result that needs true longitudes and latitudes, if these may not be. */
  doubt?: Warning;
  /** The header alone settled it. */
  isNamed?: boolean;
}

/** What a file's point is chosen from. */
interface Search extends ColumnOptions {
  file: Sampled;
  isHeld: boolean;
  flag: Flag;
}

/** Two spellings of one place may differ by this many degrees, as one of them is often rounded. */
const MAX_ROUNDING = 1e-4;

/** `first` is the first of several files, whose names a later one follows. Throws if nothing fits. */
export function choosePoint(
  file: Sampled,
  options: ColumnOptions,
  isHeld = false,
  first?: FileRoles,
): ChosenPoint {
  const search = { file, isHeld, flag: flagsOf(isHeld), ...columnOptionsIn(options) };
  const settled = givenPoint(search) ?? (first && pointLikeFirst(search, first));
  const chosen = settled ?? detectPoint(search);
  if (first && !settled) chosen.warnings.push(...otherPointWarnings(file, chosen, first));
  const { crs } = file.fields[columnsOfPoint(chosen.columns)[0]];
  // Any doubt is about which is the latitude, and a declared system says that.
  return isPlainDegrees(crs) ? chosen : { ...chosen, doubt: undefined };
}

/** The point of a step that follows another, whose point it keeps unless it names its own. */
export function chooseNextPoint(file: Sampled, options: ColumnOptions, before: ChosenPoint): ChosenPoint {
  if ((options.x ?? options.point) !== undefined) return choosePoint(file, options);
  return options.axes && 'point' in before.columns
    ? pointColumn({ ...options, file, isHeld: false, flag: flagsOf() }, before.columns.point, before.reason)
    : before;
}

/** `needsLatitude`: the result has metres, or is GeoJSON or a map, so swapped axes would make it wrong. */
export function pointWarnings({ warnings, doubt }: ChosenPoint, needsLatitude: boolean): Warning[] {
  return needsLatitude && doubt ? [...warnings, doubt] : warnings;
}

/** Whether a point would be detected, and the sample has values for it. */
export function holdsPoints(file: Sampled): boolean {
  try {
    return columnsOfPoint(choosePoint(file, {}).columns).every((column) => valuesOf(file, column).length > 0);
  } catch (error) {
    if (error instanceof UsageError) return false;
    throw error;
  }
}

/** Hex WKB may happen to be all digits. */
export function numericColumns(file: Sampled): number[] {
  const numeric = columnsWhere(file, (text) => isNumber(text) && !isGeometryText(text));
  return numeric.filter((column) => !file.fields[column].isPartition);
}

function givenPoint(search: Search): ChosenPoint | undefined {
  const { file, flag, x, y, point } = search;
  if (point !== undefined) return pointColumn(search, findColumn(file, point, flag('point')), 'given');
  if (x === undefined || y === undefined) return undefined;
  const columns = { x: findColumn(file, x, flag('x')), y: findColumn(file, y, flag('y')) };
  return { columns, reason: 'given', warnings: [] };
}

function pointLikeFirst(search: Search, first: FileRoles): ChosenPoint | undefined {
  const { file } = search;
  const { point } = first;
  if (!point) return undefined;
  const reason = 'the names in the first file';
  const found = columnsOfPoint(point).flatMap((column) => namesakeOf(file, first, column) ?? []);
  const fitting = found.filter((column) => holdsMostly(file, column, 'x' in point ? isNumber : isPoint));
  if (fitting.length < columnsOfPoint(point).length) return undefined;
  return 'x' in point
    ? { columns: { x: fitting[0], y: fitting[1] }, reason, warnings: [] }
    : pointColumn(search, fitting[0], reason);
}

/** A later file may lack the first one's point and have another, such as the drop-off. */
function otherPointWarnings(file: Sampled, { columns }: ChosenPoint, first: FileRoles): Warning[] {
  if (!file.hasHeader || !first.hasHeader || !first.point) return [];
  const [own, wanted] = [columnsOfPoint(columns), columnsOfPoint(first.point)];
  const [name, firstName] = [file.fields[own[0]].name, first.fields[wanted[0]].name];
  const namesakes = own.length === wanted.length ? columnsNamed(first, name) : [];
  return areOppositeEnds(name, firstName) || (namesakes.length > 0 && !namesakes.includes(wanted[0]))
    ? [{ code: 'other-point', columns: listColumns(file, own), firstName }]
    : [];
}

function detectPoint(search: Search): ChosenPoint {
  const { file } = search;
  const names = file.fields.map((_, i) => headerName(file, i));
  const usual = namedPairs(names);
  const own = featureGeometryOf(file);
  // Properties such as `x` and `y` may be stale, or in another system than the one that the file declares.
  if (
    own !== undefined &&
    (holdsMostly(file, own, isPoint) || usual.length + valuesOf(file, own).length === 0)
  )
    return {
      columns: { point: own, latitudeFirst: search.axes === 'lat,lon' },
      reason: "the features' geometry",
      warnings: [],
    };
  if (usual.length > 0) return namedPair(search, usual, names);

  const numeric = new Set(numericColumns(file));
  // `6,09` is a number with a decimal comma, unless the name or the lack of other numbers says otherwise.
  const points = primaryFirst(file, columnsWhere(file, isPoint)).filter(
    (column) => !numeric.has(column) || numeric.size === 1 || meansPoint(names[column]),
  );
  const geometries = new Set(columnsWhere(file, isGeometryText));
  const rarer = points.some((column) => geometries.has(column)) ? [] : rarerPairs(names);
  if (rarer.length > 0) return namedPair(search, rarer, names);
  if (points.length > 0) return pointColumn(search, points[0], 'the first column of points');
  if (geometries.size > 0) throw shapesError(search, [...geometries][0]);

  const translated = sizeOrDegreePairs(names);
  if (translated.length > 0) return namedPair(search, translated, names);
  const unfilled = names.findIndex(
    (name, i) => meansPoint(name) && !/id$/i.test(name) && valuesOf(file, i).length === 0,
  );
  if (unfilled >= 0) return pointColumn(search, unfilled, 'its name');
  const hasRectangles = columnsWhere(file, (text) => parseRectangle(text) !== undefined).length > 0;
  const pair = ownWidth(file) === 2 ? [0, 1] : [...numeric];
  if (!hasRectangles && pair.length === 2 && !pair.some((column) => meansOtherQuantity(names[column])))
    return onlyPair(search, pair);

  const hasCorners = cornersByName(names) !== undefined || (!file.hasHeader && numeric.size === 4);
  const cause = names.some((name) => /(?:location|zone)[ _]?id/i.test(name))
    ? ' (the file seems to have zone ids instead)'
    : hasRectangles || hasCorners
      ? rectanglesHint(search)
      : '';
  throw new ColumnError(
    file,
    `cannot tell which columns hold the coordinates${cause}; ${pointAdvice(search.flag)}`,
  );
}

function namedPair(search: Search, pairs: NamedPair[], names: string[]): ChosenPoint {
  const { file, axes } = search;
  const preferences = [
    pairs,
    pairs.filter(({ stem }) => meansStart(stem)),
    pairs.filter(({ stem }) => stem === ''),
  ];
  const pair = preferences.find((candidates) => candidates.length === 1)?.[0];
  if (!pair) {
    const cause = cornersByName(names) ? rectanglesHint(search) : '';
    throw new ColumnError(
      file,
      `several pairs of columns could be the coordinates${cause}; ${pointAdvice(search.flag)}`,
    );
  }
  const { x, y } = pair;
  const warnings: Warning[] = [];
  const columns = listColumns(file, [x, y]);
  const rival = earlierPoint(file, pair, names);
  if (rival) warnings.push({ code: 'rival-point', columns, rival: listColumns(file, rival) });
  if (axes && axes !== (x < y ? 'lon,lat' : 'lat,lon')) warnings.push({ code: 'unused-axes', columns });
  return { columns: { x, y }, reason: 'their names', warnings, isNamed: true };
}

/** A join writes the held columns last, so a pair that wins over an earlier point may be the held file's. */
function earlierPoint(file: Sampled, pair: NamedPair, names: string[]): number[] | undefined {
  const before = names.slice(0, Math.min(pair.x, pair.y));
  const other = [...namedPairs(before), ...rarerPairs(before)].find(
    ({ stem }) => stem === '' || pair.stem === '',
  );
  if (other) return [other.x, other.y];
  if (pair.stem !== '') return undefined;
  const isElsewhere = (row: string[], column: number): boolean => {
    const point = isNumber(row.at(column) ?? '') ? undefined : parsePoint(row.at(column) ?? '');
    // A projected point cannot be compared, and is most likely the same place.
    if (!point?.every((value) => Math.abs(value) <= 180)) return false;
    const own = [pair.x, pair.y].map((i) => numberIn(row, i));
    return [own, own.toReversed()].every((order) =>
      order.some((value, i) => Math.abs(value) <= 180 && Math.abs(value - point[i]) > MAX_ROUNDING),
    );
  };
  const column = before.findIndex(
    (_, i) => 2 * file.sample.filter((row) => isElsewhere(row, i)).length > file.sample.length,
  );
  return column < 0 ? undefined : [column];
}

function pointColumn(search: Search, column: number, reason: string): ChosenPoint {
  const { file, axes } = search;
  const values = valuesOf(file, column);
  // Every standard for geometry puts x first, whatever the column is called.
  const order = axes ?? (values.some(isGeometryText) ? 'lon,lat' : axisOrderOf(headerName(file, column)));
  const firsts = values.map((text) => parsePoint(text)?.[0] ?? NaN);
  return {
    columns: { point: column, latitudeFirst: order === 'lat,lon' },
    reason,
    warnings: [],
    doubt: order ? undefined : assumedOrder(file, [column], firsts),
  };
}

/** Two columns that are taken for lack of any others. */
function onlyPair(search: Search, pair: number[]): ChosenPoint {
  const { file, axes } = search;
  const [first, second] = pair.map((column) => axisOf(headerName(file, column)));
  const named = first === second ? undefined : first === 'y' || second === 'x' ? 'lat,lon' : 'lon,lat';
  const order = axes ?? named;
  const [x, y] = order === 'lat,lon' ? pair.toReversed() : pair;
  const hasOthers = ownWidth(file) > 2;
  const isGuess = hasOthers && file.hasHeader && !order;
  const firsts = file.sample.map((row) => numberIn(row, x));
  return {
    columns: { x, y },
    reason: hasOthers ? 'the only two numeric columns' : 'the only two columns',
    warnings: isGuess ? [{ code: 'only-numbers', columns: listColumns(file, pair) }] : [],
    doubt: order ? undefined : assumedOrder(file, pair, firsts),
  };
}

/** Without a header `x,y` is the convention, and a first value beyond ±90 is no latitude. */
function assumedOrder(file: Sampled, columns: number[], firsts: number[]): Warning | undefined {
  if (!file.hasHeader || firsts.some((value) => Math.abs(value) > 90)) return undefined;
  return { code: 'assumed-order', columns: listColumns(file, columns) };
}

function shapesError(search: Search, column: number): UsageError {
  const { file, isHeld } = search;
  const label = listColumns(file, [column]);
  if (holdsMostly(file, column, isAreaText)) {
    const hint = !isHeld
      ? 'are ZONES and FILE swapped? The zones come first'
      : 'range-join and hot-zone are the commands that take zones';
    return new ColumnError(file, `${label} holds polygons, not points; ${hint}`);
  }
  const types = new Set(valuesOf(file, column).flatMap((text) => geometryTypeOf(text) ?? []));
  return new ColumnError(
    file,
    `${label} holds ${[...types].join(' and ')} geometry, from which no point can be read; if other columns hold the coordinates, ${pointAdvice(search.flag)}`,
  );
}

function rectanglesHint({ isHeld }: Search): string {
  return !isHeld ? ' (if these are rectangles, ZONES and FILE may be swapped: the zones come first)' : '';
}

function ownWidth({ fields }: Sampled): number {
  return fields.filter(({ isPartition }) => !isPartition).length;
}

function isPoint(text: string): boolean {
  return parsePoint(text) !== undefined;
}

function numberIn(row: string[], column: number): number {
  return parseDecimal((row.at(column) ?? '').replace(',', '.'));
}
