// The sides through which solids pass: their concentrations, and the tally of what has left.
import { type F64s, Holds, Passes } from "../../../../bindings/workspace.js";
import { SiltflowError } from "../../../core/errors.js";
import type { ResolvedField } from "../../../core/measures.js";
import { kinds } from "../../../core/quantities.js";
import type { MeshGeometry } from "../../../elements/geometry.js";
import type { QuadraturePoint } from "../../../elements/quadrature.js";
import { MeshSites } from "../../../elements/sites.js";
import type { BoundaryLayout, Patch } from "../../../elements/viscous/layout.js";
import { Coefficient } from "../../../mesh/coefficient.js";
import { fractionField } from "../../../solids/concentration-field.js";
import type { Material } from "../../../solids/material.js";
import type { SuspensionSettings } from "../options.js";
import type { Reading } from "../vessel.js";

/** A concentration of the user's, sampled at some sites and held to the packing limit. */
export class GivenSolids {
  readonly coefficient: Coefficient;
  /** So far. */
  greatest = 0;

  constructor(
    readonly sites: MeshSites,
    field: ResolvedField,
    private readonly key: string,
    private readonly material: Material,
  ) {
    if (typeof field === "number") material.requirePossible(field, key);
    this.coefficient = new Coefficient(sites, field, { key, kind: kinds.number });
  }

  /** At one point of each site. With no time, it must not depend on one. */
  sample(at: readonly number[], time?: number): F64s {
    const { sites, coefficient, material, key } = this;
    const { clampBetween, firstOutside, maxAbs } = sites.space.kernels;
    sites.moveTo(at);
    const values = time === undefined ? coefficient.constant() : coefficient.at(time);
    // A formula that should be 0 on a side, such as a sine, misses that by rounding.
    const bad = firstOutside(sites.count, values, -1e-12, material.limit);
    if (bad >= 0) {
      const value = values.view()[bad];
      const fault =
        value < 0 ? "cannot be negative" : `the packing limit is ${material.describe(material.limit)}`;
      throw new SiltflowError(
        "bad-value",
        `This is ${material.describe(value)} ${sites.describe(bad)}, and ${fault}.`,
        { key },
      );
    }
    clampBetween(sites.count, 0, material.limit, values);
    this.greatest = Math.max(this.greatest, maxAbs(sites.count, values));
    return values;
  }
}

interface Opening {
  name: string;
  patch: Patch;
  passes: Passes;
  given?: GivenSolids;
  tally: Reading["openings"][string];
}

export class Openings {
  readonly #all: Opening[];

  constructor(
    geometry: MeshGeometry,
    private readonly layout: BoundaryLayout,
    { boundary }: SuspensionSettings,
    material: Material,
  ) {
    const corners = geometry.dimension + 1;
    this.#all = layout.patches.flatMap((patch) => {
      const { name } = patch;
      if (name === undefined) return [];
      const { concentration, fixed, screen } = boundary[name] ?? {};
      const key = `boundary.${name}.concentration`;
      if (screen && (fixed || concentration !== undefined))
        throw new SiltflowError("bad-value", "A screen passes no solids, and has no concentration.", { key });
      if (patch.type === "wall" && !fixed) {
        if (concentration === undefined) return [];
        throw new SiltflowError("bad-value", "Nothing enters through a wall.", {
          key,
          hint: "Give the side an inflow, a flux, a velocity or a pressure, or hold it with fixed: true.",
        });
      }
      // The kernels take a side's corners in the order of its cell's.
      const nodes = layout.sidesOf(patch).flatMap(({ side }) => {
        const first = side - (side % corners);
        return [...geometry.mesh.cells.subarray(first, first + corners)].filter(
          (_, at) => first + at !== side,
        );
      });
      const given =
        concentration === undefined
          ? undefined
          : new GivenSolids(
              MeshSites.facets(geometry, nodes),
              fractionField(concentration, material.densities),
              key,
              material,
            );
      const passes = fixed ? Passes.All : screen ? Passes.Nothing : Passes.Carried;
      return { name, patch, passes, given, tally: { outflow: 0, solidsOutflow: 0, solidsLeft: 0 } };
    });
  }

  get coefficients(): Coefficient[] {
    return this.#all.flatMap(({ given }) => given?.coefficient ?? []);
  }

  /** The greatest concentration that any has been given. */
  get greatest(): number {
    return Math.max(0, ...this.#all.map(({ given }) => given?.greatest ?? 0));
  }

  /** By bounding side. */
  passes(): Int32Array {
    const all = new Int32Array(this.layout.bounding.length).fill(Passes.Carried);
    for (const { patch, passes } of this.#all) all.fill(passes, patch.first, patch.last);
    return all;
  }

  /** Returns for each bounding side its concentration at each point of a rule. */
  sample(rule: readonly QuadraturePoint[], time: number): Float64Array {
    const out = new Float64Array(rule.length * this.layout.bounding.length);
    for (const { patch, given } of this.#all)
      rule.forEach(({ at }, point) =>
        given
          ?.sample(at, time)
          .view()
          .forEach((value, side) => (out[(patch.first + side) * rule.length + point] = value)),
      );
    return out;
  }

  /** Enters a step, from the mixture's `flow` by side and the solids `leaving` by bounding side. */
  enter(duration: number, flow: F64s, leaving: F64s): void {
    const [flows, solids] = [flow.view(), leaving.view()];
    for (const { patch, tally } of this.#all) {
      tally.outflow = this.layout.sidesOf(patch).reduce((total, { side }) => total + flows[side], 0);
      tally.solidsOutflow = solids.subarray(patch.first, patch.last).reduce((total, own) => total + own);
      tally.solidsLeft += duration * tally.solidsOutflow;
    }
  }

  read(): Reading["openings"] {
    return Object.fromEntries(this.#all.map(({ name, tally }) => [name, { ...tally }]));
  }
}

/** A way out of every cell, along a tree that ends at a side of its basin whose flow is free, if there is one. Leaves come first. */
export function exitsOf(layout: BoundaryLayout, corners: number): number[] {
  const { across, basins, bounding } = layout;
  const isReached = new Uint8Array(across.length / corners);
  const free = new Map<number, number>();
  for (const { basin, patch, side } of bounding) if (!(patch.holds & Holds.Normal)) free.set(basin, side);
  const exits = [...free.values()];
  const cells = basins.map(({ cell }, basin) => layout.cellOf(free.get(basin) ?? cell * corners));
  for (const cell of cells) isReached[cell] = 1;
  for (const cell of cells) {
    for (const facing of across.subarray(cell * corners, (cell + 1) * corners)) {
      if (facing < 0 || isReached[layout.cellOf(facing)]) continue;
      isReached[layout.cellOf(facing)] = 1;
      cells.push(layout.cellOf(facing));
      exits.push(facing);
    }
  }
  return exits.reverse();
}
