import { UsageError } from '../base/errors.js';
import { joinFields } from '../read/csv.js';
import type { Input } from '../read/sources.js';
import { BYTE_ORDER_MARK, defused } from './excel.js';
import { areaGeometry, COLLECTION_END, COLLECTION_START, featureWriter } from './geojson.js';
import type { Report } from './report.js';
import { PIECE_BYTES } from './row-copier.js';
import { headerOf, type RowShape, type RowStyle } from './rows.js';
import { openTarget, type Destination, type Target } from './targets.js';

export const FORMATS = ['csv', 'geojson', 'html'] as const;

export interface OutputOptions {
  /** By default from the path's extension, else `csv`. `html` is a map, for hot zones and hot cells. */
  format?: (typeof FORMATS)[number];
  /** Add a byte-order mark, and keep text that a spreadsheet would run as a formula as text. */
  excel?: boolean;
  /** Write only the number of rows. */
  count?: boolean;
  /** Zones to draw on a map for orientation. */
  outline?: Input;
}

export interface OutputStyle {
  format: (typeof FORMATS)[number] | 'count' | 'partial';
  excel: boolean;
  outline?: Input;
}

/** `ofReport` says whether the rows are an aggregate's. */
export function styleOf(
  destination: Destination,
  options: OutputOptions & { partial?: boolean },
  ofReport: boolean,
): OutputStyle {
  const { excel = false, outline, count, partial } = options;
  const extension =
    typeof destination === 'string' ? /\.(\w+)(?:\.gz)?$/.exec(destination.toLowerCase())?.[1] : undefined;
  if (partial && (count || options.format))
    throw new UsageError('--partial has its own format; give --format or --count to "spatial merge"');
  if (/^(?:parquet|xlsx|zst|zip)$/.test(extension ?? '') && !options.format && !count && !partial) {
    throw new UsageError(
      `cannot write .${extension ?? ''}; the formats are ${FORMATS.join(', ')}, and .gz compresses`,
    );
  }
  const implied = /^(?:geo)?json$/.test(extension ?? '')
    ? 'geojson'
    : /^html?$/.test(extension ?? '')
      ? 'html'
      : 'csv';
  const format = partial ? 'partial' : count ? 'count' : (options.format ?? implied);
  if (format === 'html' && !ofReport)
    throw new UsageError('a map is made by hot-zone or hot-cell; for rows use --format geojson');
  if (excel && format !== 'csv' && format !== 'count') throw new UsageError('--excel is for CSV output');
  if (outline !== undefined && format !== 'html')
    throw new UsageError('--outline is for a map: add --format html or -o FILE.html');
  return { format, excel, outline };
}

/** How threads should write rows; undefined if they are only counted. */
export function rowStyleOf({ format, excel }: OutputStyle): RowStyle | undefined {
  return format === 'csv' || format === 'geojson' ? { format, excel } : undefined;
}

/** One result, in its format, on its way to its destination. */
export class Output {
  private started = false;
  private hasRows = false;

  static async open(destination: Destination, style: OutputStyle): Promise<Output> {
    return new Output(await openTarget(destination), style);
  }

  constructor(
    readonly target: Target,
    readonly style: OutputStyle,
  ) {}

  /** Writes what comes before the rows, once. */
  async start(shape?: RowShape): Promise<void> {
    if (this.started) return;
    this.started = true;
    const { format, excel } = this.style;
    if (format === 'geojson') await this.writeText(COLLECTION_START);
    if (format === 'csv')
      await this.writeText((excel ? BYTE_ORDER_MARK : '') + (shape ? headerOf(shape, excel) : ''));
  }

  writeRows(piece: Uint8Array): Promise<void> | void {
    const dropsComma = !this.hasRows && this.style.format === 'geojson';
    this.hasRows = true;
    return this.target.write(dropsComma ? piece.subarray(1) : piece);
  }

  /** `settings` describe the run, for a map. */
  async writeReport(report: Report, settings: [string, string][]): Promise<void> {
    const { format, excel, outline } = this.style;
    await this.start();
    if (format === 'html') {
      const { mapPage } = await import('./html.js');
      await this.writeText(await mapPage(report, settings, outline));
    }
    if (format !== 'csv' && format !== 'geojson') return;
    const line = (fields: string[]): string => `${joinFields(excel ? fields.map(defused) : fields, ',')}\n`;
    const feature = featureWriter(report.columns);
    let text = format === 'csv' ? line(report.columns.map(({ name }) => name)) : '';
    for (let i = 0; i < report.count; i++) {
      text += format === 'csv' ? line(report.row(i)) : feature(areaGeometry(report.shape(i)), report.row(i));
      if (text.length < PIECE_BYTES) continue;
      await this.writeRows(Buffer.from(text));
      // Writing to a file never yields, and signals must be heard.
      await new Promise(setImmediate);
      text = '';
    }
    if (text !== '') await this.writeRows(Buffer.from(text));
  }

  /** Ends the content. The output appears when its target is committed. */
  async finish(rowCount: number): Promise<void> {
    await this.start();
    if (this.style.format === 'count') await this.writeText(`${rowCount}\n`);
    if (this.style.format === 'geojson') await this.writeText(COLLECTION_END);
    await this.target.finish();
  }

  private async writeText(text: string): Promise<void> {
    if (text !== '') await this.target.write(Buffer.from(text));
  }
}
