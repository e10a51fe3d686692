const ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
const PAD = "=".charCodeAt(0);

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
