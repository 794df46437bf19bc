import { DataError } from '../../base/errors.js';
import { grouped } from '../../base/words.js';
import type { Warning } from '../../diagnostics/warnings.js';
import type { Unpacked } from '../bytes/containers.js';
import { encodingNamed } from '../bytes/encoding.js';
import type { ByteSource } from '../bytes/sources.js';
import { ByteWindow } from '../bytes/window.js';
import { crsOfWkt } from '../crs.js';
import { featureFile, geometryField } from '../features/file.js';
import { FrameWriter, type FrameUnit } from '../features/frames.js';
import type { InputFile } from '../format.js';
import type { OpenOptions } from '../options.js';
import type { SidecarExtension } from '../sidecars.js';
import { encodingOfCodePage, encodingOfLanguage, textDecoderFor } from './code-pages.js';
import { DBF_HEADER_BYTES, dbfColumnsOf, dbfHeaderOf, type DbfHeader } from './dbf.js';
import { SHAPE_HEADER_BYTES, shapefileDecoder, type ShapefileLayout } from './decoder.js';

const SHP_HEADER_BYTES = 100;
const MAX_NOTE_BYTES = 1 << 16;
const DELETED = '*'.charCodeAt(0);

/** Reads the shapes and their attributes side by side, from front to back, so the `.shx` index is not needed. */
export async function openShapefile(
  source: Unpacked,
  options: OpenOptions,
): Promise<InputFile<ShapefileLayout, FrameUnit>> {
  const { name } = source;
  const table = await openTable(source);
  const [shp, dbf] = [new Part(source), new Part(table)];
  const shpHeader = await shp.read(SHP_HEADER_BYTES);
  const [shapeBytes, hasMeasures] = [2 * shpHeader.readUInt32BE(24), declaresMeasures(shpHeader)];
  const header = dbfHeaderOf(await dbf.read(DBF_HEADER_BYTES));
  shp.expect(shapeBytes);
  dbf.expect(header.headerBytes + header.records * header.recordBytes);

  const codePage = options.encoding === undefined ? await readNote(source, 'cpg') : '';
  const declared =
    options.encoding === undefined ? encodingOfCodePage(codePage) : encodingNamed(options.encoding);
  const encoding = declared ?? encodingOfLanguage(header.language);
  const warnings: Warning[] = codePage && !declared ? [{ code: 'unknown-code-page', codePage }] : [];
  const described = dbfColumnsOf(
    await dbf.read(Math.max(header.headerBytes - DBF_HEADER_BYTES, 0)),
    textDecoderFor(encoding, () => warnings.push({ code: 'fallback-encoding' })),
  );
  const [fields, columns] = [described.map(([field]) => field), described.map(([, column]) => column)];
  if (header.headerBytes < DBF_HEADER_BYTES || (columns.at(-1)?.end ?? 1) > header.recordBytes)
    throw new DataError(`${table.name}: its header is damaged`);
  fields.push(geometryField(fields, crsOfWkt(await readNote(source, 'prj')), hasMeasures));

  const layout = { fields, columns, recordBytes: header.recordBytes, encoding };
  const units = pairRecords(shp, shapeBytes - SHP_HEADER_BYTES, dbf, header);
  return { ...(await featureFile(name, layout, units, shapefileDecoder(name, layout))), warnings };
}

/** Shapes with Z have room for M too, so only the range of M tells. Anything below -1e38 stands for no value. */
function declaresMeasures(header: Buffer): boolean {
  const [type, least, greatest] = [header.readInt32LE(32), header.readDoubleLE(84), header.readDoubleLE(92)];
  return type > 10 && greatest > -1e38 && (least !== 0 || greatest !== 0);
}

async function openTable({ name, stream, sidecar }: Unpacked): Promise<ByteSource> {
  if (/\.shx$/i.test(name))
    throw new DataError(`${name}: this is the index of a shapefile; give the .shp file`);
  if (!sidecar || !/\.shp$/i.test(name))
    throw new DataError(
      `${name}: a shapefile is several files; give the path of its .shp file, or a zip of them all`,
    );
  const table = await sidecar('dbf');
  if (!table) throw new DataError(`${name}: its attributes are in ${name.slice(0, -3)}dbf, which is missing`);
  stream.alsoClose(() => table.stream.close());
  return table;
}

/** The text of a small sidecar; empty if there is none. */
async function readNote({ sidecar }: Unpacked, extension: SidecarExtension): Promise<string> {
  const note = await sidecar?.(extension);
  try {
    return (await note?.stream.peek(MAX_NOTE_BYTES))?.toString().replace(/\0/g, '').trim() ?? '';
  } finally {
    note?.stream.close();
  }
}

async function* pairRecords(
  shp: Part,
  shapeBytes: number,
  dbf: Part,
  { records, recordBytes }: DbfHeader,
): AsyncGenerator<FrameUnit> {
  const mismatch = (shapes: string): DataError =>
    new DataError(`${shp.name}: it has ${shapes} shapes than the ${grouped(records)} records of ${dbf.name}`);
  const frames = new FrameWriter();
  let left = shapeBytes;
  for (let number = 1, previous = 0, firstNumber = 1; number <= records; number++) {
    if (left < SHAPE_HEADER_BYTES) throw mismatch('fewer');
    if (shp.length < SHAPE_HEADER_BYTES) await shp.require(SHAPE_HEADER_BYTES);
    const [stated, length] = [
      shp.bytes.readUInt32BE(shp.at),
      SHAPE_HEADER_BYTES + 2 * shp.bytes.readUInt32BE(shp.at + 4),
    ];
    // Some writers count from 0.
    if (number === 1 && stated === 0) firstNumber = 0;
    if (length > left || stated !== number - 1 + firstNumber)
      throw new DataError(
        `${shp.name}: it is damaged at shape ${number}, or was edited in place; ogr2ogr can rewrite it`,
      );
    left -= length;
    if (shp.length < length) await shp.require(length);
    if (dbf.length < recordBytes) await dbf.require(recordBytes);
    const [attributes, shape] = [dbf.take(recordBytes), shp.take(length)];
    if (attributes[0] === DELETED) continue;
    frames.add(number - previous, attributes, shape);
    previous = number;
    if (frames.isFull) yield* frames.take();
  }
  if (left >= SHAPE_HEADER_BYTES) throw mismatch('more');
  // An archive checks a member only at its end.
  for (const part of [shp, dbf]) while (await part.fill(1)) part.take(part.length);
  yield* frames.take();
}

/** One of the files, whose early end is an error. */
class Part extends ByteWindow {
  readonly name: string;
  private readonly size: number | undefined;

  constructor({ name, stream, size }: ByteSource) {
    super(stream);
    [this.name, this.size] = [name, size];
  }

  /** Fails before any work if the file is known to have fewer bytes. */
  expect(size: number): void {
    if (size > (this.size ?? Infinity)) throw this.cutShort();
  }

  async require(length: number): Promise<void> {
    if (!(await this.fill(length))) throw this.cutShort();
  }

  async read(length: number): Promise<Buffer> {
    await this.require(length);
    return this.take(length);
  }

  private cutShort(): DataError {
    return new DataError(`${this.name}: it ends early; the file is cut short`);
  }
}
