import { byteAt } from './bytes';
import { copyFarMatch, copyForwards } from './decompress';
import {
  ALL_BITS,
  BASE,
  buildStates,
  decodeFourStreams,
  decodeStream,
  EXTRA_BITS,
  NEXT_STATE,
  readHuffmanCode,
  readStates,
  startPosition,
  STATE_BITS,
  STATE_BYTES,
  STATE_MASK,
  SYMBOL,
  tableLog,
  topBits,
  windowAt,
} from './entropy';

/*
 * zstd's blocks (RFC 8878); `read/bytes/zstd.ts` reads the frames around them. Functions that return an address
 * return 0 for damage.
 */

const MAX_BLOCK_BYTES: u32 = 1 << 17;
const MAX_OFFSET_CODE: u32 = 30;

/* The kinds of block, of literals, and of a description of a code. */
const RAW: u32 = 0;
const RLE: u32 = 1;
const COMPRESSED: u32 = 2;
const PREDEFINED: u32 = 0;
const REPEATED: u32 = 3;

const LITERALS = memory.data(MAX_BLOCK_BYTES + 32, 16);

/* For each part of a sequence, its states. The word before them is their `tableLog`, or -1 before the first block. */
const LITERAL_STATES = memory.data(16 + (STATE_BYTES << 9), 16) + 16;
const OFFSET_STATES = memory.data(16 + (STATE_BYTES << 8), 16) + 16;
const MATCH_STATES = memory.data(16 + (STATE_BYTES << 9), 16) + 16;
const BASES = memory.data(4 * 64, 4);

/* For each code, how many extra bits follow it, and how often it occurs by default. */
const LITERAL_BITS = memory.data<u8>([
  0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 3, 3, 4, 6, 7, 8, 9, 10, 11, 12, 13, 14,
  15, 16,
]);
const LITERAL_COUNTS = memory.data<i16>([
  4, 3, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 1, 1, 1, 2, 2, 2, 2, 2, 2, 2, 2, 2, 3, 2, 1, 1, 1, 1, 1, -1, -1, -1,
  -1,
]);
const OFFSET_BITS = memory.data<u8>([
  0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28,
  29, 30,
]);
const OFFSET_COUNTS = memory.data<i16>([
  1, 1, 1, 1, 1, 1, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, -1, -1, -1, -1, -1, 0, 0,
]);
const MATCH_BITS = memory.data<u8>([
  0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1,
  2, 2, 3, 3, 4, 4, 5, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16,
]);
const MATCH_COUNTS = memory.data<i16>([
  1, 4, 3, 2, 2, 2, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
  1, 1, 1, 1, 1, 1, 1, 1, 1, 1, -1, -1, -1, -1, -1, -1, -1,
]);

/** A sequence is three words: its number of literals, the length of its match, and the value of its offset. */
const SEQUENCE_BYTES: usize = 12;
const SEQUENCE_RUN: u32 = 256;
const SEQUENCES = memory.data(<i32>(SEQUENCE_BYTES * SEQUENCE_RUN), 4);
/** Offsets, the latest last. Between runs there are three. */
const RECENT = memory.data(4 * (SEQUENCE_RUN + 4), 4);
/** Where the present states are in their tables. */
let literalState: usize = 0;
let matchState: usize = 0;
let offsetState: usize = 0;
let hasHuffmanCode = false;
/** The block's literals that are yet to be copied. */
let literals: usize = 0;
let literalsEnd: usize = 0;

/** Forgets what earlier blocks have left for later ones. */
export function startZstdFrame(): void {
  hasHuffmanCode = false;
  store<i32>(LITERAL_STATES - 4, -1);
  store<i32>(OFFSET_STATES - 4, -1);
  store<i32>(MATCH_STATES - 4, -1);
  store<u32>(RECENT, 8);
  store<u32>(RECENT, 4, 4);
  store<u32>(RECENT, 1, 8);
}

/** Writes at `to`, with matches back to `start`, and returns where it ended. */
export function decodeZstdBlock(kind: u32, at: usize, size: usize, start: usize, to: usize): usize {
  if (kind == RAW) return copyForwards(to, at, size);
  if (kind == RLE) return repeatByte(to, at, size);
  return kind == COMPRESSED ? decodeBlock(at, at + size, start, to, to + MAX_BLOCK_BYTES) : 0;
}

function repeatByte(to: usize, byte: usize, count: usize): usize {
  for (let i: usize = 0; i < count; i += 16) v128.store(to + i, v128.load8_splat(byte));
  return to + count;
}

function decodeBlock(at: usize, end: usize, start: usize, to: usize, limit: usize): usize {
  at = (byteAt(at) & 3) < COMPRESSED ? readPlainLiterals(at) : decodeLiterals(at, end);
  if (at == 0 || at >= end) return 0;
  let count = byteAt(at++);
  if (count == 255) count = <u32>load<u16>((at += 2) - 2) + 0x7f00;
  else if (count >= 128) count = ((count - 128) << 8) + byteAt(at++);
  if (count > 0) {
    const modes = byteAt(at++);
    if ((modes & 3) != 0) return 0;
    at = readCode(at, end, modes >> 6, LITERAL_STATES, LITERAL_BITS, LITERAL_COUNTS, 35, 0);
    at = readCode(at, end, (modes >> 4) & 3, OFFSET_STATES, OFFSET_BITS, OFFSET_COUNTS, MAX_OFFSET_CODE, 1);
    at = readCode(at, end, (modes >> 2) & 3, MATCH_STATES, MATCH_BITS, MATCH_COUNTS, 52, 3);
    to = at == 0 ? 0 : runSequences(at, startPosition(at, end), count, start, to, limit);
  } else if (at != end) return 0;
  const rest = literalsEnd - literals;
  return to == 0 || rest > limit - to ? 0 : copyForwards(to, literals, rest);
}

function readPlainLiterals(at: usize): usize {
  const header = load<u32>(at);
  const headerBytes: u32 = (header & 4) == 0 ? 1 : (header & 8) == 0 ? 2 : 3;
  const count = (header & ((1 << (8 * headerBytes)) - 1)) >> (headerBytes == 1 ? 3 : 4);
  if (count > MAX_BLOCK_BYTES) return 0;
  at += headerBytes;
  const isRaw = (header & 3) == RAW;
  literals = isRaw ? at : LITERALS;
  literalsEnd = isRaw ? at + count : repeatByte(LITERALS, at, count);
  return isRaw ? literalsEnd : at + 1;
}

function decodeLiterals(at: usize, blockEnd: usize): usize {
  const header = load<u64>(at);
  const form = ((<u32>header) >> 2) & 3;
  const sizeBits = 6 + 4 * max<u32>(form, 1);
  const mask: u32 = (1 << sizeBits) - 1;
  const count = (<u32>(header >> 4)) & mask;
  at += (4 + 2 * sizeBits) >> 3;
  const end = at + ((<u32>(header >> (4 + sizeBits))) & mask);
  if (end > blockEnd || count > MAX_BLOCK_BYTES) return 0;
  if (((<u32>header) & 3) == COMPRESSED) {
    at = readHuffmanCode(at, end);
    hasHuffmanCode = at != 0;
  }
  if (!hasHuffmanCode) return 0;
  literals = LITERALS;
  literalsEnd = LITERALS + count;
  const isSound =
    form == 0
      ? decodeStream(at, startPosition(at, end), literals, literalsEnd)
      : decodeFourStreams(at, end, literals, count);
  return isSound ? end : 0;
}

/** Makes the states of one part of a sequence. Code 0 stands for the value `least`. */
function readCode(
  at: usize,
  end: usize,
  mode: u32,
  states: usize,
  extraBits: usize,
  defaultCounts: usize,
  maxCode: u32,
  least: u32,
): usize {
  if (at == 0 || at >= end) return 0;
  if (mode == REPEATED) return load<i32>(states - 4) < 0 ? 0 : at;
  const isOffset = states == OFFSET_STATES;
  if (mode == PREDEFINED) buildStates(defaultCounts, maxCode + 1, isOffset ? 5 : 6, states);
  else if (mode == COMPRESSED) at = readStates(at, end, maxCode, isOffset ? 8 : 9, states);
  else if (byteAt(at) <= maxCode) store<u32>(states, byteAt(at++) << (8 * SYMBOL));
  else return 0;
  if (at == 0) return 0;

  const log = mode == RLE ? 0 : tableLog;
  store<u32>(states - 4, log);
  for (let code: u32 = 0, base = least; code <= maxCode; base += 1 << byteAt(extraBits + code++))
    store<u32>(BASES + 4 * code, base);
  for (let state = states; state < states + (STATE_BYTES << log); state += STATE_BYTES) {
    const code = <u32>load<u8>(state, SYMBOL);
    const bits = <u32>load<u8>(state, STATE_BITS);
    const extra = byteAt(extraBits + code);
    store<u16>(state, STATE_BYTES * load<u16>(state, NEXT_STATE), NEXT_STATE);
    store<u8>(state, extra, EXTRA_BITS);
    store<u16>(state, bits + extra + (isOffset ? 0 : extra << 8), ALL_BITS);
    store<u32>(state, (1 << bits) - 1, STATE_MASK);
    store<u32>(state, load<u32>(BASES + 4 * code), BASE);
  }
  return at;
}

/** The bits from `position` on, at least 57 of them. */
function bitsAt(stream: usize, position: i32): u64 {
  return load<u64>(stream + (position >> 3)) >> (<u32>(position & 7));
}

/** A state's value, from the lowest of `bits`. */
function valueOf(state: usize, bits: u64): u32 {
  return load<u32>(state, BASE) + ((<u32>bits) & ((1 << load<u8>(state, EXTRA_BITS)) - 1));
}

function runSequences(
  stream: usize,
  position: i32,
  count: u32,
  start: usize,
  to: usize,
  limit: usize,
): usize {
  if (position < 0) return 0;
  const literalLog = load<u32>(LITERAL_STATES - 4);
  const offsetLog = load<u32>(OFFSET_STATES - 4);
  const matchLog = load<u32>(MATCH_STATES - 4);
  const window = windowAt(stream, position);
  literalState = STATE_BYTES * topBits(window, literalLog);
  offsetState = STATE_BYTES * topBits(window << literalLog, offsetLog);
  matchState = STATE_BYTES * topBits(window << (literalLog + offsetLog), matchLog);
  position -= literalLog + offsetLog + matchLog;
  // Decoding and copying take turns, since one loop for both would not have enough registers.
  for (let left = count - 1; left > 0 && to != 0;) {
    const run = min(left, SEQUENCE_RUN);
    position = decodeSequences(stream, position, run);
    to = position < 0 ? 0 : copySequences(run, start, to, limit);
    left -= run;
  }
  return to == 0 || readValues(stream, position, SEQUENCES) != 0 ? 0 : copySequences(1, start, to, limit);
}

/** Writes the three values of the present states at `sequence`. Returns the position after them. */
function readValues(stream: usize, position: i32, sequence: usize): i32 {
  const literal = LITERAL_STATES + literalState;
  const match = MATCH_STATES + matchState;
  const offset = OFFSET_STATES + offsetState;
  const lengthBits = <i32>load<u8>(literal, EXTRA_BITS) + load<u8>(match, EXTRA_BITS);
  position -= lengthBits + load<u8>(offset, EXTRA_BITS);
  if (position < 0) return position;
  const bits = bitsAt(stream, position);
  store<u32>(sequence, valueOf(literal, bits));
  store<u32>(sequence, valueOf(match, bits >> load<u8>(literal, EXTRA_BITS)), 4);
  store<u32>(sequence, valueOf(offset, bitsAt(stream, position + lengthBits)), 8);
  return position;
}

/** Writes `count` SEQUENCES that are not the block's last. Returns the position after them, which is negative for damage. */
function decodeSequences(stream: usize, position: i32, count: u32): i32 {
  const end = SEQUENCE_BYTES * count;
  for (let at: usize = 0; position >= 0; at += SEQUENCE_BYTES) {
    let literal = literalState;
    let match = matchState;
    let offset = offsetState;
    // Most lengths have no extra bits. This loop for those has no branch inside, which would cost it its registers.
    for (; at < end; at += SEQUENCE_BYTES) {
      const allBits =
        <i32>load<u16>(literal, LITERAL_STATES + ALL_BITS) +
        load<u16>(match, MATCH_STATES + ALL_BITS) +
        load<u16>(offset, OFFSET_STATES + ALL_BITS);
      if (allBits > min(position, 255)) break;
      position -= allBits;
      store<u32>(at, load<u32>(literal, LITERAL_STATES + BASE), SEQUENCES);
      store<u32>(at, load<u32>(match, MATCH_STATES + BASE), SEQUENCES + 4);
      // Seen from its end, a sequence has the bits of its three next states, and then those of its values.
      let bits = inline.always(bitsAt(stream, position));
      const base = load<u32>(offset, OFFSET_STATES + BASE);
      let shift = load<u8>(offset, OFFSET_STATES + STATE_BITS);
      offset =
        load<u16>(offset, OFFSET_STATES + NEXT_STATE) +
        STATE_BYTES * ((<u32>bits) & load<u32>(offset, OFFSET_STATES + STATE_MASK));
      bits >>= shift;
      shift = load<u8>(match, MATCH_STATES + STATE_BITS);
      match =
        load<u16>(match, MATCH_STATES + NEXT_STATE) +
        STATE_BYTES * ((<u32>bits) & load<u32>(match, MATCH_STATES + STATE_MASK));
      bits >>= shift;
      shift = load<u8>(literal, LITERAL_STATES + STATE_BITS);
      literal =
        load<u16>(literal, LITERAL_STATES + NEXT_STATE) +
        STATE_BYTES * ((<u32>bits) & load<u32>(literal, LITERAL_STATES + STATE_MASK));
      // The base of an offset is a power of two, with as many zeros as it has extra bits.
      store<u32>(at, base + ((<u32>(bits >> shift)) & (base - 1)), SEQUENCES + 8);
    }
    literalState = literal;
    matchState = match;
    offsetState = offset;
    if (at == end) return position;
    position = readValues(stream, position, SEQUENCES + at);
    literalState = nextState(
      LITERAL_STATES + literal,
      stream,
      (position -= load<u8>(literal, LITERAL_STATES + STATE_BITS)),
    );
    matchState = nextState(
      MATCH_STATES + match,
      stream,
      (position -= load<u8>(match, MATCH_STATES + STATE_BITS)),
    );
    offsetState = nextState(
      OFFSET_STATES + offset,
      stream,
      (position -= load<u8>(offset, OFFSET_STATES + STATE_BITS)),
    );
  }
  return position;
}

function nextState(state: usize, stream: usize, position: i32): usize {
  return (
    load<u16>(state, NEXT_STATE) +
    STATE_BYTES * ((<u32>bitsAt(stream, position)) & load<u32>(state, STATE_MASK))
  );
}

/** Makes the offset that comes `place` before the latest, which is at `latest`, the latest. Place 3 is that one less 1. */
function repeatOffset(latest: usize, place: u32): usize {
  const offset = place == 3 ? load<u32>(latest) - 1 : load<u32>(latest - 4 * place);
  if (place == 1) store<u32>(latest - 4, load<u32>(latest));
  else latest += 4;
  store<u32>(latest, offset);
  return latest;
}

/** Each sequence copies some literals and then a match. */
function copySequences(count: u32, start: usize, to: usize, limit: usize): usize {
  let from = literals;
  let latest = RECENT + 8;
  const fromEnd = literalsEnd;
  for (let at: usize = 0; at < SEQUENCE_BYTES * count; at += SEQUENCE_BYTES) {
    const literalCount = load<usize>(at, SEQUENCES);
    const length = load<usize>(at, SEQUENCES + 4);
    if (from + literalCount > fromEnd) return 0;
    if (to + literalCount + length > limit) return 0;
    to = inline.always(copyForwards(to, from, literalCount));
    from += literalCount;
    // Values 1 to 3 name a recent offset. A new one and the latest are both common, so no branch tells them apart.
    const value = load<u32>(at, SEQUENCES + 8);
    const isNew = u32(value > 3);
    const place = value - u32(literalCount != 0);
    store<u32>(latest, value - 3, 4);
    latest += 4 * isNew;
    if ((place & (isNew - 1)) != 0) latest = inline.always(repeatOffset(latest, place));
    const distance = load<usize>(latest);
    if (distance - 1 >= to - start) return 0;
    to = inline.always(copyFarMatch(to, distance, length));
  }
  literals = from;
  v128.store(RECENT, v128.load(latest - 8));
  return to;
}
