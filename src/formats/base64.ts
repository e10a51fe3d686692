const ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
const PAD = "=".charCodeAt(0);
const SPACE = " ".charCodeAt(0);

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
