import { Workspace } from "../../../../bindings/workspace.js";
import { SiltflowError, within } from "../../../core/errors.js";
import { evenlySpaced } from "../../../core/interpolate.js";
import { kinds } from "../../../core/quantities.js";
import { missingKey } from "../../../core/schema.js";
import { formatNumber } from "../../../core/text.js";
import { Material } from "../../../solids/material.js";
import { checkedOutputTimes } from "../../../volumes/output-times.js";
import type { SettlingSettings } from "../options.js";
import { SettlingFlux } from "../../../solids/flux.js";
import { type Feed, Loading, unitOfFeed } from "./loading.js";
import { AREA } from "./options.js";
import { conversionOf, courseOf } from "./varying.js";

/** X_t of the benchmark's settler, in kg/m³. */
const LAYER_THRESHOLD = 3;

/** Refuses the keys that only a thickener has. */
export function requireNoThickenerKeys({ vessel, underflow, blanket, method }: SettlingSettings): void {
  const keys = {
    underflow,
    blanket,
    "vessel.area": vessel.area,
    "vessel.diameter": vessel.diameter,
    "method.scheme": method.scheme === "ten-layer" || undefined,
  };
  const [key] = Object.entries(keys).find(([, value]) => value !== undefined) ?? [];
  if (key)
    throw new SiltflowError(
      "bad-value",
      "This belongs to a continuous thickener, and the case has no feed.",
      {
        key,
        hint: "Give a feed, or leave this out for a batch test.",
      },
    );
}

function requireThickener({ centrifuge, method, stress, vessel }: SettlingSettings, feed: Feed): void {
  const bad = (key: string, reason: string, hint?: string): SiltflowError =>
    new SiltflowError("bad-value", reason, { key, hint });
  if (centrifuge) throw bad("centrifuge", "A centrifuge is a closed vessel, and cannot have a feed.");
  if (feed.file !== undefined)
    throw bad(
      "feed.file",
      "Only a case file can name a file.",
      "In a program, give tables of time and values.",
    );
  if (method.scheme && method.scheme !== "godunov" && method.scheme !== "ten-layer")
    throw bad("method.scheme", "This is a scheme for batch tests.", "With a feed, use godunov or ten-layer.");
  if (method.scheme === "ten-layer" && (stress || feed.dispersion))
    throw bad(
      stress ? "stress" : "feed.dispersion",
      "The scheme ten-layer has neither compression nor dispersion.",
      "Leave this out, or use the scheme godunov.",
    );
  if (!(feed.level > 0 && feed.level <= vessel.height * (1 + 1e-12)))
    throw bad(
      "feed.level",
      `${formatNumber(feed.level)} m is outside the vessel, which is ${formatNumber(vessel.height)} m high.`,
      "It counts upward from the floor.",
    );
}

function areaOf({ area, diameter, height }: SettlingSettings["vessel"]): (height: number) => number {
  const given = area ?? diameter;
  if (given === undefined) throw missingKey("vessel.area", "A thickener needs it, or vessel.diameter.");
  if (area !== undefined && diameter !== undefined)
    throw new SiltflowError("bad-value", "Give the area or the diameter, not both.", {
      key: "vessel.diameter",
    });
  const kind = area === undefined ? kinds.length : AREA;
  const key = area === undefined ? "vessel.diameter" : "vessel.area";
  const { at, rows, isFree } = within(key, () => courseOf(new Workspace(), given, "z", conversionOf(kind)));
  const areaAt = (z: number): number => {
    const size = at(z);
    if (size > 0 && size < Infinity) return kind === AREA ? size : (Math.PI * size * size) / 4;
    const varies = isFree || rows.length > 0;
    const place = varies ? ` at a height of ${formatNumber(z)} m` : "";
    throw new SiltflowError(
      "bad-value",
      `This must be positive, and is ${formatNumber(size)} ${kind.si}${place}.`,
      {
        key,
        hint: varies && z === 0 ? "A cone ends in its outlet: give the size of that." : undefined,
      },
    );
  };
  for (const z of [0, ...rows.filter((row) => row > 0 && row < height), ...evenlySpaced(0, height, 101)])
    areaAt(z);
  return areaAt;
}

/** A continuous thickener and what is asked of it, checked. Heights are from the floor. */
export class Tank {
  readonly material: Material;
  readonly flux: SettlingFlux;
  readonly loading: Loading;
  readonly height: number;
  readonly areaAt: (height: number) => number;
  /** Undefined for the steady state. */
  readonly end: number | undefined;
  readonly outputTimes: number[] | undefined;
  readonly initial: number | undefined;
  readonly isLayered: boolean;
  /** The concentration at the top of the blanket. */
  readonly blanket: number;
  /** The greatest that is put in, against which errors are measured. */
  readonly usualConcentration: number;

  constructor(
    readonly settings: SettlingSettings,
    readonly feed: Feed,
  ) {
    requireThickener(settings, feed);
    const { vessel, time, output, initial, blanket } = settings;
    const material = new Material(settings, settings.gravity, unitOfFeed(feed.concentration));
    const { densities } = material;
    [this.material, this.height, this.areaAt] = [material, vessel.height, areaOf(vessel)];
    this.isLayered = settings.method.scheme === "ten-layer";
    this.end = time.end ?? (output.times?.reduce((last, own) => Math.max(last, own), 0) || undefined);
    this.outputTimes = this.end && output.times ? checkedOutputTimes(output.times, this.end) : undefined;
    this.loading = new Loading(feed, settings.underflow, material, this.end);
    this.initial =
      initial === undefined ? initial : material.requirePossible(densities.fraction(initial), "initial");
    const fed = this.loading.samples.map(({ load }) => load.concentration);
    this.usualConcentration = fed.reduce((most, own) => Math.max(most, own), this.initial ?? 0);
    if (this.usualConcentration === 0)
      throw new SiltflowError("bad-value", "There are no solids to settle.", { key: "feed.concentration" });
    this.flux = new SettlingFlux(material, fed[0]);
    if (blanket !== undefined)
      this.blanket = material.requirePossible(densities.fraction(blanket), "blanket");
    else if (this.isLayered) this.blanket = LAYER_THRESHOLD / densities.solids("The scheme ten-layer");
    else this.blanket = Math.min(this.flux.peak, material.gelPoint ?? 1);
    if (this.blanket === 0)
      throw new SiltflowError("bad-value", "This must be positive.", { key: "blanket" });
  }
}
