import { byteAt, DOT, MINUS, PLUS, SPACE, ZERO } from './bytes';
import { JULIAN_DAY_OF_1970 } from './ticks';

/*
 * The text of values that are stored as 64-bit integers: whole numbers, decimals, dates and times. Each function
 * writes its texts one after another, notes in `spans` where each starts and ends, and returns their total length.
 */

const COLON: u32 = 58;
const UPPER_Z: u32 = 90;
const SECONDS_A_DAY: i64 = 86400;

// The parts of a time, as `read/parquet/spelling.ts` names them.
const DATE = 1;
const CLOCK = 2;
const ZONE = 4;

/** Each integer divided by 10^scale, without zeros at the end of a fraction. */
export function writeIntegers(
  values: usize,
  count: i32,
  spans: usize,
  start: usize,
  scale: i32,
  isSigned: bool,
): i32 {
  let to = start;
  for (let i = 0; i < count; i++) {
    store<i32>(spans + 8 * i, <i32>(to - start));
    const value = load<i64>(values + 8 * i);
    const isNegative = isSigned && value < 0;
    if (isNegative) store<u8>(to++, MINUS);
    const size = <u64>(isNegative ? -value : value);
    let length = 1;
    for (let power: u64 = 10; length < 20 && size >= power; power *= 10) length++;
    length = max(length, scale + 1);
    to = writeDigits(to, size, length);
    if (scale > 0) {
      memory.copy(to - scale + 1, to - scale, scale);
      store<u8>(to - scale, DOT);
      to = beforeZeros(to + 1);
    }
    store<i32>(spans + 8 * i, <i32>(to - start), 4);
  }
  return <i32>(to - start);
}

/**
 * A value of 4 bytes counts days since 1970, and one of 8 bytes ticks. One of 12 bytes is nanoseconds and a Julian day.
 * The greatest and least values stand for infinity.
 */
export function writeTimes(
  values: usize,
  count: i32,
  spans: usize,
  start: usize,
  width: i32,
  ticksPerSecond: i32,
  parts: i32,
): i32 {
  let to = start;
  const nanosecondsEach: u32 = 1000000000 / ticksPerSecond;
  const greatest: i64 = width == 4 ? 0x7fffffff : 0x7fffffffffffffff;
  for (let i = 0; i < count; i++, values += width) {
    store<i32>(spans + 8 * i, <i32>(to - start));
    const value = width == 4 ? <i64>load<i32>(values) : load<i64>(values);
    if (value == greatest || value <= -greatest) {
      if (value < 0) store<u8>(to++, MINUS);
      store<u64>(to, 0x7974696e69666e69); // "infinity"
      to += 8;
    } else {
      let seconds = width == 4 ? value * SECONDS_A_DAY : inline.always(floorDivide(value, ticksPerSecond));
      const ticks = width == 4 ? 0 : <u32>(value - seconds * ticksPerSecond);
      if (width == 12) seconds += (<i64>load<i32>(values, 8) - JULIAN_DAY_OF_1970) * SECONDS_A_DAY;
      to = inline.always(writeTime(to, seconds, ticks * nanosecondsEach, parts));
    }
    store<i32>(spans + 8 * i, <i32>(to - start), 4);
  }
  return <i32>(to - start);
}

// Times that follow each other are mostly of one day, so its text is remembered.
const DAY_TEXT = memory.data(32, 16);
let spelledDay: i64 = 0;
let dayLength: usize = 0;

function writeTime(to: usize, seconds: i64, nanoseconds: u32, parts: i32): usize {
  if (parts & DATE) {
    if (dayLength == 0 || <u64>(seconds - spelledDay * SECONDS_A_DAY) >= <u64>SECONDS_A_DAY) {
      spelledDay = inline.always(floorDivide(seconds, SECONDS_A_DAY));
      dayLength = writeDate(DAY_TEXT, spelledDay) - DAY_TEXT;
    }
    v128.store(to, v128.load(DAY_TEXT));
    to += dayLength;
    if (!(parts & CLOCK)) return to;
    store<u8>(to++, SPACE);
    seconds -= spelledDay * SECONDS_A_DAY;
  } else if (seconds < 0 || seconds > SECONDS_A_DAY) {
    seconds -= floorDivide(seconds, SECONDS_A_DAY) * SECONDS_A_DAY;
  }
  to = inline.always(writePair(to, <u32>seconds / 3600));
  store<u8>(to++, COLON);
  to = inline.always(writePair(to, (<u32>seconds / 60) % 60));
  store<u8>(to++, COLON);
  to = inline.always(writePair(to, <u32>seconds % 60));
  if (nanoseconds > 0) {
    store<u8>(to, DOT);
    to = beforeZeros(writeDigits(to + 1, nanoseconds, 9));
  }
  if (parts & ZONE) store<u8>(to++, UPPER_Z);
  return to;
}

/** As ISO 8601 has it, a year that four digits cannot hold gets a sign and at least six. */
function writeDate(to: usize, day: i64): usize {
  // The calendar repeats every 400 years, and counting years from March puts the leap day last.
  const era = floorDivide(day + 719468, 146097);
  const dayOfEra = <u32>(day + 719468 - era * 146097);
  const yearOfEra = (dayOfEra - dayOfEra / 1460 + dayOfEra / 36524 - dayOfEra / 146096) / 365;
  const dayOfYear = dayOfEra - (365 * yearOfEra + yearOfEra / 4 - yearOfEra / 100);
  const fromMarch = (5 * dayOfYear + 2) / 153;
  const year = era * 400 + yearOfEra + i64(fromMarch >= 10);
  let length = 4;
  if (year < 0 || year > 9999) {
    store<u8>(to++, year < 0 ? MINUS : PLUS);
    length = 6;
    for (let power: i64 = 1000000; abs(year) >= power; power *= 10) length++;
  }
  to = writeDigits(to, abs(year), length);
  store<u8>(to++, MINUS);
  to = writePair(to, ((fromMarch + 2) % 12) + 1);
  store<u8>(to++, MINUS);
  return writePair(to, dayOfYear - (153 * fromMarch + 2) / 5 + 1);
}

function writePair(to: usize, value: u32): usize {
  store<u16>(to, 0x3030 + value / 10 + ((value % 10) << 8));
  return to + 2;
}

function writeDigits(to: usize, value: u64, length: i32): usize {
  let at = to + length;
  // Dividing 32 bits is several times faster.
  for (; value > 0xffffffff; value /= 10) store<u8>(--at, ZERO + <u32>(value % 10));
  for (let rest = <u32>value; at > to; rest /= 10) store<u8>(--at, ZERO + (rest % 10));
  return to + length;
}

/** Where a fraction ends without its last zeros, and without its mark if that is all of it. */
function beforeZeros(end: usize): usize {
  while (byteAt(end - 1) == ZERO) end--;
  return byteAt(end - 1) == DOT ? end - 1 : end;
}

/** Dividing doubles and correcting the result is faster than dividing 64-bit integers. */
function floorDivide(value: i64, divisor: i64): i64 {
  let quotient = <i64>floor(<f64>value / <f64>divisor);
  while (value - quotient * divisor < 0) quotient--;
  while (value - quotient * divisor >= divisor) quotient++;
  return quotient;
}
