import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { fileError } from '../base/errors.js';
import { CHUNK_BYTES } from '../read/format.js';
import type { Input } from '../read/inputs.js';

/** What a file was when a day was made from it. */
export interface FileRecord {
  /** Relative to the pipeline file. */
  path: string;
  size: number;
  /** The inode and its times. If these are the same, the content is taken to be. */
  stamp: string;
  crc32: number;
}

/** A file whose checksum is taken as it is read, so that a dump is still read only once. */
export class WatchedFile {
  readonly isRegular: boolean;
  private readonly size: number;
  private readonly stamp: string;
  private position = 0;
  private checksum = 0;
  private descriptor: number | undefined;

  constructor(
    readonly path: string,
    private readonly shortPath: string,
    private readonly folders: string[],
  ) {
    ({ size: this.size, stamp: this.stamp, isRegular: this.isRegular } = look(path));
  }

  get input(): Input {
    if (!this.isRegular) return this.path;
    const read = (start: number, end: number): Uint8Array => this.read(new Uint8Array(end - start), start);
    const open = (): number => this.open();
    return {
      name: this.path,
      path: this.path,
      folders: this.folders,
      chunks: this.chunks(),
      file: {
        size: this.size,
        read,
        get descriptor() {
          return open();
        },
      },
      close: this.close.bind(this),
    };
  }

  get hasChanged(): boolean {
    const { size, stamp } = look(this.path);
    return this.isRegular && (size !== this.size || stamp !== this.stamp);
  }

  /** Reads the file only if it was touched, moved or copied and is still the same size. */
  matches(record: FileRecord | undefined): boolean {
    if (!this.isRegular || record?.path !== this.shortPath || record.size !== this.size) return false;
    if (record.stamp === this.stamp) [this.position, this.checksum] = [this.size, record.crc32];
    return record.crc32 === this.record().crc32;
  }

  /** Reads whatever the checksum still lacks. */
  record(): FileRecord {
    if (this.isRegular && this.position < this.size) for (const rest = this.chunks(); !rest.next().done;);
    this.close();
    return { path: this.shortPath, size: this.size, stamp: this.stamp, crc32: this.checksum };
  }

  private *chunks(): Generator<Uint8Array> {
    const buffer = new Uint8Array(CHUNK_BYTES);
    for (
      let chunk = this.read(buffer, this.position);
      chunk.length > 0;
      chunk = this.read(buffer, this.position)
    ) {
      this.position += chunk.length;
      this.checksum = crc32(chunk, this.checksum);
      yield chunk;
    }
  }

  private read(into: Uint8Array, position: number): Uint8Array {
    try {
      return into.subarray(0, readSync(this.open(), into, 0, into.length, position));
    } catch (error) {
      throw fileError(this.path, error);
    }
  }

  private open(): number {
    return (this.descriptor ??= openSync(this.path, 'r'));
  }

  private close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}

function look(path: string): { size: number; stamp: string; isRegular: boolean } {
  try {
    const status = statSync(path, { bigint: true });
    return {
      size: Number(status.size),
      stamp: `${status.ino}:${status.mtimeNs}:${status.ctimeNs}`,
      isRegular: status.isFile(),
    };
  } catch (error) {
    throw fileError(path, error);
  }
}
