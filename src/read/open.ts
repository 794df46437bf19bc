import { fileError, UsageError } from '../base/errors.js';
import { flagsOf } from '../diagnostics/coded.js';
import { PLAIN_CSV, type Spelling } from '../table/schema.js';
import { isZip, unpack, type Unpacked } from './bytes/containers.js';
import { openBytes } from './bytes/sources.js';
import { withGeometryCrs, withGivenCrs, withSridCrs } from './crs.js';
import type { DecoderSetup } from './decode.js';
import type { Sampled } from './detect/columns.js';
import type { InputFile } from './format.js';
import { INPUT_FORMATS, type InputFormat, type InputFormatName } from './formats.js';
import { partitionsOf } from './hive.js';
import { isRows, nameOf, type ListedInput } from './inputs.js';
import { layerWarnings, SeveralLayersError } from './layers.js';
import type { OpenOptions } from './options.js';

/** An open file of rows, whatever its format. Whoever opens it closes it. */
export interface OpenFile extends InputFile, Sampled {
  spelling: Spelling;
  firstLine: number;
  compression: string[];
  setup: DecoderSetup;
  consumed(): number;
  close(): void;
}

/** Opens the bytes of each input in turn; of a zip archive, those of each member that holds its data. */
export async function* eachFile(inputs: ListedInput[], options: OpenOptions): AsyncGenerator<ListedInput> {
  for (const listed of inputs) {
    const source = isRows(listed.input)
      ? undefined
      : await unpack(await openBytes(listed.input), options.decompress);
    let isHandedOver = false;
    try {
      isHandedOver = !source || !(await isZip(source));
      if (isHandedOver || !source) yield { input: listed.input, folders: listed.folders, opened: source };
      else for await (const opened of await membersOf(source, options)) yield { ...listed, opened };
    } catch (error) {
      throw source ? fileError(source.name, error) : error;
    } finally {
      if (!isHandedOver) source?.stream.close();
    }
  }
}

async function membersOf(archive: Unpacked, options: OpenOptions): Promise<AsyncGenerator<Unpacked>> {
  return (await import('./zip/archive.js')).membersOf(archive, options);
}

/** Undefined for a file with no rows and no header. Only through `eachFile` may an archive hold several. */
export async function openFile(listed: ListedInput, options: OpenOptions): Promise<OpenFile | undefined> {
  const { input } = listed;
  if (!isRows(input))
    return openUnpacked(listed.opened ?? (await openAlone(listed, options)), listed, options);
  const { openObjects } = await import('./objects/open.js');
  const file = openObjects(input);
  return file && completed(file, 'objects', listed, options);
}

async function openAlone(listed: ListedInput, options: OpenOptions): Promise<Unpacked> {
  const files = eachFile([listed], options);
  const { opened } = (await files.next()).value as Required<ListedInput>;
  opened.stream.alsoClose(() => void files.return(undefined));
  if (!opened.member || opened.member.isAlone) return opened;
  opened.stream.close();
  throw new SeveralLayersError(nameOf(listed.input), opened.member.layers, options.isHeld);
}

/** The options for what is inside a file, which may itself have been chosen as a layer. */
export function optionsWithin({ member }: Unpacked, options: OpenOptions): OpenOptions {
  return member?.isNamed ? { ...options, layer: undefined } : options;
}

async function openUnpacked(
  source: Unpacked,
  listed: ListedInput,
  options: OpenOptions,
): Promise<OpenFile | undefined> {
  try {
    for (const [name, format] of Object.entries(INPUT_FORMATS) as [InputFormatName, InputFormat][]) {
      if (!(await format.recognises?.(source))) continue;
      if (options.names && name !== 'csv')
        throw new UsageError(
          `${source.name}: it names its own columns; ${flagsOf(options.isHeld)('names')} is for CSV`,
        );
      const file = await format.open?.(source, optionsWithin(source, options));
      if (file) return completed(file, name, listed, options, source);
      break;
    }
    source.stream.close();
    return undefined;
  } catch (error) {
    source.stream.close();
    throw fileError(source.name, error);
  }
}

/** What a format opened, with what all files have. */
export function completed(
  file: InputFile,
  format: InputFormatName,
  listed: ListedInput,
  options: OpenOptions,
  source?: Unpacked,
): OpenFile {
  const { name, layout, idColumn, spelling = PLAIN_CSV, firstLine = 2 } = file;
  const partitions = partitionsOf(listed.folders, file.fields);
  return {
    hasHeader: spelling.header !== false || file.hasGivenNames === true,
    ...file,
    fields: [
      ...withGivenCrs(withGeometryCrs(withSridCrs(file), file.sample), options),
      ...partitions.map(({ field }) => field),
    ],
    sample:
      partitions.length === 0
        ? file.sample
        : file.sample.map((row) => [
            ...file.fields.map((_, i) => row.at(i) ?? ''),
            ...partitions.map(({ value }) => value ?? ''),
          ]),
    // Rows that gain columns can no longer be copied whole.
    spelling: partitions.length > 0 ? { ...spelling, isVerbatim: false } : spelling,
    firstLine,
    warnings: [
      ...(source?.member?.warnings ?? []),
      ...layerWarnings(file, source ? optionsWithin(source, options) : options),
      ...file.warnings,
    ],
    compression: source?.compression ?? [],
    setup: {
      name,
      format,
      layout,
      descriptor: source?.file?.descriptor,
      idColumn,
      partitions,
      dateOrders: {},
    },
    consumed: () => file.consumed?.() ?? source?.consumed() ?? 0,
    close: () => source?.stream.close(),
  };
}
