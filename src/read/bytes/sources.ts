import { closeSync, createReadStream, fstatSync, open, openSync, readSync, statSync } from 'node:fs';
import { promisify } from 'node:util';
import { isTerminal } from '../../base/terminal.js';
import { asBuffer } from '../../base/arrays.js';
import { fileError } from '../../base/errors.js';
import { CHUNK_BYTES, FIRST_CHUNK_BYTES } from '../format.js';
import { sidecarOf, type SidecarExtension } from '../sidecars.js';
import { ByteStream, type NamedBytes, type RandomAccess } from './byte-stream.js';
import { pipeBytes } from './pipe.js';

export const STDIN = '-';
const MIN_CHUNK_BYTES = 1 << 14;

export interface ByteSource {
  name: string;
  stream: ByteStream;
  file?: RandomAccess;
  /** Of a regular file on this machine. */
  path?: string;
  /** How many bytes the stream has, if that is known. */
  size?: number;
  /** Opens the same bytes once more, if they can be read twice. */
  reopen?: () => Promise<ByteSource>;
  /** Opens the file that has the same name and this extension, if there is one. */
  sidecar?: (extension: SidecarExtension) => Promise<ByteSource | undefined>;
  /** How many bytes have been read so far. */
  consumed: () => number;
}

let onTerminalInput: ((name: string) => void) | undefined;

/** `listener` is called when an input turns out to be a terminal, on which reading waits for typing. */
export function watchTerminalInput(listener: (name: string) => void): void {
  onTerminalInput = listener;
}

export function nameOf(input: string | { name: string }): string {
  return typeof input !== 'string' ? input.name : input === STDIN ? 'stdin' : input;
}

/** `input` is a path, `-` for standard input, or bytes. */
export async function openBytes(input: string | NamedBytes): Promise<ByteSource> {
  const name = nameOf(input);
  try {
    if (typeof input !== 'string') return counting(input);
    const descriptor = input === STDIN ? 0 : await openPath(input);
    const status = fstatSync(descriptor);
    if (status.isFile() || status.isDirectory())
      return counting({
        path: input === STDIN ? undefined : input,
        ...regularFile(name, descriptor, status.size),
      });
    if (status.isFIFO() || status.isSocket()) return counting(pipeBytes(name, descriptor));
    if (isTerminal(descriptor)) onTerminalInput?.(name);
    const stream = descriptor === 0 ? process.stdin : createReadStream('', { fd: descriptor });
    return counting({ name, chunks: stream.destroyed ? [] : stream, close: () => stream.destroy() });
  } catch (error) {
    throw fileError(name, error);
  }
}

/** A regular file that someone else has opened, and will close. */
export function borrowedFile(path: string, descriptor: number, size: number): ByteSource {
  return counting({ path, ...regularFile(path, descriptor, size), close: undefined });
}

/** Opening a FIFO waits for its writer, and must not keep signals waiting too. */
function openPath(path: string): number | Promise<number> {
  return statSync(path).isFile() ? openSync(path, 'r') : promisify(open)(path, 'r');
}

async function openSidecar(path: string, extension: SidecarExtension): Promise<ByteSource | undefined> {
  const found = sidecarOf(path, extension);
  return found === undefined ? undefined : openBytes(found);
}

/** Reads synchronously into one buffer: from the page cache, that is faster than a trip to the thread pool. */
function regularFile(name: string, descriptor: number, size: number): NamedBytes {
  let closed = false;
  function* chunks(): Generator<Buffer> {
    let buffer = Buffer.alloc(0);
    let position = 0;
    for (let most = FIRST_CHUNK_BYTES; !closed; most = CHUNK_BYTES) {
      const wanted = Math.min(size + MIN_CHUNK_BYTES, most);
      if (buffer.length < wanted) buffer = Buffer.allocUnsafe(wanted);
      // Standard input need not start where its file does.
      const length = readSync(descriptor, buffer, 0, buffer.length, descriptor === 0 ? null : position);
      if (length === 0) return;
      position += length;
      yield buffer.subarray(0, length);
    }
  }
  const close = (): void => {
    if (!closed && descriptor !== 0) closeSync(descriptor);
    closed = true;
  };
  return { name, chunks: chunks(), close, file: randomAccessTo(descriptor, size) };
}

export function randomAccessTo(descriptor: number, size: number): RandomAccess {
  const read = (start: number, end: number): Uint8Array => {
    const bytes = new Uint8Array(end - start);
    return bytes.subarray(0, readSync(descriptor, bytes, 0, bytes.length, start));
  };
  return { size, read, descriptor };
}

async function* chunksOf(file: RandomAccess): AsyncGenerator<Uint8Array> {
  for (let at = 0; at < file.size; at += CHUNK_BYTES)
    yield await file.read(at, Math.min(at + CHUNK_BYTES, file.size));
}

function counting({ name, chunks, close, file, path }: NamedBytes): ByteSource {
  let consumed = 0;
  async function* counted(): AsyncGenerator<Buffer> {
    try {
      for await (const chunk of chunks) {
        const bytes = typeof chunk === 'string' ? Buffer.from(chunk) : asBuffer(chunk);
        consumed += bytes.length;
        // One huge chunk from a program must not become one huge block.
        for (let at = 0; at < bytes.length; at += CHUNK_BYTES) yield bytes.subarray(at, at + CHUNK_BYTES);
      }
    } catch (error) {
      throw fileError(name, error);
    }
  }
  return {
    name,
    stream: new ByteStream(counted(), () => close?.()),
    file,
    path,
    sidecar: path === undefined ? undefined : (extension) => openSidecar(path, extension),
    size: file?.size,
    reopen: file && (() => Promise.resolve(counting({ name, chunks: chunksOf(file) }))),
    consumed: () => consumed,
  };
}
