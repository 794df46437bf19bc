import { flagOf, type Option, type Syntax } from './arguments.js';

const WIDTH = 100;
const INDENT = 28;

/** Thrown at `--help`, however deep in a command line it stands. */
export class HelpRequest extends Error {
  constructor(readonly command: Syntax) {
    super(`the help of ${command.name} is asked for`);
  }
}

export function commandHelp({ name, operands, summary, details, options, examples }: Syntax): string {
  const groups = Object.entries(options).map(([heading, group]) =>
    [
      `${heading}:`,
      ...Object.entries(group).map(([flag, option]) => entry(spelling(flag, option), option.describe)),
    ].join('\n'),
  );
  return paragraphs([
    `Usage: spatial ${name} ${operands}`,
    wrapped(`${summary}. ${details ?? ''}`, WIDTH).join('\n'),
    [examples.length > 1 ? 'Examples:' : 'Example:', ...examples.map((example) => `  ${example}`)].join('\n'),
    ...groups,
  ]);
}

export function overview(commands: Syntax[]): string {
  return paragraphs([
    'Usage: spatial COMMAND [ARGUMENTS] [FILE...] [then COMMAND [ARGUMENTS]]...',
    'Answers spatial questions about files of points. x is longitude and y latitude.\nWith no FILE, or with -, it reads standard input. "then" passes the rows on to another query.',
    [
      'Examples:',
      '  cat points.csv | spatial range -73.974,40.76,-73.969,40.762',
      '  spatial distance -73.9857,40.7484 2km trips.csv then hot-zone zones.geojson',
    ].join('\n'),
    ['Commands:', ...commands.map(({ name, summary }) => entry(name, summary))].join('\n'),
    '"spatial COMMAND --help" shows the options of a command, and "spatial --version" the version.',
  ]);
}

function spelling(name: string, { alias, value }: Option): string {
  return `${alias ? `-${alias}, ` : ''}${flagOf(name)}${value ? ` ${value}` : ''}`;
}

function entry(term: string, description: string): string {
  const margin = ' '.repeat(INDENT);
  const start = term.length + 4 > INDENT ? `  ${term}\n${margin}` : `  ${term}`.padEnd(INDENT);
  return start + wrapped(description, WIDTH - INDENT).join(`\n${margin}`);
}

function wrapped(text: string, width: number): string[] {
  return (text.trim().match(new RegExp(`\\S.{0,${width - 1}}(?= |$)`, 'g')) ?? []).map((line) =>
    line.trimEnd(),
  );
}

function paragraphs(texts: string[]): string {
  return `${texts.join('\n\n')}\n`;
}
