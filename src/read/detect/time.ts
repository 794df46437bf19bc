import type { Warning } from '../../diagnostics/warnings.js';
import type { TimeColumns } from '../../table/schema.js';
import {
  columnsNamed,
  columnsWhere,
  findColumn,
  headerName,
  holdsMostly,
  listColumns,
  namesakeOf,
  valuesOf,
  type Chosen,
  type ColumnOptions,
  type FileRoles,
  type Sampled,
} from './columns.js';
import { areOppositeEnds, eventOf, meansClock, meansDuration, meansStart, meansTime } from './names.js';
import { isDateText, isDayNumber, MIN_EPOCH, withoutMidnight } from '../../table/times.js';
import { isNumber, parseDecimal } from '../../table/values.js';

export type ChosenTime = Chosen<TimeColumns>;

const CLOCK = /^\s*\d\d?:\d\d(?::\d\d(?:\.\d+)?)?\s*(?:[ap]m\s*)?$/i;
const MONTH = /^\s*\d{4}[-/]\d\d\s*$/;
/** Under these names even small numbers are seconds. */
const BARE_TIME_NAME = /^(?:time|timestamp|ts|epoch)$/i;

/** Undefined if no column looks like a time. `first` is the first of several files, whose name a later one follows. */
export function chooseTime(
  file: Sampled,
  { time }: ColumnOptions,
  first?: FileRoles,
): ChosenTime | undefined {
  if (time !== undefined) return givenTime(file, time);
  const detected = detectTime(file, first);
  if (!detected) return undefined;
  const { columns: column, reason } = detected;
  const clocks = clocksFor(file, column);
  const clock = chooseClock(file, column, clocks);
  const warnings = [...detected.warnings];
  if (clock === undefined && clocks.length > 0)
    warnings.push({
      code: 'unused-clock',
      dates: listColumns(file, [column]),
      clocks: listColumns(file, clocks.slice(0, 3)),
    });
  return { columns: timeColumn(file, column, clock), reason, warnings };
}

/** The column that would be the time, without regard to a clock beside it. */
export function detectTime(file: Sampled, first?: FileRoles): Chosen<number> | undefined {
  const nameOf = (column: number): string => headerName(file, column);
  const isReadable = (column: number): boolean =>
    holdsMostly(file, column, isDateText) ||
    (meansTime(nameOf(column)) && holdsMostly(file, column, isEpoch));
  const namesake = first?.time === undefined ? undefined : namesakeOf(file, first, first.time);
  if (namesake !== undefined && isReadable(namesake))
    return { columns: namesake, reason: 'its name in the first file', warnings: [] };

  const all = [...file.fields.keys()];
  const readable = all.filter(isReadable);
  // A column of months often stands beside the full time.
  const full = readable.filter((column) => !holdsMostly(file, column, (text) => MONTH.test(text)));
  const byValue = full.length > 0 ? full : readable;
  // With no readable time in the sample the name decides, and the rows are then reported as malformed.
  const byName = all.filter((column) => meansTime(nameOf(column)) && couldHoldTimes(file, column));
  const unfilled = byName.filter((column) => valuesOf(file, column).length === 0);
  const candidates = byValue.length > 0 ? [...byValue, ...unfilled] : byName;
  const start = candidates.find((column) => meansStart(nameOf(column)));
  const column = start ?? candidates.at(0);
  if (column === undefined) return undefined;
  return {
    columns: column,
    reason: start === undefined ? 'the first column of times' : 'the pickup or start time',
    warnings: first ? otherTimeWarnings(nameOf(column), first) : [],
  };
}

function givenTime(file: Sampled, reference: string): ChosenTime {
  const parts = reference.split('+');
  const references = parts.length === 2 && columnsNamed(file, reference).length === 0 ? parts : [reference];
  const [column, clock = chooseClock(file, column, clocksFor(file, column))] = references.map((part) =>
    findColumn(file, part, '--time'),
  ) as [number, number?];
  const isSmall = (text: string): boolean =>
    Math.abs(parseDecimal(text)) < MIN_EPOCH && !isDayNumber(Number(text));
  const warnings: Warning[] =
    file.hasHeader && !meansTime(headerName(file, column)) && holdsMostly(file, column, isSmall)
      ? [{ code: 'small-times', columns: listColumns(file, [column]) }]
      : [];
  return { columns: timeColumn(file, column, clock), reason: 'given', warnings };
}

function timeColumn(file: Sampled, column: number, clock: number | undefined): ChosenTime['columns'] {
  return { column, clock, holdsDates: holdsMostly(file, column, isDateText) };
}

/** A later file may lack the first one's time and have another, such as the drop-off. */
function otherTimeWarnings(name: string, first: FileRoles): Warning[] {
  if (first.time === undefined || name === '' || !first.hasHeader) return [];
  const firstName = first.fields[first.time].name;
  const namesakes = columnsNamed(first, name);
  return areOppositeEnds(name, firstName) || (namesakes.length > 0 && !namesakes.includes(first.time))
    ? [{ code: 'other-time', name, firstName }]
    : [];
}

function isEpoch(text: string): boolean {
  const value = parseDecimal(text);
  return value >= MIN_EPOCH || (text.includes('.') && isDayNumber(value));
}

/** Tells damaged times from the likes of `Daytime Routes`, whose values are `7` and `N Q R`. */
function couldHoldTimes(file: Sampled, column: number): boolean {
  return (
    BARE_TIME_NAME.test(headerName(file, column)) ||
    valuesOf(file, column).length === 0 ||
    holdsMostly(file, column, (text) => !isNumber(text) && /\d[-/.:]\d|\d{4}/.test(text))
  );
}

/** If `column` holds bare dates, the columns of clock times that are not named for another column of dates. */
function clocksFor(file: Sampled, column: number): number[] {
  const isDay = (text: string): boolean => !withoutMidnight(text).includes(':') && !MONTH.test(text);
  if (!valuesOf(file, column).every(isDay) || holdsMostly(file, column, (text) => !isDateText(text)))
    return [];
  const eventIn = (i: number): string => eventOf(headerName(file, i));
  const otherEvents = new Set(columnsWhere(file, isDateText).map(eventIn));
  otherEvents.delete(eventIn(column));
  return columnsWhere(file, (text) => CLOCK.test(text)).filter(
    (clock) =>
      !meansDuration(headerName(file, clock)) && (clock === column + 1 || !otherEvents.has(eventIn(clock))),
  );
}

function chooseClock(file: Sampled, column: number, clocks: number[]): number | undefined {
  if (!file.hasHeader) return clocks.find((clock) => clock === column + 1);
  const nameOf = (i: number): string => headerName(file, i);
  const named = clocks.filter(
    (clock) => meansClock(nameOf(clock)) && !areOppositeEnds(nameOf(clock), nameOf(column)),
  );
  const event = eventOf(nameOf(column));
  const preferences = [
    named.filter((clock) => eventOf(nameOf(clock)) === event),
    named.filter((clock) => clock === column + 1),
    named.filter((clock) => meansStart(nameOf(clock))),
    named,
  ];
  return preferences.find((candidates) => candidates.length === 1)?.[0];
}
