import type { F64s } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import { kinds } from "../../core/quantities.js";
import { requireKnownKeys } from "../../core/schema.js";
import { Coefficient } from "../../volumes/coefficient.js";
import type { FaceFlow, SideCondition } from "../../volumes/face-flow.js";
import { Sites } from "../../volumes/sites.js";
import type { DarcySettings } from "./options.js";

const KINDS = { pressure: kinds.pressure, flux: kinds.velocity, inflow: kinds.volumeRate };

interface NamedSide {
  condition: SideCondition;
  type: keyof typeof KINDS;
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
    boundary: DarcySettings["boundary"],
  ) {
    const { space, grid, faces } = flow.geometry;
    requireKnownKeys(
      boundary,
      grid.sides.map(({ name }) => name),
      "boundary",
    );
    this.#sides = flow.conditions.flatMap((condition) => {
      const { side } = condition;
      const given = boundary[side.name];
      if (!given) return [];
      const key = `boundary.${side.name}`;
      const [type, ...others] = (["pressure", "flux", "inflow"] as const).filter(
        (name) => given[name] !== undefined,
      );
      if (!type || others.length > 0) {
        throw new SiltflowError("bad-value", "A side takes exactly one of pressure, flux and inflow.", {
          key,
          hint: "Leave a side out to close it.",
        });
      }
      if (side.name === "rmin" && grid.edges[0][0] === 0) {
        throw new SiltflowError("bad-value", "At radius 0 this side has no area.", {
          key,
          hint: "Start the domain at the well's radius.",
        });
      }
      if (type === "pressure") condition.kind = "pressure";
      const coefficient = new Coefficient(Sites.side(space, grid, side), given[type] ?? 0, {
        key: `${key}.${type}`,
        kind: KINDS[type],
      });
      return {
        condition,
        type,
        coefficient,
        areas: faces[side.axis].areas(space, side),
        open: space.f64(condition.values.length),
      };
    });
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
        if (total === 0) {
          throw new SiltflowError(
            "bad-value",
            "Nothing can flow in: no active, permeable cell touches this side.",
            { key: `boundary.${side.name}` },
          );
        }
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
      .map(
        ({ condition }) =>
          `No active, permeable cell touches ${condition.side.name}, so its condition has no effect.`,
      );
  }
}
