// What passes between the page and its workers. The page has none of the engine's code.
import type { ErrorCode, Place } from "../core/errors.js";
import type { Progress } from "../core/progress.js";
import type { Stack } from "../report/slices.js";

/** A case with the files that it may read. Blobs go to a worker without being copied. */
export interface Source {
  path: string;
  text: string;
  files: Map<string, Blob>;
}

/** A case that was opened, or added to. */
export interface Opened extends Source {
  /** HTML that says what its deck, mesh or scans hold. */
  about?: string;
  /** Why that could not be read, such as an include that has not been dropped yet. */
  fault?: Problem;
}

export interface Problem extends Place {
  code?: ErrorCode;
  /** The key, the cause and what to do, without the file and line. */
  text: string;
  /** The line at fault, if that is in a file other than the case. */
  excerpt?: string;
}

/** A result without its drawings, which are asked for one at a time. */
export interface Outline {
  title: string;
  /** HTML for above and below the plots. */
  findings: string;
  settings: string;
  panels: { title: string; times: string[]; views: (Omit<Stack, "slice"> | undefined)[] }[];
}

/** The meniscus, and the start and end of the window. */
export type MarkName = "meniscus" | "from" | "to";

export interface ScanPicture {
  svg: string;
  /** The rectangle inside the axes, in the SVG's pixels. */
  frame: { left: number; top: number; width: number; height: number };
  /** The radii at its sides. All radii here are in cm. */
  extent: number[];
  marks: Record<MarkName, number>;
  /** The window cannot end beyond this. */
  limit: number;
  isGuess: boolean;
}

export interface Request {
  id: number;
  name: string;
  values: unknown[];
}

export type Reply = { progress: Progress } | { id: number; value?: unknown; problem?: Problem };
