import { copyBytes } from '../base/arrays.js';
import type { Box } from '../geometry/box.js';
import { isZip, unpack } from './bytes/containers.js';
import { borrowedFile } from './bytes/sources.js';
import type { Range, Statistics, WorkUnit } from './format.js';
import { INPUT_FORMATS, type InputFormat } from './formats.js';
import { openFile, type OpenFile } from './open.js';
import type { OpenOptions } from './options.js';

/* Any thread can open a small file and cut it into units, and hand that to the main thread as plain data. */

export interface PreloadRequest {
  path: string;
  /** See `ListedInput`. */
  folders: string[];
  size: number;
  /** It stays open. */
  descriptor: number;
  options: Omit<OpenOptions, 'decompress' | 'warn' | 'isEnough'>;
  /** Where the bytes of the units go. */
  room: SharedArrayBuffer;
}

export interface Preloaded {
  file: Omit<OpenFile, 'units' | 'split' | 'restAfter' | 'statistics' | 'consumed' | 'close'>;
  units: WorkUnit[];
  /** For each unit, if the format has any. */
  statistics?: StatisticsTable[];
}

interface StatisticsTable {
  rows: number;
  columns: { numbers?: Range; times?: Range; extent?: Box }[];
}

/**
 * Undefined for a file that must be opened the usual way: it is empty, damaged, too large for the room, or of a format
 * without a `splitter`. So every error is met in its turn, behind the rows that come before it.
 */
export async function preload(request: PreloadRequest): Promise<Preloaded | undefined> {
  const { path, folders, descriptor, size, options, room } = request;
  try {
    const opened = await unpack(borrowedFile(path, descriptor, size));
    try {
      const file = (await isZip(opened))
        ? undefined
        : await openFile({ input: path, folders, opened }, options);
      return file && formatOf(file).splitter ? await asData(file, Buffer.from(room)) : undefined;
    } finally {
      opened.stream.close();
    }
  } catch {
    return undefined;
  }
}

/** The file as if this thread had opened it. Its units' bytes are in the request's room. */
export async function openPreloaded(
  { file, units, statistics }: Preloaded,
  size: number,
  close: () => void,
): Promise<OpenFile> {
  const split = await formatOf(file).splitter?.(file.layout as never);
  if (!split) throw new Error(`${file.setup.format} cannot be preloaded`);
  return {
    units: () => units,
    split,
    statistics: statistics && ((unit) => statisticsIn(statistics[units.indexOf(unit)])),
    consumed: () => size,
    close,
    ...file,
  };
}

function formatOf({ setup }: Preloaded['file']): InputFormat {
  return INPUT_FORMATS[setup.format];
}

async function asData(opened: OpenFile, room: Buffer): Promise<Preloaded | undefined> {
  const units: WorkUnit[] = [];
  let used = 0;
  for await (const unit of opened.units()) {
    const { bytes } = unit;
    if (used + (bytes?.length ?? 0) > room.length) return undefined;
    units.push(
      bytes ? { ...unit, bytes: room.subarray(used, (used += copyBytes(bytes, room, used))) } : unit,
    );
  }
  const data = Object.entries(opened).filter(([, value]) => typeof value !== 'function');
  const file = Object.fromEntries(data) as Preloaded['file'];
  const width = file.fields.length - file.setup.partitions.length;
  const statisticsOf = opened.statistics?.bind(opened);
  return { file, units, statistics: statisticsOf && units.map((unit) => tableOf(statisticsOf(unit), width)) };
}

function tableOf(statistics: Statistics, width: number): StatisticsTable {
  const columns = Array.from({ length: width }, (_, column) => ({
    numbers: statistics.numbers(column),
    times: statistics.times(column),
    extent: statistics.extent(column),
  }));
  return { rows: statistics.rows, columns };
}

function statisticsIn({ rows, columns }: StatisticsTable): Statistics {
  return {
    rows,
    numbers: (column) => columns[column].numbers,
    times: (column) => columns[column].times,
    extent: (column) => columns[column].extent,
  };
}
