import {
  afterSpaces,
  beforeSpaces,
  byteAt,
  CLOSE,
  COMMA,
  DOT,
  LOWER_CASE_BIT,
  LOWER_E,
  MINUS,
  OPEN,
  PLUS,
  SPACE,
  ZERO,
} from './bytes';

/*
 * Decimal text to the nearest double. Whatever this cannot prove right comes back as NaN and is read again by
 * `Number()`, so a shortcut here can cost time but not accuracy.
 */

const MAX_DIGITS = 19;
const MAX_DECIMALS = 27;
const MAX_EXACT_DECIMALS = 22;

/** Sixteen zeros and sixteen ones: the window at n keeps the last n bytes of a vector. */
const TAIL_MASKS = memory.data<u64>([0, 0, -1, -1], 16);
/** Vectors of '0', of 9, and of the weights that fold digits. V8 would build a constant anew at each use. */
const VECTORS = memory.data(6 * 16, 16);
/** For a mark at each of 16 places, or none: the shuffle that takes it out. */
const WITHOUT_MARK = memory.data(17 * 16, 16);
/** By a number's length, its mark's place and its sign. NaN if it has no digit or is too long. */
const DIVISORS = memory.data(17 * 64 * 8, 16);
const INTEGER_POWERS = memory.data(8 * 17, 8);
const POWERS = memory.data(8 * (MAX_EXACT_DECIMALS + 1), 8);
/** For each n, the leading 64 bits of 1 / 10^n, and how far they were shifted left. */
const RECIPROCALS = memory.data(8 * (MAX_DECIMALS + 1), 8);
const RECIPROCAL_SHIFTS = memory.data(4 * (MAX_DECIMALS + 1), 4);

function fillTables(): void {
  v128.store(VECTORS, i8x16.splat(<u8>ZERO));
  v128.store(VECTORS, i8x16.splat(9), 16);
  v128.store(VECTORS, i16x8.splat(10 * 256 + 1), 32);
  v128.store(VECTORS, i32x4.splat(100 + (1 << 16)), 48);
  v128.store(VECTORS, i32x4.splat(10000 + (1 << 16)), 64);
  v128.store(VECTORS, f64x2.splat(1e8), 80);
  for (let n = 0, integer: u64 = 1; n <= 16; n++, integer *= 10) store<u64>(INTEGER_POWERS + 8 * n, integer);
  let power: f64 = 1;
  for (let n = 0; n <= MAX_EXACT_DECIMALS; n++, power *= 10) store<f64>(POWERS + 8 * n, power);
  for (let place = 0; place <= 16; place++) {
    for (let lane = 0; lane < 16; lane++)
      store<i8>(WITHOUT_MARK + 16 * place + lane, place < 16 && lane <= place ? lane - 1 : lane);
    for (let length = 0; length <= 16; length++) {
      const isShort = length > i32(place < 16) && length < 16;
      const scale = isShort ? load<f64>(POWERS + 8 * max(15 - place, 0)) : NaN;
      v128.store(DIVISORS + 8 * (64 * length + 2 * place), f64x2(scale, -scale));
    }
  }
  let divisor: u64 = 5;
  for (let n = 1; n <= MAX_DECIMALS; n++, divisor *= 5) {
    let quotient: u64 = 0;
    let shift = n;
    for (let remainder: u64 = 2; quotient >> 63 == 0; remainder <<= 1, shift++) {
      quotient = (quotient << 1) | u64(remainder >= divisor);
      if (remainder >= divisor) remainder -= divisor;
    }
    store<u64>(RECIPROCALS + 8 * n, quotient);
    store<i32>(RECIPROCAL_SHIFTS + 4 * n, shift);
  }
}
fillTables();

/** Room for the digits of so many short numbers, and one more. */
const SHORT_RUN = 256;
const SHORT_DIGITS = memory.data(16 * (SHORT_RUN + 1), 16);

/**
 * The usual number without a loop or a branch: a sign, then at most 15 digits and marks. Writes a value for each of
 * `count` spans, NaN for any other text, and says whether there was none such. It may write one value too many.
 */
export function readShortNumbers(text: usize, spans: usize, count: i32, mark: u32, values: usize): bool {
  let areRead = 1;
  // As one loop, each value would wait so long for its steps that few could overlap.
  for (let done = 0; done < count; done += SHORT_RUN) {
    const run = min(count - done, SHORT_RUN);
    alignDigits(text, spans + 8 * done, run, i8x16.splat(<u8>(mark ^ ZERO)), values + 8 * done);
    areRead &= i32(divideDigits(run, values + 8 * done));
  }
  return areRead != 0;
}

/** Puts each number's digits at the end of a vector in SHORT_DIGITS, and writes what to divide them by. */
function alignDigits(text: usize, spans: usize, count: i32, marks: v128, divisors: usize): void {
  const zeros = v128.load(VECTORS);
  for (let at: usize = 0; at < <usize>(8 * count); at += 8) {
    const from = text + load<i32>(spans + at);
    const to = text + load<i32>(spans + at, 4);
    const negative = usize(byteAt(from) == MINUS);
    const length = min(to - from - negative, 16);
    const bytes = v128.and(v128.xor(v128.load(to - 16), zeros), v128.load(length, TAIL_MASKS));
    const place = <usize>ctz(i8x16.bitmask(i8x16.eq(bytes, marks)) | (1 << 16));
    v128.store(2 * at, v128.swizzle(bytes, v128.load(16 * place, WITHOUT_MARK)), SHORT_DIGITS);
    store<f64>(divisors + at, load<f64>(8 * (64 * length + 2 * place + negative), DIVISORS));
  }
  // An odd count leaves half a pair.
  v128.store(16 * count, i8x16.splat(0), SHORT_DIGITS);
  store<f64>(divisors + 8 * count, 1);
}

/** Two at a time. Both operands are exact, so the one rounding is the right one. False if any value is NaN. */
function divideDigits(count: i32, values: usize): bool {
  const nines = v128.load(VECTORS, 16);
  const tens = v128.load(VECTORS, 32);
  const hundreds = v128.load(VECTORS, 48);
  const myriads = v128.load(VECTORS, 64);
  const eightDigits = v128.load(VECTORS, 80);
  let sum = f64x2.splat(0);
  for (let at: usize = 0; at < <usize>(8 * count); at += 16) {
    const first = v128.load(2 * at, SHORT_DIGITS);
    const second = v128.load(2 * at, SHORT_DIGITS + 16);
    const eights = inline.always(folded(first, second, tens, hundreds, myriads));
    const integers = f64x2.add(
      f64x2.mul(f64x2.convert_low_i32x4_s(i32x4.shuffle(eights, eights, 0, 2, 0, 2)), eightDigits),
      f64x2.convert_low_i32x4_s(i32x4.shuffle(eights, eights, 1, 3, 1, 3)),
    );
    const halves = i8x16.max_u(i64x2.shuffle(first, second, 0, 2), i64x2.shuffle(first, second, 1, 3));
    const hasOthers = i64x2.ne(i8x16.max_u(halves, nines), nines);
    const pair = f64x2.div(v128.or(integers, hasOthers), v128.load(values + at));
    v128.store(values + at, pair);
    sum = f64x2.add(sum, pair);
  }
  return i64x2.all_true(f64x2.eq(sum, sum));
}

/** Twice sixteen digits as four numbers: neighbours are folded into twos, fours and eights, by the weights in VECTORS. */
function folded(first: v128, second: v128, tens: v128, hundreds: v128, myriads: v128): v128 {
  const fours = i16x8.narrow_i32x4_s(
    i32x4.dot_i16x8_s(i16x8.shr_u(i16x8.mul(first, tens), 8), hundreds),
    i32x4.dot_i16x8_s(i16x8.shr_u(i16x8.mul(second, tens), 8), hundreds),
  );
  return i32x4.dot_i16x8_s(fours, myriads);
}

/** The number that fills `from..to`, with `mark` as its decimal mark. Allows spaces and an exponent. */
export function readNumber(from: usize, to: usize, mark: u32): f64 {
  from = afterSpaces(from, to);
  to = beforeSpaces(from, to);
  if (byteAt(from) == PLUS && byteAt(from + 1) != MINUS) from++;
  let at = to;
  let exponent = 0;
  for (let weight = 1; weight < 1000 && at > from && byteAt(at - 1) - ZERO < 10; weight *= 10) {
    exponent += weight * <i32>(byteAt(--at) - ZERO);
  }
  const hasDigits = at < to;
  const sign = byteAt(at - 1);
  if (sign == MINUS || sign == PLUS) at--;
  const hasExponent = hasDigits && at > from && (byteAt(at - 1) | LOWER_CASE_BIT) == LOWER_E;
  return readScaled(
    from,
    hasExponent ? at - 1 : to,
    mark,
    hasExponent ? (sign == MINUS ? -exponent : exponent) : 0,
  );
}

/**
 * A sign, digits and decimals that fill `at..to`, times ten to `exponent`. The byte at `to` is no digit.
 * Conditions are tested one by one, because V8 compiles `&&` and `||` here into slower code.
 */
export function readScaled(at: usize, to: usize, mark: u32, exponent: i32): f64 {
  const negative = u64(byteAt(at) == MINUS);
  at += <usize>negative;
  let length = <i32>(to - at);
  let digits: u64 = 0;
  for (let digit = byteAt(at) - ZERO; digit < 10; digit = byteAt(++at) - ZERO)
    digits = digits * 10 + <u64>digit;
  let decimals = 0;
  if (at < to) {
    if (byteAt(at++) != mark) return NaN;
    length--;
    decimals = <i32>(to - at);
    for (; to - at > 16; at++) {
      if (byteAt(at) - ZERO > 9) return NaN;
      digits = digits * 10 + <u64>(byteAt(at) - ZERO);
    }
    // The last sixteen decimals at once.
    const tail = v128.and(
      v128.xor(v128.load(to - 16), v128.load(VECTORS)),
      v128.load(TAIL_MASKS + (to - at)),
    );
    if (v128.any_true(i8x16.sub_sat_u(tail, v128.load(VECTORS, 16)))) return NaN;
    const eights = i64x2.extract_lane(
      inline.always(
        folded(tail, tail, v128.load(VECTORS, 32), v128.load(VECTORS, 48), v128.load(VECTORS, 64)),
      ),
      0,
    );
    digits =
      digits * load<u64>(INTEGER_POWERS + 8 * (to - at)) + (eights & 0xffffffff) * 100000000 + (eights >> 32);
  }
  decimals -= exponent;
  if (<u32>(length - 1) >= <u32>MAX_DIGITS) return NaN;
  // When both operands are exact, the one rounding in the division is the right one.
  const size =
    ((digits >> 53) | u64(<u32>decimals > <u32>MAX_EXACT_DECIMALS)) == 0
      ? <f64>(<i64>digits) / load<f64>(POWERS + 8 * decimals)
      : inline.always(divideLong(digits, decimals));
  return reinterpret<f64>(reinterpret<u64>(size) | (negative << 63));
}

/**
 * Multiplies by a truncated reciprocal, as in the Eisel-Lemire method. The truncations lose less than 2 in the
 * product's last place; rounding is monotonic, so if both ends of that range round alike, so does the truth.
 */
function divideLong(digits: u64, decimals: i32): f64 {
  if (<u32>(decimals - 1) >= <u32>MAX_DECIMALS) return decimals == 0 ? <f64>digits : NaN;
  if (digits == 0) return 0;
  const normalising = clz(digits);
  const product = <i64>(
    (inline.always(highProduct(digits << normalising, load<u64>(RECIPROCALS + 8 * decimals))) >> 1)
  );
  const rounded = <f64>product;
  if (rounded != <f64>(product + 2)) return NaN;
  const exponent = 65 - <i64>normalising - <i64>load<i32>(RECIPROCAL_SHIFTS + 4 * decimals);
  return reinterpret<f64>(reinterpret<i64>(rounded) + (exponent << 52));
}

export function highProduct(a: u64, b: u64): u64 {
  const aLow = a & 0xffffffff;
  const bLow = b & 0xffffffff;
  const middle = (a >> 32) * bLow + ((aLow * bLow) >> 32);
  const otherMiddle = aLow * (b >> 32) + (middle & 0xffffffff);
  return (a >> 32) * (b >> 32) + (middle >> 32) + (otherMiddle >> 32);
}

/** Reads `(x,y)`, `x,y` or `POINT (x y)` filling `from..to` into two places in memory. x is NaN if it is none. */
export function readPoint(from: usize, to: usize, xPlace: usize, yPlace: usize): void {
  store<f64>(xPlace, NaN);
  const isWkt = load<u32>(from) == 0x4e494f50 && byteAt(from + 4) == 0x54; // "POIN", "T"
  if (isWkt) from = afterSpaces(from + 5, to);
  const bracketed = byteAt(from) == OPEN;
  if (bracketed) from++;
  if (from >= to || (bracketed ? byteAt(--to) != CLOSE : isWkt)) return;
  const separators = i8x16.splat(<u8>(isWkt ? SPACE : COMMA));
  const low = i8x16.bitmask(i8x16.eq(v128.load(from), separators));
  const found = low | (i8x16.bitmask(i8x16.eq(v128.load(from, 16), separators)) << 16);
  const middle = from + ctz(found);
  if (found == 0 || middle >= to) return;
  let x = readScaled(from, middle, DOT, 0);
  let y = readScaled(middle + 1, to, DOT, 0);
  if (isNaN(x + y)) {
    x = readNumber(from, middle, DOT);
    y = readNumber(middle + 1, to, DOT);
  }
  store<f64>(xPlace, isNaN(y) ? y : x);
  store<f64>(yPlace, y);
}
