import type { F64s } from "../../../../bindings/workspace.js";
import { SiltflowError } from "../../../core/errors.js";
import { formatNumber } from "../../../core/text.js";
import type { Faces } from "../../../volumes/geometry.js";
import type { FedSide } from "../feed.js";
import type { FluxLaw } from "../options.js";
import { SampledLaw } from "./law.js";
import type { Nodes } from "./nodes.js";

/** A flux's variation between two values is that of this many parabolas through it, so it is exact for a quadratic. */
const PANELS = 4;
/** A part of a split may slope the wrong way by this share of the steepest slope, from rounding. */
const SLOPE_NOISE = 1e-6;

/**
 * The flux of Engquist and Osher through the faces normal to one axis: the rising part of the law at the node before,
 * plus the falling part at the node after.
 */
export class Convection {
  /** In concentration times m³/s, as last computed. */
  readonly flux: F64s;
  readonly usesTime: boolean;
  readonly #faces: Faces;
  /** The whole law, or its rising and falling parts. */
  readonly #laws: SampledLaw[];
  /** 0 on the sides that are closed or held. */
  readonly #areas: F64s;
  readonly #openSides: FedSide[];
  readonly #work: F64s[];

  constructor(
    private readonly nodes: Nodes,
    readonly axis: number,
    law: FluxLaw,
    sides: FedSide[],
  ) {
    const { space, geometry } = nodes;
    const faces = (this.#faces = geometry.faces[axis]);
    this.#areas = nodes.weighedAreas(axis, () => 1);
    this.#openSides = sides.filter(({ side, isFixed }) => side.axis === axis && !isFixed);
    for (const { side } of this.#openSides)
      faces.mixSideFaces(side, 1, faces.areas(space, side), 0, this.#areas);
    const sites = nodes.lattice(axis, geometry.grid.edges[axis]);
    sites.mask = this.#areas;
    this.#laws =
      typeof law === "object" && "rising" in law
        ? (["rising", "falling"] as const).map(
            (part) => new SampledLaw(sites, law[part], `${this.#key}.${part}`),
          )
        : [new SampledLaw(sites, law, this.#key)];
    this.usesTime = this.#laws.some(({ usesTime }) => usesTime);
    [this.flux, ...this.#work] = Array.from({ length: 6 }, () => space.f64(faces.count));
  }

  get #key(): string {
    return `flux.${this.nodes.primal.axisNames[this.axis]}`;
  }

  /** gain += what enters each node, less what leaves. `feedTime` is when the sides are read. */
  addNetInflow(concentration: F64s, time: number, feedTime: number, gain: F64s): void {
    const { multiply, subtractOutflow } = this.nodes.space.kernels;
    const [before, after] = (["before", "after"] as const).map((which, at) =>
      this.nodes.ontoFaces(this.axis, which, concentration, this.#work[at]),
    );
    for (const { side, pulse } of this.#openSides) {
      const outside = pulse.at(feedTime);
      if (outside) this.#faces.mixSideFaces(side, 1, outside, 0, side.outward < 0 ? before : after);
    }
    if (this.#laws.length === 2) this.#fromParts(before, after, time);
    else this.#fromVariation(before, after, time);
    multiply(this.flux.length, this.flux, this.#areas, this.flux);
    subtractOutflow(this.#faces.record, this.flux, gain);
  }

  /** leaving += the slope, between two concentrations, of what flows out of each node, in m³/s. */
  addOutflowSlope(time: number, from: number, to: number, leaving: F64s): void {
    const { space, all, none } = this.nodes;
    const { combine, largestWhere, maxAbs, multiply, raiseTo, scale, weighFacesOntoCells } = space.kernels;
    const [forward, backward] = this.#work;
    const n = forward.length;
    this.#laws[0].slope(time, from, to, forward);
    scale(n, -1, this.#laws[1]?.slope(time, from, to, backward) ?? forward, backward);
    const noise = SLOPE_NOISE * Math.max(maxAbs(n, forward), maxAbs(n, backward));
    [forward, backward].forEach((speed, part) => {
      if (this.#laws.length === 2 && largestWhere(n, -1, speed, this.#areas) > noise) {
        throw new SiltflowError(
          "bad-value",
          `This ${part ? "rises" : "falls"} with c near c = ${formatNumber(from)}.`,
          {
            key: `${this.#key}.${part ? "falling" : "rising"}`,
            hint: "Give the whole flux as one formula to have it split for you.",
          },
        );
      }
      raiseTo(n, 0, speed);
      multiply(n, speed, this.#areas, speed);
      space.scratch((scope) => {
        const own = scope.f64(leaving.length, "unset");
        weighFacesOntoCells(this.#faces.record, speed, part ? all : none, part ? none : all, own);
        combine(leaving.length, 1, leaving, 1, own, leaving);
      });
    });
  }

  /** After that call: the largest flux of fluid that those slopes stand for, over a face's `conductance`. */
  peclet(conductance: F64s): number {
    const { combine, divide, maxAbs } = this.nodes.space.kernels;
    const [forward, backward, ratio] = this.#work;
    combine(ratio.length, 1, forward, 1, backward, ratio);
    if (maxAbs(ratio.length, conductance) === 0) return maxAbs(ratio.length, ratio) > 0 ? Infinity : 0;
    divide(ratio.length, ratio, conductance, ratio);
    return maxAbs(ratio.length, ratio);
  }

  #fromParts(before: F64s, after: F64s, time: number): void {
    const { combine, copy } = this.nodes.space.kernels;
    const [rising, falling] = this.#laws;
    copy(before.length, before, rising.input);
    copy(after.length, after, falling.input);
    combine(before.length, 1, rising.evaluate(time, before), 1, falling.evaluate(time, after), this.flux);
  }

  /** The law at the node before, plus all that it falls by on the way to the node after. */
  #fromVariation(before: F64s, after: F64s, time: number): void {
    const { addFallingFlux, combine, copy } = this.nodes.space.kernels;
    const [law] = this.#laws;
    const n = before.length;
    const rise = after;
    combine(n, 1, after, -1, before, rise);
    const sample = (share: number, out: F64s): F64s => {
      combine(n, 1, before, share, rise, law.input);
      return law.evaluate(time, out);
    };
    const [, , start, middle, end] = this.#work;
    copy(n, sample(0, start), this.flux);
    for (let panel = 0; panel < PANELS; panel++) {
      addFallingFlux(
        n,
        rise,
        start,
        sample((panel + 0.5) / PANELS, middle),
        sample((panel + 1) / PANELS, end),
        this.flux,
      );
      copy(n, end, start);
    }
  }
}
