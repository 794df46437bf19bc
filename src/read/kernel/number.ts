import {
  afterSpaces,
  byteAt,
  CLOSE,
  COMMA,
  DOT,
  LOWER_CASE_BIT,
  LOWER_E,
  MINUS,
  OPEN,
  PLUS,
  ZERO,
} from './bytes';

/*
 * Decimal text to the nearest double. Whatever this cannot prove right comes back as NaN and is read again by
 * `Number()`, so a shortcut here can cost time but not accuracy.
 */

const MOST_DIGITS = 19;
const MOST_DECIMALS = 27;
const MOST_EXACT_DECIMALS = 22;

const INTEGER_POWERS = memory.data<u64>([1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000]);
const POWERS = memory.data(8 * (MOST_EXACT_DECIMALS + 1), 8);
/** For each n, the leading 64 bits of 1 / 10^n, and how far they were shifted left. */
const RECIPROCALS = memory.data(8 * (MOST_DECIMALS + 1), 8);
const RECIPROCAL_SHIFTS = memory.data(4 * (MOST_DECIMALS + 1), 4);

function fillTables(): void {
  let power: f64 = 1;
  for (let n = 0; n <= MOST_EXACT_DECIMALS; n++, power *= 10) store<f64>(POWERS + 8 * n, power);
  let divisor: u64 = 5;
  for (let n = 1; n <= MOST_DECIMALS; n++, divisor *= 5) {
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

/** Where the last number ended. */
export let numberEnd: usize = 0;

/** Reads a number with the decimal mark `mark`. The caller checks that `numberEnd` is where it should be. */
export function readNumber(at: usize, mark: u32): f64 {
  const negative = byteAt(at) == MINUS;
  at += usize(negative) | usize(byteAt(at) == PLUS);
  const first = at;
  let digits: u64 = 0;
  for (; byteAt(at) - ZERO < 10; at++) digits = digits * 10 + <u64>(byteAt(at) - ZERO);
  let length = <i32>(at - first);
  let decimals = 0;
  if (byteAt(at) == mark) {
    at++;
    let run: i32;
    do {
      // Eight bytes at a time: find how many lead with digits, then fold them in pairs.
      const values = load<u64>(at) ^ 0x3030303030303030;
      run = (<i32>ctz(((values + 0x7676767676767676) | values) & 0x8080808080808080)) >> 3;
      digits = digits * load<u64>(INTEGER_POWERS + 8 * run) + inline.always(leadingDigits(values, run));
      at += run;
      decimals += run;
    } while (run == 8);
    length += decimals;
  }
  numberEnd = at;
  if ((byteAt(at) | LOWER_CASE_BIT) == LOWER_E) decimals -= readExponent(at + 1);
  if (<u32>(length - 1) >= <u32>MOST_DIGITS || <u32>decimals > <u32>MOST_DECIMALS) return NaN;
  // When both operands are exact, the one rounding in the division is the right one.
  const size =
    digits >> 53 == 0 && decimals <= MOST_EXACT_DECIMALS
      ? <f64>(<i64>digits) / load<f64>(POWERS + 8 * decimals)
      : divideLong(digits, decimals);
  return reinterpret<f64>(reinterpret<u64>(size) | (u64(negative) << 63));
}

function leadingDigits(values: u64, count: i32): u64 {
  // Two half shifts, because a shift by 64 would do nothing.
  const half = <u64>(32 - 4 * count);
  let folded = (values << half) << half;
  folded = ((folded * (10 * 256 + 1)) >> 8) & 0x00ff00ff00ff00ff;
  folded = ((folded * (100 * 65536 + 1)) >> 16) & 0x0000ffff0000ffff;
  return (folded * (((<u64>10000) << 32) + 1)) >> 32;
}

/** Leaves `numberEnd` before the `e` unless one to three digits follow. */
function readExponent(at: usize): i32 {
  const negative = byteAt(at) == MINUS;
  if (negative || byteAt(at) == PLUS) at++;
  const first = at;
  let exponent = 0;
  for (; at < first + 3 && byteAt(at) - ZERO < 10; at++) exponent = exponent * 10 + <i32>(byteAt(at) - ZERO);
  if (at > first) numberEnd = at;
  return negative ? -exponent : exponent;
}

/**
 * Multiplies by a truncated reciprocal, as in the Eisel-Lemire method. The truncations lose less than 2 in the
 * product's last place; rounding is monotonic, so if both ends of that range round alike, so does the truth.
 */
function divideLong(digits: u64, decimals: i32): f64 {
  if (decimals == 0 || digits == 0) return <f64>digits;
  const normalising = clz(digits);
  const product = <i64>(
    (inline.always(highProduct(digits << normalising, load<u64>(RECIPROCALS + 8 * decimals))) >> 1)
  );
  const rounded = <f64>product;
  if (rounded != <f64>(product + 2)) return NaN;
  const exponent = 65 - <i64>normalising - <i64>load<i32>(RECIPROCAL_SHIFTS + 4 * decimals);
  return reinterpret<f64>(reinterpret<i64>(rounded) + (exponent << 52));
}

function highProduct(a: u64, b: u64): u64 {
  const aLow = a & 0xffffffff;
  const bLow = b & 0xffffffff;
  const middle = (a >> 32) * bLow + ((aLow * bLow) >> 32);
  const otherMiddle = aLow * (b >> 32) + (middle & 0xffffffff);
  return (a >> 32) * (b >> 32) + (middle >> 32) + (otherMiddle >> 32);
}

/** Reads `(x,y)`, `x,y` or `POINT (x y)` filling `at..end` into two places in memory; false if it is none. */
export function readPoint(at: usize, end: usize, xPlace: usize, yPlace: usize): bool {
  const isWkt = load<u32>(at) == 0x4e494f50 && byteAt(at + 4) == 0x54; // "POIN", "T"
  if (isWkt) at = afterSpaces(at + 5, end);
  const bracketed = byteAt(at) == OPEN;
  if (bracketed) at++;
  if (at >= end || (bracketed ? byteAt(--end) != CLOSE : isWkt)) return false;
  const x = inline.always(readNumber(at, DOT));
  if (numberEnd >= end || (!isWkt && byteAt(numberEnd) != COMMA)) return false;
  at = afterSpaces(numberEnd + usize(!isWkt), end);
  if (at == numberEnd) return false;
  const y = inline.always(readNumber(at, DOT));
  if (numberEnd != end || isNaN(x + y)) return false;
  store<f64>(xPlace, x);
  store<f64>(yPlace, y);
  return true;
}
