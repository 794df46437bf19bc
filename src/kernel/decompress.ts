import { byteAt } from './bytes';

/*
 * Snappy and LZ4 blocks, which both alternate literal bytes with matches in what came before. Each function returns
 * how many bytes it made, or -1 for damage. Input that is cut short gives the start of the output.
 */

/** For each Snappy tag, 8 bytes: its length (255 if over 16), its size, and the mask and the rest of its distance. */
const SHORT_TAGS = memory.data(8 * 256, 8);
for (let tag = 0; tag < 256; tag++) {
  const kind = tag & 3;
  const length = kind == 1 ? ((tag >> 2) & 7) + 4 : (tag >> 2) + 1;
  store<u8>(8 * tag, length > 16 || kind == 3 ? 255 : length, SHORT_TAGS);
  store<u8>(8 * tag, kind == 0 ? 1 + length : 1 + kind, SHORT_TAGS + 1);
  store<u16>(8 * tag, <u16>(kind == 0 ? 0 : kind == 1 ? 0xff : 0xffff), SHORT_TAGS + 2);
  store<u16>(8 * tag, kind == 1 ? (tag >> 5) << 8 : 0, SHORT_TAGS + 4);
}

/** The input starts after the length that a Snappy block begins with. */
export function decompressSnappy(at: usize, end: usize, start: usize, limit: usize): i32 {
  let to = start;
  while (at < end) {
    // Short literals and short matches alternate at random, so no branch tells them apart.
    while (at + 17 < end) {
      const tag = byteAt(at);
      const length = <usize>load<u8>(8 * tag, SHORT_TAGS);
      const distance = <usize>(
        ((load<u16>(at, 1) & load<u16>(8 * tag, SHORT_TAGS + 2)) + load<u16>(8 * tag, SHORT_TAGS + 4))
      );
      const isLiteral = (tag & 3) == 0;
      if (select<usize>(16, min(distance, 16), isLiteral) < length) break;
      if (distance > to - start) break;
      if (length > limit - to) break;
      v128.store(to, v128.load(select<usize>(at + 1, to - distance, isLiteral)));
      to += length;
      at += load<u8>(8 * tag, SHORT_TAGS + 1);
    }
    const tag = byteAt(at);
    const next = load<u32>(at, 1);
    const kind = tag & 3;
    let length: usize = (tag >> 2) + 1;
    if (kind == 0) {
      at++;
      if (length > 60) {
        const lengthBytes = length - 60;
        length = <usize>(next & ((<u32>-1) >> (32 - 8 * <u32>lengthBytes))) + 1;
        at += lengthBytes;
        if (at > end) break;
      }
      length = min(length, end - at);
      if (length > limit - to) return -1;
      to = inline.always(copyForwards(to, at, length));
      at += length;
    } else {
      let distance: usize = kind == 2 ? next & 0xffff : next;
      distance = kind == 1 ? <usize>(((tag >> 5) << 8) | (next & 0xff)) : distance;
      length = kind == 1 ? <usize>((tag >> 2) & 7) + 4 : length;
      at += kind == 3 ? 5 : kind + 1;
      if (at > end) break;
      if (distance - 1 >= to - start || length > limit - to) return -1;
      to = inline.always(copyMatch(to, distance, length));
    }
  }
  return <i32>(to - start);
}

export function decompressLz4(at: usize, end: usize, start: usize, limit: usize): i32 {
  let to = start;
  while (at < end) {
    const token = byteAt(at++);
    let length: usize = token >> 4;
    for (let more = length == 15; more && at < end; more = byteAt(at++) == 255) length += byteAt(at);
    length = min(length, end - at);
    if (length > limit - to) return -1;
    to = inline.always(copyForwards(to, at, length));
    at += length;
    if (at + 2 > end) break;

    const distance = <usize>load<u16>(at);
    at += 2;
    length = (token & 15) + 4;
    for (let more = length == 19; more && at < end; more = byteAt(at++) == 255) length += byteAt(at);
    if (distance - 1 >= to - start || length > limit - to) return -1;
    to = inline.always(copyMatch(to, distance, length));
  }
  return <i32>(to - start);
}

/** Both copies may write up to 15 bytes too many, which the next one overwrites. */
export function copyForwards(to: usize, from: usize, length: usize): usize {
  v128.store(to, v128.load(from));
  if (length > 16) for (let i: usize = 16; i < length; i += 16) v128.store(to + i, v128.load(from + i));
  return to + length;
}

/** A match that is longer than its distance repeats its own start. */
function copyMatch(to: usize, distance: usize, length: usize): usize {
  const from = to - distance;
  if (distance >= 8 || distance >= length) {
    store<u64>(to, load<u64>(from));
    for (let i: usize = 8; i < length; i += 8) store<u64>(to + i, load<u64>(from + i));
  } else {
    for (let i: usize = 0; i < length; i++) store<u8>(to + i, load<u8>(from + i));
  }
  return to + length;
}

/** For codecs whose matches are seldom near. It may write up to 31 bytes too many, which spares a branch on the length. */
export function copyFarMatch(to: usize, distance: usize, length: usize): usize {
  if (distance < 16) return inline.always(copyMatch(to, distance, length));
  const from = to - distance;
  v128.store(to, v128.load(from));
  v128.store(to, v128.load(from, 16), 16);
  if (length > 32) for (let i: usize = 32; i < length; i += 16) v128.store(to + i, v128.load(from + i));
  return to + length;
}
