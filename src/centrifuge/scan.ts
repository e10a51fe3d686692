// What the instrument records.

export const SCAN_TYPES = ["absorbance", "intensity", "interference", "fluorescence", "wavelength"] as const;
export type ScanType = (typeof SCAN_TYPES)[number];

/** All in SI. */
export interface ScanHeader {
  /** Since the rotor started. */
  time: number;
  /** Its file, for messages. */
  name?: string;
  /** As the instrument counts, from 1. */
  number?: number;
  type?: ScanType;
  cell?: number;
  channel?: string;
  wavelength?: number;
  /** Where it lies, if the scans are spread over several folders. */
  subfolder?: string;
  temperature?: number;
  /** In rad/s. */
  speed?: number;
  /** ∫ω²dt */
  omega2t?: number;
  description?: string;
}

/** A signal against the radius, at one time. */
export interface Scan extends ScanHeader {
  /** Ascending. In a scan of the type `wavelength`, it is the same at every point. */
  radius: ArrayLike<number>;
  /** In the instrument's unit: absorbance, fringes or counts. */
  signal: ArrayLike<number>;
  /** The standard deviation of each value. */
  deviation?: ArrayLike<number>;
  /** In an intensity scan, the light through the second sector. */
  second?: ArrayLike<number>;
  /** Of each point, in a scan of the type `wavelength`. */
  wavelengths?: ArrayLike<number>;
  /** Of each point, in a fit. */
  weight?: ArrayLike<number>;
}

export function scanName({ name, number }: ScanHeader): string {
  return name ?? `scan ${number}`;
}

/** A rotor holds its speed to a few rpm, so speeds this near are one setting. */
export function isSameSpeed(a = 0, b = 0): boolean {
  return Math.abs(a - b) <= 0.004 * Math.max(a, b) + 2;
}

/** The scans by the speed that they were taken at, in order of first use. */
export function bySpeed<Header extends ScanHeader>(scans: readonly Header[]): Header[][] {
  const groups: Header[][] = [];
  for (const scan of scans) {
    const group = groups.find(([first]) => isSameSpeed(first.speed, scan.speed));
    if (group) group.push(scan);
    else groups.push([scan]);
  }
  return groups;
}
