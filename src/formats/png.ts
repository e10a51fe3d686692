import { zlibSync } from "fflate";
import { crc32 } from "./crc.js";

const SIGNATURE = [0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a];
const INDEXED_COLOUR = 3;

const bigEndian = (value: number): number[] => [24, 16, 8, 0].map((shift) => (value >>> shift) & 255);

function chunk(type: string, data: ArrayLike<number>): Uint8Array {
  const bytes = new Uint8Array(data.length + 12);
  bytes.set([...bigEndian(data.length), ...new TextEncoder().encode(type)]);
  bytes.set(data, 8);
  bytes.set(bigEndian(crc32(bytes.subarray(4, -4))), data.length + 8);
  return bytes;
}

/** A PNG whose pixels, row by row from the top, index a palette of red, green and blue bytes. Index 0 is transparent. */
export function writePng(width: number, pixels: Uint8Array, palette: Uint8Array): Uint8Array {
  const height = pixels.length / width;
  // Each row starts with its filter, 0 for none.
  const rows = new Uint8Array((width + 1) * height);
  for (let row = 0; row < height; row++)
    rows.set(pixels.subarray(row * width, (row + 1) * width), row * (width + 1) + 1);
  const parts = [
    SIGNATURE,
    chunk("IHDR", [...bigEndian(width), ...bigEndian(height), 8, INDEXED_COLOUR, 0, 0, 0]),
    chunk("PLTE", palette),
    chunk("tRNS", [0]),
    chunk("IDAT", zlibSync(rows, { level: 3 })),
    chunk("IEND", []),
  ];
  const file = new Uint8Array(parts.reduce((size, { length }) => size + length, 0));
  let at = 0;
  for (const part of parts) {
    file.set(part, at);
    at += part.length;
  }
  return file;
}
