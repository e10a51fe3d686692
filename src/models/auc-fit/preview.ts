// The scans as they are, with the meniscus and window that a fit of them would start from.
import { Workspace } from "../../../bindings/workspace.js";
import { clockUnit } from "../../centrifuge/rotor.js";
import type { Scan } from "../../centrifuge/scan.js";
import { SiltflowError } from "../../core/errors.js";
import { startOf } from "../../core/fit.js";
import { evenlySpaced, interpolate, thinned } from "../../core/interpolate.js";
import type { LinePlot } from "../../core/presentation.js";
import { median, quantile } from "../../core/statistics.js";
import { rotorFor } from "./auc-fit.js";
import { choose } from "./choices.js";
import { RADIUS, signalName } from "./figures.js";
import type { AucFitSettings } from "./options.js";
import type { Choices } from "./result.js";
import { scansOf, usualNoise } from "./scan-source.js";
import { extentOf } from "./window.js";

const MOST_SCANS = 16;
/** Above and below the signal in the window, as a share of its span. It leaves room for the meniscus's spike. */
const HEADROOM = 0.5;

export interface ScanMarks {
  meniscus: number;
  window: number[];
  /** The window cannot end beyond this. */
  limit: number;
  /** Neither given nor found in the scans, and so only placed within reach. */
  isGuess: boolean;
}

export class ScanPreview {
  readonly scans: Scan[];
  /** The radii that they cover. */
  readonly extent: number[];

  constructor(settings: AucFitSettings) {
    this.scans = scansOf(new Workspace(), settings).scans;
    this.extent = extentOf(this.scans);
  }

  marks(settings: AucFitSettings): ScanMarks {
    let chosen: Choices = {};
    try {
      chosen = choose(settings, this.scans, rotorFor(settings, this.scans));
    } catch (error) {
      // Scans in which nothing is found are those that most need to be seen.
      if (!(error instanceof SiltflowError)) throw error;
    }
    const [low, high] = this.extent;
    const known = settings.window ?? chosen.window;
    const wall = settings.cell.meniscus ?? chosen.meniscus;
    const from = known?.[0] ?? Math.max(low + 0.2 * (high - low), startOf(wall ?? 0));
    return {
      meniscus: wall === undefined ? (low + from) / 2 : startOf(wall),
      window: known ?? [from, high - 0.1 * (high - from)],
      limit: Math.min(high, startOf(settings.cell.bottom ?? Infinity)),
      isGuess: !known || (wall === undefined && !settings.equilibrium),
    };
  }

  /** Scans that jump by whole fringes are brought together at the start of the window. */
  plot(settings: AucFitSettings, [from, to]: readonly number[]): LinePlot {
    const jumps = usualNoise(settings, this.scans).includes("radially-invariant");
    const radii = evenlySpaced(from, to, 200);
    const shown = thinned(this.scans, MOST_SCANS).map(({ radius, signal, time }) => {
      const inside = radii.map((each) => interpolate(radius, signal, each));
      const offset = jumps ? median(inside.slice(0, 5)) : 0;
      const y = Float64Array.from(signal, (value) => value - offset);
      return {
        curve: { label: "", level: time, x: radius, y },
        inside: inside.map((value) => value - offset),
      };
    });
    const [low, high] = [0.01, 0.99].map((share) =>
      quantile(
        shown.flatMap(({ inside }) => inside),
        share,
      ),
    );
    const room = HEADROOM * (high - low);
    return {
      kind: "lines",
      title: "The scans",
      x: { ...RADIUS, range: this.extent },
      y: {
        label: signalName(settings.measured, this.scans[0].type),
        unit: "",
        range: [low - room, high + room],
      },
      colour: { label: "Time", unit: clockUnit(this.scans.map(({ time }) => time)) },
      curves: shown.map(({ curve }) => curve),
    };
  }
}
