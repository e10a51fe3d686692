// The multi-wavelength detector's files, as UltraScan III reads them. One holds one scan at every wavelength,
// big-endian. How to read them is told only by the run's .mwrs.xml.
import { units } from "../../core/units.js";
import { Cursor, damaged, entryOf, type ScanEntry, ZERO_CELSIUS } from "./entry.js";

export interface MwrsSettings {
  version: number;
  isAbsorbance: boolean;
}

export function readMwrsSettings(xml: string, file: string): MwrsSettings {
  const attribute = (element: string, name: string): string | undefined =>
    new RegExp(`<${element}\\b[^<>]*?\\s${name}\\s*=\\s*["']([^"']*)`, "i").exec(xml)?.[1];
  const version = parseFloat(attribute("settings_mwrs_experiment", "version")?.replace(",", ".") ?? "");
  if (!(version >= 1)) throw damaged(file, "It does not give the version of the scans.");
  return { version, isAbsorbance: attribute("runID", "take_intensity")?.toUpperCase() === "N" };
}

export function readMwrs(
  bytes: Uint8Array,
  file: string,
  { version, isAbsorbance }: MwrsSettings,
): ScanEntry[] {
  const cursor = new Cursor(bytes, file, false);
  const [cell, channel, number, setSpeed] = [cursor.u8(), cursor.text(1), cursor.u16(), cursor.u16()];
  const speed = (version > 1 && cursor.u16()) || setSpeed;
  const [celsius, omega2t, time] = [cursor.u16() / 10, cursor.f32(), cursor.i32()];
  const [points, start, step] = [cursor.u16(), cursor.u16() / 1e3, cursor.u16() / 1e4];
  const wavelengths = Array.from({ length: cursor.u16() }, () => cursor.u16());
  if (points < 4 || step === 0 || wavelengths.length === 0)
    throw damaged(file, "Its header has no radii or no wavelengths.");
  const scale = version <= 1.2 ? 1e-3 : version >= 1.4 && isAbsorbance ? 1e-4 : 1;
  const type = isAbsorbance ? "absorbance" : "intensity";
  const header = {
    name: file,
    number,
    type,
    cell,
    channel,
    temperature: celsius + ZERO_CELSIUS,
    speed: speed * units.rpm,
    time,
    omega2t,
  } as const;
  return wavelengths.flatMap((wavelength) => {
    const values = cursor.skip(4 * points);
    if (wavelength === 0) return [];
    return entryOf({ ...header, wavelength: wavelength / 1e9 }, () => {
      cursor.at = values;
      return {
        radius: Float64Array.from({ length: points }, (_, i) => (start + i * step) * units.cm),
        signal: Float64Array.from({ length: points }, () => scale * cursor.i32()),
      };
    });
  });
}
