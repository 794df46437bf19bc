import { borrowKernel, returnKernel } from '../../base/kernel.js';
import type { Decoder, ReadAt } from '../format.js';
import type { Block, CsvLayout } from './layout.js';
import { CsvRows } from './rows.js';
import { Scanner } from './scanner.js';
import { readStretch, type Stretch } from './stretches.js';

export function csvDecoder(layout: CsvLayout, read: ReadAt): Decoder<Block | Stretch> {
  const scanner = new Scanner(borrowKernel());
  const room = (bytes: number): Buffer => scanner.room(bytes);
  return {
    decode: (unit) => [
      CsvRows.of('records' in unit ? readStretch(unit, layout, read, room) : unit, layout, scanner),
    ],
    close() {
      scanner.latest = undefined;
      returnKernel(scanner.kernel);
    },
  };
}
