import type { F64s } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import { requireKnownKeys } from "../../core/schema.js";
import { Coefficient } from "../../mesh/coefficient.js";
import type { FaceFlow, SideCondition } from "../face-flow.js";
import { Lattice } from "../lattice.js";
import { cannotFlowIn, type Condition, conditionsOf, hasNoEffect } from "./conditions.js";
import type { FlowSettings } from "./options.js";

interface NamedSide {
  condition: SideCondition;
  type: Condition["type"];
  coefficient: Coefficient;
  areas: F64s;
  /** 1 on the faces that fluid can pass. */
  open: F64s;
}

/** The conditions that the user gave the sides. */
export class Boundary {
  readonly #sides: NamedSide[];

  constructor(
    private readonly flow: FaceFlow,
    boundary: FlowSettings["boundary"],
  ) {
    const { space, grid, faces } = flow.geometry;
    requireKnownKeys(
      boundary,
      grid.sides.map(({ name }) => name),
      "boundary",
    );
    this.#sides = conditionsOf(boundary).map(({ name, type, field, meaning }) => {
      const condition = flow.conditions.find(({ side }) => side.name === name) as SideCondition;
      const { side } = condition;
      if (side.name === "rmin" && grid.edges[0][0] === 0) {
        throw new SiltflowError("bad-value", "At radius 0 this side has no area.", {
          key: "boundary.rmin",
          hint: "Start the domain at the well's radius.",
        });
      }
      if (type === "pressure") condition.kind = "pressure";
      const coefficient = new Coefficient(Lattice.side(space, grid, side), field, meaning);
      return {
        condition,
        type,
        coefficient,
        areas: faces[side.axis].areas(space, side),
        open: space.f64(condition.values.length),
      };
    });
  }

  get coefficients(): Coefficient[] {
    return this.#sides.map(({ coefficient }) => coefficient);
  }

  /** Brings the conditions to a time. The transmissibilities must be at that time already. */
  moveTo(time: number): void {
    const { kernels } = this.flow.geometry.space;
    for (const { condition, type, coefficient, areas, open } of this.#sides) {
      const { side, values } = condition;
      const n = values.length;
      const given = coefficient.at(time);
      const transmissibility = this.flow.sideTransmissibility(side);
      kernels.indicate(n, transmissibility, open);
      if (type === "pressure") {
        kernels.multiply(n, given, open, values);
      } else if (type === "flux") {
        kernels.multiply(n, given, areas, values);
        kernels.keepWhere(n, open, values);
      } else {
        const total = kernels.sum(n, transmissibility);
        if (total === 0) throw cannotFlowIn(side.name);
        kernels.multiply(n, given, transmissibility, values);
        kernels.scale(n, -1 / total, values, values);
      }
    }
  }

  /** The mean of the prescribed pressures, or 0 if there are none. */
  meanPressure(): number {
    const { sum } = this.flow.geometry.space.kernels;
    const sides = this.#sides.filter(({ type }) => type === "pressure");
    const faces = sides.reduce((total, { open }) => total + sum(open.length, open), 0);
    return (
      sides.reduce((total, { condition: { values } }) => total + sum(values.length, values), 0) /
      Math.max(faces, 1)
    );
  }

  warnings(): string[] {
    return this.#sides
      .filter(({ open }) => this.flow.geometry.space.kernels.sum(open.length, open) === 0)
      .map(({ condition }) => hasNoEffect(condition.side.name));
  }
}
