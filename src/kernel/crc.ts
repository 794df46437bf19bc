/*
 * CRC-32's polynomial divides x^300 + x^155 + x^117 + x^89 + 1, and so does it with x^128 in place of x. Taking a vector of
 * 128 bits out of a message and adding it to those that come 145, 183, 211 and 300 later therefore keeps the checksum.
 */

const SPAN: usize = 16 * 300;

/**
 * Folds whole vectors, at least 301 of them, which follow a text whose checksum is `crc`. Their checksum is then that of the
 * SPAN bytes at the address that it returns, from a register of zeros. `room` is 2 SPANs longer than the text.
 */
export function foldForCrc(from: usize, size: usize, crc: u32, room: usize): usize {
  for (let at: usize = 0; at < SPAN; at += 16) v128.store(room + at, i8x16.splat(0));
  const folded = room + SPAN;
  const lastSpan = size - SPAN;
  v128.store(folded, v128.xor(v128.load(from), i32x4(~crc, 0, 0, 0)));
  for (let at: usize = 16; at < lastSpan; at += 16)
    v128.store(room + at, inline.always(withEarlier(from + at, room + at)), SPAN);
  // The last vectors stay, and so are added to no others.
  for (let at = lastSpan; at < size; at += 16) {
    v128.store(folded + at + SPAN, inline.always(withEarlier(from + at, room + at)));
    v128.store(folded + at, i8x16.splat(0));
  }
  return folded + size;
}

/** `earliest` is the folded vector of 300 before. */
function withEarlier(vector: usize, earliest: usize): v128 {
  return v128.xor(
    v128.xor(v128.xor(v128.load(earliest), v128.load(earliest, 16 * 89)), v128.load(vector)),
    v128.xor(v128.load(earliest, 16 * 117), v128.load(earliest, 16 * 155)),
  );
}
