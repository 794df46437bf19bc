import { counted, printable, quoted } from '../../base/words.js';
import { listFiles, STDIN } from '../../read/inputs.js';
import type { GeometrySummary } from '../../engine/geometry-survey.js';
import { inspectFile, type Inspection } from '../../engine/inspect.js';
import type { Command } from '../parsing/arguments.js';
import { columnOptions, READING, timeOptions } from '../options/columns.js';
import { dialectOptions } from '../options/dialect.js';
import { print } from '../terminal/print.js';

const LINE_ENDS: Record<string, string> = { '\n': 'LF', '\r\n': 'CRLF', '\r': 'CR' };

export const inspect: Command = {
  name: 'inspect',
  operands: '[FILE...]',
  summary: 'How the input is read, and what is in it',
  details:
    'Shows the dialect and columns that were detected and why, the rows, their extent and time span, and the first bad rows; for zones and features also layers, kinds of geometry, coordinate system and invalid polygons.',
  options: {
    Options: { json: { describe: 'Write one JSON object for each file, each on its own line' } },
    'Reading (all detected unless given)': READING,
  },
  examples: ['spatial inspect trips.csv', 'spatial inspect city.zip'],
  async run(args) {
    const options = { ...dialectOptions(args), ...columnOptions(args), ...timeOptions(args) };
    let separator = '';
    for (const input of listFiles(args.operands.length > 0 ? args.operands : [STDIN])) {
      for await (const found of inspectFile(input, options)) {
        await print(
          args.flag('json') ? `${printable(JSON.stringify(found))}\n` : separator + describe(found),
        );
        separator = '\n';
      }
    }
    return undefined;
  },
};

function describe(found: Inspection): string {
  const { point, geometry, time, reasons, columns } = found;
  const column = (number: number): string =>
    found.header ? `${quoted(columns[number - 1])} (${number})` : `column ${number}`;
  const because = (text: string, reason: string | undefined): string =>
    reason ? `${text}: ${reason}` : text;
  const pointText = !point
    ? 'none'
    : 'x' in point
      ? `x ${column(point.x)}, y ${column(point.y)}`
      : column(point.point) + (point.latitudeFirst ? ', latitude first' : '');
  const dialect: [string, string | number | null][] = [
    ['encoding', found.encoding],
    ['delimiter', because(JSON.stringify(found.delimiter), reasons.delimiter)],
    ['line ends', LINE_ENDS[found.lineEnd ?? '']],
    ['decimal', JSON.stringify(found.decimal)],
    ['header', because(found.header ? 'yes' : 'no', reasons.header)],
    ['title lines', found.titleLines || null],
  ];
  const lines: typeof dialect = [
    ['file', found.file],
    ['format', [...found.compression, found.format].join(', ')],
    ['layer', found.layer === undefined ? null : quoted(found.layer)],
    ['layers', found.layers && found.layers.length > 1 ? found.layers.map(quoted).join(', ') : null],
    ...(found.format === 'csv' ? dialect : []),
    ['columns', found.header ? columns.map(quoted).join(', ') : columns.length],
    ['point', because(pointText, reasons.point)],
    ['geometry', geometry ? because(geometry.columns.map(column).join(', '), kindsText(geometry)) : null],
    ['crs', found.crs ?? (geometry ? 'WGS 84, or not declared' : null)],
    [
      'time',
      time
        ? because(
            column(time.column) +
              (time.clock ? ` + ${column(time.clock)}` : '') +
              (time.dateOrder ? `, order ${time.dateOrder}` : ''),
            reasons.time,
          )
        : 'none',
    ],
    ...found.notes.map((note): [string, string] => ['note', note]),
    ['rows', found.rows],
    ['missing', found.missing],
    ['malformed', found.malformed],
    ['invalid', geometry ? invalidText(geometry) : null],
    ['bad times', found.badTimes || null],
    ['extent', found.extent?.join(',') ?? null],
    ['time span', found.timeSpan?.join(' to ') ?? null],
    ...found.problems.map(({ line, reason }): [string, string] => [`line ${line}`, reason]),
  ];
  return lines
    .flatMap(([label, value]) =>
      value === null ? [] : [`${label.padEnd(11)} ${printable(String(value))}\n`],
    )
    .join('');
}

function kindsText({ kinds }: GeometrySummary): string {
  return Object.entries(kinds)
    .map(([kind, count]) => `${count} ${kind}`)
    .join(', ');
}

/** Null where there is no polygon that could be invalid. */
function invalidText({ kinds, invalidPolygons, firstInvalid: first }: GeometrySummary): string | null {
  if (!first) return 'Polygon' in kinds || 'MultiPolygon' in kinds ? counted(0, 'polygon') : null;
  return `${counted(invalidPolygons, 'polygon')}; the first at line ${first.line}: ${first.defect} near ${first.near.join(',')}`;
}
