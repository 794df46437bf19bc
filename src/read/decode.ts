import { readSync } from 'node:fs';
import { fileError } from '../base/errors.js';
import { rowSetOf } from '../table/array-columns.js';
import { Batch } from '../table/batch.js';
import type { DateOrder } from '../table/schema.js';
import { setDateOrders } from './detect/date-order.js';
import type { Decoder, ReadAt, SourceRows, WorkUnit } from './format.js';
import { INPUT_FORMATS, type InputFormatName } from './formats.js';
import { partitionSlice, type Partition } from './hive.js';

/** All that a thread needs to decode the units of one file. It is plain JSON. */
export interface DecoderSetup {
  name: string;
  format: InputFormatName;
  layout: unknown;
  /** Of the open file, which all threads share. */
  descriptor?: number;
  /** See `InputFile`. */
  idColumn?: number;
  partitions: Partition[];
  /** By column, once they are settled. */
  dateOrders: Partial<Record<number, DateOrder>>;
}

/** Decodes one file's units into batches. */
export class FileDecoder {
  private isClosed = false;

  /** `read` stands in for the file's descriptor, in another process. */
  static async create(setup: DecoderSetup, read: ReadAt = readerOf(setup)): Promise<FileDecoder> {
    return new FileDecoder(
      setup,
      await INPUT_FORMATS[setup.format].decoder(setup.name, setup.layout as never, read),
    );
  }

  private constructor(
    private readonly setup: DecoderSetup,
    private readonly decoder: Decoder,
  ) {}

  /** See `Decoder.decode`. */
  decode(unit: WorkUnit): Iterable<SourceRows> {
    return this.decoder.decode(unit);
  }

  /** The rows with all the file's columns, those of its Hive folders too. */
  batchOf(rows: SourceRows): Batch {
    const { partitions, dateOrders, idColumn } = this.setup;
    const all = Batch.of(rows);
    const own =
      idColumn === undefined
        ? all
        : all.withSlices([{ set: rowSetOf(rows.count, rows.columns.slice(0, idColumn)), rows: undefined }]);
    const batch = partitions.length > 0 ? own.append([partitionSlice(partitions, rows.count)]) : own;
    setDateOrders(batch, dateOrders);
    return batch;
  }

  close(): void {
    // By a second time, its memory may be another's.
    if (!this.isClosed) this.decoder.close?.();
    this.isClosed = true;
  }
}

function readerOf({ name, descriptor = -1 }: DecoderSetup): ReadAt {
  return (into, position) => {
    try {
      return readSync(descriptor, into, 0, into.length, position);
    } catch (error) {
      throw fileError(name, error);
    }
  };
}
