import { I32s } from "../core/arrays";

/**
 * Encodes `count` bytes, twelve at a time, with no padding. It reads and writes up to 16 bytes past the ends.
 * The letters are found by ranges, as in Muła and Lemire, "Faster Base64 encoding and decoding using AVX2 instructions" (2018).
 */
export function encodeBase64(count: i32, bytes: I32s, letters: I32s): void {
  // What to add to a sextet: for a to z, for the ten digits, for + and /, and for A to Z.
  const shifts = i8x16(71, -4, -4, -4, -4, -4, -4, -4, -4, -4, -4, -19, -16, 65, 0, 0);
  let to = changetype<usize>(letters);
  for (let at = 0; at < count; at += 12, to += 16) {
    const loaded = v128.load(changetype<usize>(bytes) + at);
    // Each lane holds three bytes as one number, whose four sextets then move to a byte each.
    const groups = i8x16.shuffle(loaded, loaded, 2, 1, 0, 0, 5, 4, 3, 3, 8, 7, 6, 6, 11, 10, 9, 9);
    const first = v128.and(i32x4.shr_u(groups, 18), i32x4.splat(0x3f));
    const second = v128.and(i32x4.shr_u(groups, 4), i32x4.splat(0x3f00));
    const third = v128.and(i32x4.shl(groups, 10), i32x4.splat(0x3f0000));
    const fourth = v128.and(i32x4.shl(groups, 24), i32x4.splat(0x3f000000));
    const sextets = v128.or(v128.or(first, second), v128.or(third, fourth));
    const isCapital = i8x16.lt_s(sextets, i8x16.splat(26));
    const range = v128.or(i8x16.sub_sat_u(sextets, i8x16.splat(51)), v128.and(isCapital, i8x16.splat(13)));
    v128.store(to, i8x16.add(sextets, i8x16.swizzle(shifts, range)));
  }
}
