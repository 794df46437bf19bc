import { FileDecoder } from '../decode.js';
import type { WorkUnit } from '../format.js';
import type { OpenFile } from '../open.js';
import type { DateOrderSearch } from './date-order.js';

/** The start of a block of text mostly settles it, and spares decoding the rest twice. */
const FIRST_LOOK_SIZE = 1 << 15;

/** Reads ahead until the order of day and month is known for `columns`, and returns the file's units from its start. */
export async function withDatesSettled(
  file: OpenFile,
  search: DateOrderSearch,
  columns: number[],
): Promise<AsyncIterable<WorkUnit> | Iterable<WorkUnit>> {
  const isOpen = (): boolean => search.isOpen;
  search.begin(file, columns);
  if (!isOpen()) return file.units();
  const units = (async function* (): AsyncGenerator<WorkUnit> {
    yield* file.units();
  })();
  const seen: WorkUnit[] = [];
  const decoder = await FileDecoder.create(file.setup);
  const look = (unit: WorkUnit): void => {
    for (const rows of decoder.decode(unit)) {
      search.look(decoder.batchOf(rows));
      if (!isOpen()) break;
    }
  };
  try {
    while (isOpen()) {
      const next = await units.next();
      if (next.done) break;
      const unit = next.value;
      seen.push(unit.bytes ? { ...unit, bytes: new Uint8Array(unit.bytes) } : unit);
      const [start, rest] = file.split(unit, FIRST_LOOK_SIZE);
      if (rest && unit.bytes) look(start);
      if (isOpen()) look(unit);
      search.pass(unit.size);
    }
  } finally {
    decoder.close();
  }
  file.setup.dateOrders = search.orders;
  return (async function* (): AsyncGenerator<WorkUnit> {
    for (let unit = seen.shift(); unit; unit = seen.shift()) yield unit;
    yield* units;
  })();
}
