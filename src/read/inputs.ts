import { fstatSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { DataError, fileError } from '../base/errors.js';
import type { NamedBytes } from './bytes/byte-stream.js';
import { FOREIGN_FORMATS, type Unpacked } from './bytes/containers.js';
import { nameOf, STDIN } from './bytes/sources.js';
import { isPartitionFolder } from './hive.js';
import { withoutSidecars } from './sidecars.js';

export { nameOf, STDIN };

/** Rows from a program, with the name to use in messages. */
export interface NamedRows {
  name: string;
  rows: readonly unknown[];
}

/** A path, `-` for standard input, or what a program gives. */
export type Input = string | NamedBytes | NamedRows;

/** One file to read, and the folders between it and the folder that was named. */
export interface ListedInput {
  input: Input;
  folders: string[];
  /** Of a regular file with a path, when it was listed. */
  size?: number;
  /** Its bytes, or those of one of its members, if they are open already. Whoever gets them closes them. */
  opened?: Unpacked;
}

export function isRows(input: Input): input is NamedRows {
  return typeof input !== 'string' && 'rows' in input;
}

/** Whether reading a folder passes over an entry, as it does `_SUCCESS` and `.crc` files but not `_batch=1`. */
export function isPassedOver(name: string): boolean {
  return /^[._]/.test(name) && !isPartitionFolder(name);
}

/** Replaces each folder by the files in it and below it. A missing path fails here, before any work. */
export function listFiles(inputs: Input[]): ListedInput[] {
  return inputs.flatMap((input) => listed(input, []));
}

function listed(input: Input, names: string[]): ListedInput[] {
  try {
    if (typeof input !== 'string')
      return [{ input, folders: (isRows(input) ? undefined : input.folders) ?? [] }];
    const status = input === STDIN ? undefined : statSync(input);
    if (!status?.isDirectory())
      return [{ input, folders: names.slice(0, -1), size: status?.isFile() ? status.size : undefined }];
    const entries = withoutSidecars(readdirSync(input).filter((name) => !isPassedOver(name)));
    if (entries.some((name) => name.endsWith('.gdbtable')))
      throw new DataError(`${input}: ${FOREIGN_FORMATS.gdb}`);
    return entries.sort().flatMap((name) => listed(join(input, name), [...names, name]));
  } catch (error) {
    throw fileError(nameOf(input), error);
  }
}

/** The size of all inputs, if each is a regular file. */
export function totalBytes(inputs: ListedInput[]): number | undefined {
  let total = 0;
  for (const listed of inputs) {
    const size = sizeOf(listed);
    if (size === undefined) return undefined;
    total += size;
  }
  return total;
}

function sizeOf({ input, size }: ListedInput): number | undefined {
  if (typeof input !== 'string') return isRows(input) ? undefined : input.file?.size;
  if (input !== STDIN) return size;
  const status = fstatSync(0);
  return status.isFile() ? status.size : undefined;
}
