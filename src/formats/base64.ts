const ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
const PAD = "=".charCodeAt(0);
const SPACE = " ".charCodeAt(0);

/** The two characters of every 12 bits, the first in the high byte. */
let pairs: Uint16Array | undefined;

export const base64Length = (bytes: number): number => 4 * Math.ceil(bytes / 3);

/** Base64 as ASCII bytes, at the start of `room`. `btoa` would need strings as long as the field being written. */
export function encodeBase64(
  bytes: Uint8Array,
  room = new Uint8Array(base64Length(bytes.length)),
): Uint8Array {
  const table = (pairs ??= Uint16Array.from(
    { length: 4096 },
    (_, bits) => (ALPHABET.charCodeAt(bits >> 6) << 8) | ALPHABET.charCodeAt(bits & 63),
  ));
  const out = room.subarray(0, base64Length(bytes.length));
  const words = new DataView(out.buffer, out.byteOffset);
  const put = (at: number, bits: number): void =>
    words.setInt32(at, (table[bits >> 12] << 16) | table[bits & 4095]);
  const spare = bytes.length % 3;
  const whole = bytes.length - spare;
  for (let from = 0, to = 0; from < whole; from += 3, to += 4)
    put(to, (bytes[from] << 16) | (bytes[from + 1] << 8) | bytes[from + 2]);
  if (spare > 0) {
    put(out.length - 4, (bytes[whole] << 16) | (spare > 1 ? bytes[whole + 1] << 8 : 0));
    out.fill(PAD, out.length - 3 + spare);
  }
  return out;
}

/**
 * Up to `length` bytes from the base64 at the start of `text`. White space is passed over, and so is padding
 * between pieces that were encoded apart. It stops at anything else.
 */
export function decodeBase64(text: Uint8Array, length: number): Uint8Array {
  const sextets = new Int8Array(256).fill(-1);
  for (let value = 0; value < 64; value++) sextets[ALPHABET.charCodeAt(value)] = value;
  const out = new Uint8Array(Math.min(length, text.length));
  let filled = 0;
  for (let at = 0, bits = 0, held = 0; at < text.length && filled < length; at++) {
    const sextet = sextets[text[at]];
    if (text[at] === PAD) held = 0;
    else if (sextet >= 0) {
      bits = (bits << 6) | sextet;
      held += 6;
      if (held >= 8) out[filled++] = bits >> (held -= 8);
    } else if (text[at] > SPACE) break;
  }
  return out.subarray(0, filled);
}
