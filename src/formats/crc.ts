let remainders: Int32Array | undefined;

/** The CRC-32 of PNG and zip, whose register starts as all ones. */
export function crc32(bytes: Uint8Array, register = ~0): number {
  const table = (remainders ??= Int32Array.from({ length: 256 }, (_, entry) => {
    for (let bit = 0; bit < 8; bit++) entry = (entry >>> 1) ^ (0xedb88320 & -(entry & 1));
    return entry;
  }));
  for (let i = 0; i < bytes.length; i++) register = (register >>> 8) ^ table[(register ^ bytes[i]) & 255];
  return ~register >>> 0;
}
