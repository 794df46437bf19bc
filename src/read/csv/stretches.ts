import type { ReadAt, WorkUnit } from '../format.js';
import { Relay } from '../relay.js';
import { blockOf, finalBlock, LINE_END_BYTES, longerSearch, wholeRecords } from './blocks.js';
import type { Block, CsvLayout } from './layout.js';

/*
 * Threads read a plain file for themselves, so that its bytes are not copied and never leave a core's cache.
 *
 * Nobody can tell whether a line end in the middle of a file is inside quotes. So a thread that is ready for work claims
 * the next bytes, reads them, and only then learns from the thread before it where the last whole record ended. That
 * thread began to read first, so the wait is short.
 */

/** Each unit has a fixed cost, but larger ones than this only take more memory. */
const MAX_STRETCH_BYTES = 2 << 20;
/** Read before the claimed bytes, to take in the start of the record that crosses into them. */
const OVERLAP_BYTES = 1 << 12;

export interface Stretch extends Required<Pick<WorkUnit, 'size' | 'claim'>> {
  /** A `Relay` of where the next record starts. That of `claim` has where the next claim starts. */
  records: SharedArrayBuffer;
  fileSize: number;
}

export function stretchFrom(start: number, fileSize: number): Stretch {
  const [claims, records] = [Relay.startingAt(start), Relay.startingAt(start)];
  return {
    size: fileSize - start,
    claim: { relay: claims.memory, turn: 0 },
    records: records.memory,
    fileSize,
  };
}

/** How far into the file threads have claimed. */
export function claimedOf({ claim }: Stretch): number {
  return new Relay(claim.relay).value;
}

export function splitStretch(stretch: Stretch, wanted: number): [Stretch, Stretch?] {
  const size = Math.min(wanted, MAX_STRETCH_BYTES);
  if (stretch.size <= size) return [stretch];
  const claim = { ...stretch.claim, turn: stretch.claim.turn + 1 };
  return [
    { ...stretch, size },
    { ...stretch, size: stretch.size - size, claim },
  ];
}

/** The records that no earlier turn took and that end in the claimed bytes. `room` gives memory to read them into. */
export function readStretch(
  { size, claim: { relay, turn }, fileSize, ...stretch }: Stretch,
  layout: CsvLayout,
  read: ReadAt,
  room: (bytes: number) => Buffer,
): Block {
  const [claims, records] = [new Relay(relay), new Relay(stretch.records)];
  const claimEnd = claims.receive(turn) + size;
  claims.handOn(turn, claimEnd);

  const textAt = (start: number, end: number): Buffer =>
    readFully(read, room(end - start + LINE_END_BYTES).subarray(0, end - start), start);
  // After a failure, or at the end, later turns get nothing.
  let next = Infinity;
  try {
    const guess = Math.max(claimEnd - size - OVERLAP_BYTES, 0);
    const early = textAt(guess, claimEnd);
    const start = records.receive(turn);
    if (start >= claimEnd) {
      next = start;
      return blockOf(early.subarray(0, 0));
    }
    let text = start < guess ? textAt(start, claimEnd) : early.subarray(start - guess);
    for (let end = claimEnd; ; text = textAt(start, end)) {
      const isLast = end === fileSize || text.length < end - start;
      const block = isLast ? finalBlock(text, layout) : wholeRecords(text, layout);
      if (block) {
        if (!isLast && !block.failure) next = start + block.size;
        return block;
      }
      end = Math.min(start + longerSearch(text.length), fileSize);
    }
  } finally {
    records.handOn(turn, next);
  }
}

/** The part of `into` that the file could fill. */
function readFully(read: ReadAt, into: Buffer, position: number): Buffer {
  let length = 0;
  for (let more = 1; more > 0 && length < into.length; length += more)
    more = read(into.subarray(length), position + length);
  return into.subarray(0, length);
}
