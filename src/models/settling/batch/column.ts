import { SiltflowError } from "../../../core/errors.js";
import { missingKey } from "../../../core/schema.js";
import { formatNumber } from "../../../core/text.js";
import { unitOfConcentration } from "../../../solids/concentration.js";
import { Material } from "../../../solids/material.js";
import type { SettlingSettings } from "../options.js";
import type { CellProfile } from "./scheme.js";

/** A closed vessel of suspension. Heights are from its floor, and volumes are for each unit of the floor's area. */
export class Column {
  readonly material: Material;
  readonly height: number;
  /** The volume fraction at the start. */
  readonly initial: number;
  /** The pull on the solids over gravity's: `pull` at the floor, less `pullSlope` for each metre of height. */
  readonly pull: number = 1;
  readonly pullSlope: number = 0;
  /** The area over the floor's is 1, less this for each metre of height. */
  readonly narrowing: number = 0;
  #speed: number | undefined;

  constructor(settings: SettlingSettings) {
    const { vessel, centrifuge, gravity, initial } = settings;
    if (initial === undefined) throw missingKey("initial", "For a continuous thickener, give a feed.");
    this.material = new Material(settings, gravity, unitOfConcentration(initial));
    this.height = vessel.height;
    this.initial = this.material.requirePossible(this.material.densities.fraction(initial), "initial");
    if (this.initial === 0)
      throw new SiltflowError("bad-value", "A batch test needs some solids.", { key: "initial" });
    if (!centrifuge) return;
    const { speed, radius, shape } = centrifuge;
    if (this.height >= radius)
      throw new SiltflowError(
        "bad-value",
        `${formatNumber(this.height)} m of liquid would reach the axis, which is ${formatNumber(radius)} m from the floor.`,
        {
          key: "vessel.height",
        },
      );
    this.pullSlope = speed ** 2 / gravity;
    this.pull = this.pullSlope * radius;
    this.narrowing = shape === "basket" ? 1 / radius : 0;
  }

  /** The volume of the solids. */
  get solids(): number {
    return this.initial * this.volumeBelow(this.height);
  }

  /** The speed of the solids at the top as the test starts, if no stress bears them, in m/s. */
  get initialVelocity(): number {
    const { material, initial } = this;
    return material.velocity([initial * (1 - material.unsettleable)])[0] * this.pullAt(this.height);
  }

  /** About how long the solids would take to fall the whole height, in seconds. Packed ones are given an hour. */
  get crossingTime(): number {
    this.#speed ??= (this.initialVelocity * this.pull) / this.pullAt(this.height);
    return this.#speed > 0 ? this.height / this.#speed : 3600;
  }

  /** The volume of the solids in a profile. */
  solidsIn({ edges, concentration }: CellProfile): number {
    return concentration.reduce(
      (total, own, at) => total + own * (this.volumeBelow(edges[at + 1]) - this.volumeBelow(edges[at])),
      0,
    );
  }

  pullAt(height: number): number {
    return this.pull - this.pullSlope * height;
  }

  areaAt(height: number): number {
    return 1 - this.narrowing * height;
  }

  volumeBelow(height: number): number {
    return height * (1 - (this.narrowing * height) / 2);
  }

  heightOf(volume: number): number {
    return (2 * volume) / (1 + Math.sqrt(1 - 2 * this.narrowing * volume));
  }
}
