// OpenAUC's binary format, as UltraScan III reads and writes it. One file holds all the scans of one cell,
// channel and wavelength, on equally spaced radii, with values scaled to 16 bits. It is little-endian.
import type { Scan, ScanType } from "../../centrifuge/scan.js";
import { SiltflowError } from "../../core/errors.js";
import { interpolate, intervalOf } from "../../core/interpolate.js";
import { median } from "../../core/statistics.js";
import { units } from "../../core/units.js";
import { crc32 } from "../crc.js";
import { asTyped, Cursor, damaged, entryOf, type ScanEntry, ZERO_CELSIUS } from "./entry.js";

const TYPES: Record<string, ScanType> = {
  RA: "absorbance",
  IP: "interference",
  RI: "intensity",
  FI: "fluorescence",
  WA: "wavelength",
  WI: "wavelength",
};
const VERSION = 5;
const LEVELS = 65535;
const [GUID_BYTES, TEXT_BYTES] = [16, 240];
const [FILE_HEADER_BYTES, SCAN_HEADER_BYTES] = [296, 30];

/** Unlike the usual CRC-32, its register starts at 0. */
const checksumOf = (bytes: Uint8Array): number => crc32(bytes, 0);

export function readOpenAuc(bytes: Uint8Array, file: string): ScanEntry[] {
  const cursor = new Cursor(bytes, file, true);
  if (cursor.text(4) !== "UCDA") throw damaged(file, "It does not start as an OpenAUC file does.");
  const version = Number(cursor.text(2));
  if (!(version <= VERSION))
    throw damaged(file, `It is of OpenAUC version ${version}, and the newest that is known is ${VERSION}.`);
  const type = TYPES[cursor.text(2)];
  const [cell, channel] = [cursor.u8(), cursor.text(1)];
  cursor.skip(GUID_BYTES);
  const description = cursor.text(TEXT_BYTES).trim();
  const [start, , step, least, most, leastDeviation, mostDeviation] = Array.from({ length: 7 }, () =>
    cursor.f32(),
  );
  if (!type || !(start > 0 && step > 0)) throw damaged(file, "Its header has no known type, or no radii.");
  const [origin, spacing] = [start, step].map(asTyped);
  const hasDeviation = leastDeviation !== 0 || mostDeviation !== 0;

  const entries = Array.from({ length: cursor.u16() }, (_, index) => {
    if (cursor.text(4) !== "DATA") throw damaged(file, `Scan ${index + 1} is not where it should be.`);
    const [celsius, speed, time, omega2t, code] = [
      cursor.f32(),
      cursor.f32(),
      cursor.i32(),
      cursor.f32(),
      cursor.u16(),
    ];
    cursor.skip(4);
    const count = cursor.i32() >>> 0;
    const values = cursor.skip(count * (hasDeviation ? 4 : 2) + Math.ceil(count / 8));
    const setting = version < 5 ? code / 100 + 180 : code / 10;
    const header = {
      name: `${file}, scan ${index + 1}`,
      number: index + 1,
      type,
      cell,
      channel: channel.trim() || undefined,
      description,
      wavelength: type !== "wavelength" && setting > 0 ? setting / 1e9 : undefined,
      temperature: asTyped(celsius) + ZERO_CELSIUS,
      speed: asTyped(speed) * units.rpm,
      time,
      omega2t,
    };
    return entryOf(header, () => {
      const [axis, signal, deviation] = [0, 1, 2].map(() => new Float64Array(count));
      cursor.at = values;
      for (let i = 0; i < count; i++) {
        axis[i] = (origin + i * spacing) * (type === "wavelength" ? 1e-9 : units.cm);
        signal[i] = least + (cursor.u16() * (most - least)) / LEVELS;
        if (hasDeviation)
          deviation[i] = leastDeviation + (cursor.u16() * (mostDeviation - leastDeviation)) / LEVELS;
      }
      const place =
        type === "wavelength" ? { wavelengths: axis, radius: axis.map(() => NaN) } : { radius: axis };
      return { ...place, signal, ...(hasDeviation && { deviation }) };
    });
  });
  const expected = checksumOf(bytes.subarray(0, cursor.at));
  if (cursor.i32() >>> 0 !== expected) throw damaged(file, "Its checksum is wrong, so it has been damaged.");
  return entries;
}

/** The ends of the values' range, as single precision holds them. */
function rangeOf(lists: ArrayLike<number>[]): number[] {
  const all = lists.flatMap((list) => Array.from(list));
  if (!all.every(Number.isFinite))
    throw new SiltflowError("bad-value", "A scan holds a value that is not finite.");
  return all.length === 0
    ? [0, 0]
    : [Math.min, Math.max].map((pick) => Math.fround(all.reduce((a, b) => pick(a, b))));
}

/**
 * One series of scans as an OpenAUC file. Uneven radii are interpolated onto equal steps and flagged, times are
 * rounded to seconds, and values to 1/65535 of their range.
 */
export function writeOpenAuc(scans: readonly Scan[]): Uint8Array {
  const [first] = scans;
  const code = Object.keys(TYPES).find(
    (letters) => TYPES[letters] === (first?.type ?? "absorbance"),
  ) as string;
  if (
    !first ||
    scans.length > LEVELS ||
    code === "WA" ||
    scans.some(({ second, radius }) => second || radius.length < 2)
  ) {
    throw new SiltflowError(
      "unsupported",
      `An OpenAUC file holds 1 to ${LEVELS} radial scans of one sector.`,
    );
  }
  const [start, end] = [
    Math.min(...scans.map(({ radius }) => radius[0])),
    Math.max(...scans.map(({ radius }) => radius[radius.length - 1])),
  ];
  const count =
    1 +
    Math.round(
      (end - start) /
        median(scans.map(({ radius }) => (radius[radius.length - 1] - radius[0]) / (radius.length - 1))),
    );
  const [origin, spacing] = [start, (end - start) / (count - 1)].map((length) => asTyped(length / units.cm));
  const radii = Array.from({ length: count }, (_, i) => (origin + i * spacing) * units.cm);
  const ranges = [
    rangeOf(scans.map(({ signal }) => signal)),
    rangeOf(scans.map(({ deviation }) => deviation ?? [])),
  ];
  const columns = ranges[1].some(Boolean) ? 2 : 1;

  const bytes = new Uint8Array(
    FILE_HEADER_BYTES + scans.length * (SCAN_HEADER_BYTES + 2 * columns * count + Math.ceil(count / 8)) + 4,
  );
  const view = new DataView(bytes.buffer);
  let at = 0;
  const put = (method: "setUint8" | "setUint16" | "setUint32" | "setFloat32", ...values: number[]): void => {
    for (const value of values) {
      view[method](at, value, true);
      at += Number(method.replace(/\D/g, "")) / 8;
    }
  };
  const putText = (text: string, length = text.length): void =>
    put(
      "setUint8",
      ...Array.from({ length }, (_, i) => (text.charCodeAt(i) > 255 ? 63 : text.charCodeAt(i) || 0)),
    );
  putText(`UCDA0${VERSION}${code}`);
  put("setUint8", first.cell ?? 1);
  putText(first.channel ?? "A", 1);
  const guidAt = at;
  at += GUID_BYTES;
  putText((first.description ?? "").slice(0, TEXT_BYTES - 1), TEXT_BYTES);
  put("setFloat32", origin, end / units.cm, spacing, ...ranges.flat());
  put("setUint16", scans.length);
  for (const {
    radius,
    signal,
    deviation,
    time,
    speed = 0,
    temperature = 293.15,
    wavelength = 0,
    omega2t = time * speed ** 2,
  } of scans) {
    putText("DATA");
    put("setFloat32", temperature - ZERO_CELSIUS, speed / units.rpm);
    put("setUint32", Math.round(time));
    put("setFloat32", omega2t);
    put("setUint16", Math.round(wavelength * 1e10));
    put("setFloat32", spacing);
    put("setUint32", count);
    const flagsAt = at + 2 * columns * count;
    radii.forEach((each, i) => {
      [signal, deviation].slice(0, columns).forEach((values, column) => {
        const [least, most] = ranges[column];
        const share = ((values ? interpolate(radius, values, each) : least) - least) / (most - least) || 0;
        put("setUint16", Math.round(LEVELS * Math.min(1, Math.max(0, share))));
      });
      const before = intervalOf(radius, each);
      const gap = Math.min(Math.abs(each - radius[before]), Math.abs(each - radius[before + 1]));
      if (gap > 0.25 * spacing * units.cm) bytes[flagsAt + (i >> 3)] |= 0x80 >> (i & 7);
    });
    at = flagsAt + Math.ceil(count / 8);
  }
  // UltraScan tells data sets apart by this. Making it from the content keeps the file the same from run to run.
  for (let word = 0; word < GUID_BYTES; word += 4) view.setUint32(guidAt + word, crc32(bytes, word + 1));
  put("setUint32", checksumOf(bytes.subarray(0, at)));
  return bytes;
}
