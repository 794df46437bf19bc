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
const VECTORS = memory.data(5 * 16, 16);
/** For a mark at each of 16 places, or none: the shuffle that takes it out, and what to divide by, also with a sign. */
const WITHOUT_MARK = memory.data(17 * 16, 16);
const DIVISORS = memory.data(17 * 16, 16);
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
  for (let n = 0, integer: u64 = 1; n <= 16; n++, integer *= 10) store<u64>(INTEGER_POWERS + 8 * n, integer);
  let power: f64 = 1;
  for (let n = 0; n <= MAX_EXACT_DECIMALS; n++, power *= 10) store<f64>(POWERS + 8 * n, power);
  for (let place = 0; place <= 16; place++) {
    for (let lane = 0; lane < 16; lane++)
      store<i8>(WITHOUT_MARK + 16 * place + lane, place < 16 && lane <= place ? lane - 1 : lane);
    const scale = load<f64>(POWERS + 8 * max(15 - place, 0));
    v128.store(DIVISORS + 16 * place, f64x2(scale, -scale));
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

/**
 * The usual number in one vector and without a loop: a sign, then at most 15 digits and marks. Writes a value for each of
 * `count` spans, NaN for any other text, and returns their sum.
 */
export function readShortNumbers(text: usize, spans: usize, count: i32, mark: u32, values: usize): f64 {
  const zeros = v128.load(VECTORS);
  const nines = v128.load(VECTORS, 16);
  const marks = i8x16.splat(<u8>(mark ^ ZERO));
  const tens = v128.load(VECTORS, 32);
  const hundreds = v128.load(VECTORS, 48);
  const myriads = v128.load(VECTORS, 64);
  let sum: f64 = 0;
  for (const end = spans + 8 * count; spans < end; spans += 8, values += 8) {
    const from = text + load<i32>(spans);
    const to = text + load<i32>(spans, 4);
    const negative = usize(byteAt(from) == MINUS);
    const length = to - from - negative;
    const bytes = v128.and(v128.xor(v128.load(to - 16), zeros), v128.load(length & 15, TAIL_MASKS));
    const place = <usize>ctz(i8x16.bitmask(i8x16.eq(bytes, marks)) | (1 << 16));
    const digits = v128.swizzle(bytes, v128.load(16 * place, WITHOUT_MARK));
    // With no digit, the length is 0 and the place 16, or they are 1 and 15.
    const isOdd = (length >> 4) | usize(length + (place >> 4) < 2);
    let value: f64 = NaN;
    if (isOdd == 0)
      if (!v128.any_true(i8x16.sub_sat_u(digits, nines)))
        value =
          <f64>(<i64>inline.always(folded(digits, tens, hundreds, myriads))) /
          load<f64>(16 * place + 8 * negative, DIVISORS);
    store<f64>(values, value);
    sum += value;
  }
  return sum;
}

/** Sixteen digits as one number: neighbours are folded into twos, fours and eights, by the weights in VECTORS. */
function folded(digits: v128, tens: v128, hundreds: v128, myriads: v128): u64 {
  const fours = i32x4.dot_i16x8_s(i16x8.shr_u(i16x8.mul(digits, tens), 8), hundreds);
  const eights = i64x2.extract_lane(i32x4.dot_i16x8_s(i16x8.narrow_i32x4_s(fours, fours), myriads), 0);
  return (eights & 0xffffffff) * 100000000 + (eights >> 32);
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
    const last = inline.always(
      folded(tail, v128.load(VECTORS, 32), v128.load(VECTORS, 48), v128.load(VECTORS, 64)),
    );
    digits = digits * load<u64>(INTEGER_POWERS + 8 * (to - at)) + last;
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
