import { DataError } from '../../base/errors.js';
import { availableMemory } from '../../base/machine.js';
import { memorySize } from '../../base/words.js';

/** Positions in the text are 32-bit. */
const MAX_TEXT_BYTES = 1.5 * 2 ** 30;
/** The coordinates, the index, and the room to build them. */
const BYTES_PER_ROW = 110;
/** The shapes as they are read, their copy in the index, and their rows as strings and as bytes. */
const FEATURE_COPIES = 4;
/** Features pass through JavaScript's heap, which may be smaller than memory and cannot report being full. */
const MAX_HEAP_SHARE = 0.7;
/** The part of the heap's limit that is only for new objects. */
const YOUNG_HEAP_BYTES = 48 * 2 ** 20;

/** Refuses a held file that would not fit, before memory runs out. */
export class HeldBudget {
  private readonly limit: number;
  private featureBytes = 0;
  private rowBytes = 0;

  constructor(
    private readonly name: string,
    limit: number | undefined,
  ) {
    this.limit = limit ?? availableMemory() / 2;
  }

  checkPoints(rows: number, textBytes: number): void {
    this.checkMemory(rows * BYTES_PER_ROW + 2 * textBytes);
    if (textBytes > MAX_TEXT_BYTES) this.refuse('the limit is 1.5 GB of text');
  }

  /** Before a file whose size is known is read. */
  expectFeatures(bytes: number): void {
    this.checkMemory(FEATURE_COPIES * (this.featureBytes + bytes));
  }

  /** `bytes` is what they take in the file, uncompressed. */
  addFeatures(count: number, bytes: number): void {
    this.featureBytes += count * BYTES_PER_ROW + bytes;
    this.expectFeatures(0);
    const { used_heap_size: used, heap_size_limit: limit } = process
      .getBuiltinModule('node:v8')
      .getHeapStatistics();
    const most = limit - YOUNG_HEAP_BYTES;
    if (used > MAX_HEAP_SHARE * most)
      this.refuse(
        `it fills Node's heap of ${Math.floor(most / 2 ** 20)} MB (NODE_OPTIONS=--max-old-space-size=MB sets that)`,
      );
  }

  /** The fields of a feature, which become text like that of held points. */
  addRow(texts: string[]): void {
    for (const text of texts) this.rowBytes += text.length + 1;
    this.checkPoints(0, this.rowBytes);
  }

  private checkMemory(needed: number): void {
    if (needed <= this.limit) return;
    this.refuse(`it needs over ${memorySize(this.limit)} (see --held-memory)`);
  }

  private refuse(why: string): never {
    throw new DataError(
      `${this.name}: too big to hold in memory: ${why}. Swap the sides so that the smaller file is held, ` +
        'or join two large files of points with "spatial spark --shuffle"',
    );
  }
}
