import { pipeline, Readable } from 'node:stream';
import { crc32, createInflateRaw } from 'node:zlib';
import { asBuffer } from '../../base/arrays.js';
import { DataError, errorCode } from '../../base/errors.js';
import { grouped } from '../../base/words.js';
import { ByteStream, type RandomAccess } from '../bytes/byte-stream.js';
import type { ByteSource } from '../bytes/sources.js';
import { CHUNK_BYTES } from '../format.js';
import { damagedZipError, type ZipEntry } from './directory.js';

const METHODS = { stored: 0, deflate: 8 };
const LOCAL_SIGNATURE = 0x04034b50;
const LOCAL_HEADER_BYTES = 30;

/** Streams one member, and checks it against the size and the checksum in the directory. */
export async function openMember(name: string, file: RandomAccess, entry: ZipEntry): Promise<ByteSource> {
  const { offset, method, packedSize, size } = entry;
  if (entry.isEncrypted)
    throw new DataError(`${name}: it is encrypted; unpack the archive with its password`);
  if (method !== METHODS.stored && method !== METHODS.deflate)
    throw new DataError(
      `${name}: it is compressed by zip method ${method}, which is not supported; unpack the archive`,
    );
  const header = asBuffer(await file.read(offset, offset + LOCAL_HEADER_BYTES));
  if (header.length < LOCAL_HEADER_BYTES || header.readUInt32LE(0) !== LOCAL_SIGNATURE)
    throw damagedZipError(name);
  const start = offset + LOCAL_HEADER_BYTES + header.readUInt16LE(26) + header.readUInt16LE(28);

  let consumed = 0;
  let isClosed = false;
  async function* packed(): AsyncGenerator<Buffer> {
    while (consumed < packedSize && !isClosed) {
      const from = start + consumed;
      consumed = Math.min(consumed + CHUNK_BYTES, packedSize);
      yield asBuffer(await file.read(from, start + consumed));
    }
  }
  const inflater =
    method === METHODS.deflate && packedSize > 0 ? createInflateRaw({ chunkSize: CHUNK_BYTES }) : undefined;
  // A failure reaches the reader through the inflater.
  if (inflater) pipeline(Readable.from(packed(), { highWaterMark: 1 }), inflater, () => undefined);
  const stream = new ByteStream(checked(name, inflater ?? packed(), entry), () => {
    isClosed = true;
    inflater?.destroy();
  });
  return { name, stream, size, consumed: () => consumed };
}

async function* checked(
  name: string,
  chunks: AsyncIterable<Buffer>,
  entry: ZipEntry,
): AsyncGenerator<Buffer> {
  let [size, crc] = [0, 0];
  try {
    for await (const chunk of chunks) {
      size += chunk.length;
      if (size > entry.size)
        throw new DataError(
          `${name}: it unpacks to more than the ${grouped(entry.size)} bytes that the archive says`,
        );
      crc = crc32(chunk, crc);
      if (size === entry.size && crc !== entry.crc)
        throw new DataError(`${name}: the zip archive is damaged (wrong checksum)`);
      yield chunk;
    }
  } catch (error) {
    throw errorCode(error)?.startsWith('Z_') ? damagedZipError(name, error) : error;
  }
  if (size < entry.size) throw damagedZipError(name);
}
