// The millions of ordinary numbers in a deck's arrays. Text is packed four bytes to an entry of an I32s.
import { F64s, I32s } from "../core/arrays";

const NEWLINE = 10;
const SPACE = 32;
const PLUS = 43;
const COMMA = 44;
const MINUS = 45;
const POINT = 46;
const ZERO = 48;
const LETTER_D = 100;
const LETTER_E = 101;
const LOWER_CASE = 32;
/** So many digits are exact in a double, and so are powers of ten up to this. One product of the two rounds correctly. */
const MOST_DIGITS = 15;
const HIGHEST_POWER = 22;


@inline
function codeAt(text: I32s, at: i32): i32 {
  return load<u8>(changetype<usize>(text) + at);
}


@inline
function isDigit(code: i32): bool {
  return <u32>(code - ZERO) < 10;
}


@inline
function isSeparator(code: i32): bool {
  return code <= SPACE || code == COMMA;
}

/**
 * Reads numbers from the byte `from` on into `out`, up to the first item that is not a plain one, which the text must end
 * in. Returns how many, and leaves in `stop` where that item is and how many lines ended before it.
 */
export function readPlainNumbers(text: I32s, from: i32, powersOfTen: F64s, out: F64s, stop: I32s): i32 {
  let at = from;
  let lines = 0;
  let code = codeAt(text, at);
  let count = 0;
  for (; ; count++) {
    for (; isSeparator(code); code = codeAt(text, ++at)) lines += <i32>(code == NEWLINE);
    const start = at;
    const isNegative = code == MINUS;
    if (isNegative || code == PLUS) code = codeAt(text, ++at);

    let mantissa: i64 = 0;
    let digits = -at;
    let power = 0;
    for (; isDigit(code); code = codeAt(text, ++at)) mantissa = 10 * mantissa + (code - ZERO);
    if (code == POINT) {
      power = ++at;
      for (code = codeAt(text, at); isDigit(code); code = codeAt(text, ++at))
        mantissa = 10 * mantissa + (code - ZERO);
      power -= at;
      digits--;
    }
    digits += at;

    if ((code | LOWER_CASE) == LETTER_E || (code | LOWER_CASE) == LETTER_D) {
      const sign = (code = codeAt(text, ++at)) == MINUS ? -1 : 1;
      if (code == MINUS || code == PLUS) code = codeAt(text, ++at);
      if (!isDigit(code)) digits = 0;
      let exponent = 0;
      for (; isDigit(code); code = codeAt(text, ++at)) exponent = min(1000, 10 * exponent + (code - ZERO));
      power += sign * exponent;
    }

    if (digits == 0 || digits > MOST_DIGITS || abs(power) > HIGHEST_POWER || !isSeparator(code)) {
      stop[0] = start;
      stop[1] = lines;
      break;
    }
    const size = power < 0 ? <f64>mantissa / powersOfTen[-power] : <f64>mantissa * powersOfTen[power];
    out[count] = isNegative ? -size : size;
  }
  return count;
}
