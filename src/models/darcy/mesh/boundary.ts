import type { F64s, I32s } from "../../../../bindings/workspace.js";
import { SiltflowError } from "../../../core/errors.js";
import type { Components } from "../../../elements/fields.js";
import type { LinearSpace } from "../../../elements/linear-space.js";
import { Simplices } from "../../../elements/simplices.js";
import { MeshSites } from "../../../elements/sites.js";
import { Coefficient } from "../../../mesh/coefficient.js";
import { cannotFlowIn, type Condition, hasNoEffect } from "../../../volumes/flow/conditions.js";
import type { Sides } from "./sides.js";

/** Of the rule on facets. Three Gauss points keep a Neumann problem's data in balance far below its tolerance. */
const DEGREE = 5;

/** A condition on its sides. */
export interface Part {
  condition: Condition;
  sides: number[];
  sites: MeshSites;
  coefficient: Coefficient;
  /** Each side's unknowns in the linear space. */
  unknowns: Simplices;
  /** The weight of each side's value: its area for a flux, and its share of the whole for an inflow. */
  weight: F64s;
  /** For a flux or an inflow, the rate out through each side in m³/s. */
  outflow: F64s;
}

/** The conditions on a mesh's named boundaries. */
export class MeshBoundary {
  readonly parts: Part[];
  /** 1 for the unknowns whose pressure is prescribed. */
  readonly fixed: F64s;
  /** Applied in place to prescribed pressures, before they are averaged. */
  transform: ((pressures: F64s) => void) | undefined;

  constructor(
    private readonly linear: LinearSpace,
    readonly sides: Sides,
  ) {
    const { space, geometry } = linear;
    this.fixed = space.f64(linear.size);
    this.parts = sides.claims.map(({ condition, own }) => {
      const sites = MeshSites.facets(
        geometry,
        own.flatMap((side) => sides.nodesOf(side)),
      );
      const unknowns = space.i32From(own.flatMap((side) => sides.unknownsOf(side)));
      if (condition.type === "pressure")
        for (const unknown of unknowns.view()) this.fixed.view()[unknown] = 1;
      return {
        condition,
        sides: own,
        sites,
        coefficient: new Coefficient(sites, condition.field, condition.meaning),
        unknowns: new Simplices(space, linear.at === "nodes" ? geometry.dimension : 1, unknowns),
        weight: space.f64From(own.map((side) => Math.hypot(...sides.normalOf(side)))),
        outflow: space.f64(own.length),
      };
    });
    for (const { condition, shared } of sides.claims) this.#requireAgreement(condition, shared);
  }

  /** Shares each inflow in proportion to area over resistance, as a well's layers take it by kh. */
  shareInflows(resistance: Components): void {
    const { sides } = this;
    const d = this.linear.geometry.dimension;
    for (const part of this.parts.filter(({ condition }) => condition.type === "inflow")) {
      if (part.sides.length === 0) throw cannotFlowIn(part.condition.name);
      const tensor = resistance.parts.map((each) => each.view());
      const shares = part.sides.map((side) => {
        const normal = sides.normalOf(side);
        const across = tensor.reduce(
          (sum, values, at) => sum + normal[at % d] * normal[Math.floor(at / d)] * values[sides.cellOf(side)],
          0,
        );
        return Math.hypot(...normal) ** 3 / across;
      });
      const total = shares.reduce((sum, share) => sum + share);
      part.weight.write(shares.map((share) => -share / total));
    }
  }

  /** Writes the prescribed pressures into the unknowns. A facet gets its mean, and a node its own value. */
  impose(time: number, pressure: F64s): void {
    const { space, at } = this.linear;
    for (const part of this.parts.filter(({ condition }) => condition.type === "pressure")) {
      if (at === "nodes") {
        this.imposeAtNodes(part, time, pressure);
        continue;
      }
      space.scratch((scope) => {
        const n = part.sides.length;
        const mean = scope.f64(n);
        part.sites.sweep(part.coefficient, DEGREE, time, (values, { weight }) =>
          space.kernels.combine(n, 1, mean, weight, this.#transformed(values, part), mean),
        );
        space.kernels.scatter(n, part.unknowns.nodes, mean, pressure);
      });
    }
  }

  /** A pressure condition's values at one corner of each of its sides. Valid until the next call on this object. */
  atCorner(part: Part, corner: number, time: number): F64s {
    part.sites.moveTo(part.sites.simplices.corner(corner));
    return this.#transformed(part.coefficient.at(time), part);
  }

  imposeAtNodes(part: Part, time: number, nodal: F64s): void {
    const { corners, nodes } = part.sites.simplices;
    this.linear.space.scratch((scope) => {
      for (let corner = 0; corner < corners; corner++) {
        const own: I32s = scope.i32From(nodes.view().filter((_, at) => at % corners === corner));
        scope.kernels.scatter(own.length, own, this.atCorner(part, corner, time), nodal);
      }
    });
  }

  /** Subtracts the prescribed outflow from the unknowns' supply, or with `atNodes` from that of the nodes. */
  subtractOutflow(
    time: number,
    supply: F64s,
    atNodes = this.linear.at === "nodes",
    parts = this.parts,
  ): void {
    const { space } = this.linear;
    for (const { condition, sites, coefficient, unknowns, weight: shares, outflow } of parts) {
      if (condition.type === "pressure") continue;
      space.scratch((scope) => {
        const rates = scope.f64(sites.count);
        outflow.fill(0);
        sites.sweep(coefficient, DEGREE, time, (values, { at, weight }) => {
          space.kernels.multiply(sites.count, values, shares, rates);
          space.kernels.combine(sites.count, 1, outflow, weight, rates, outflow);
          if (atNodes)
            sites.simplices.spread(
              at.map((share) => -weight * share),
              rates,
              supply,
            );
          else unknowns.spread([-weight], rates, supply);
        });
      });
    }
  }

  /** The mean of the prescribed pressures at time 0, or 0 if there are none. */
  meanPressure(): number {
    const { sum } = this.linear.space.kernels;
    const parts = this.parts.filter(({ condition }) => condition.type === "pressure");
    const total = parts.reduce(
      (all, { sites, coefficient }) =>
        all + sum(sites.moveTo(sites.simplices.centre).count, coefficient.at(0)),
      0,
    );
    return (
      total /
      Math.max(
        1,
        parts.reduce((all, { sides }) => all + sides.length, 0),
      )
    );
  }

  warnings(): string[] {
    return this.sides.claims
      .filter(({ own, shared }) => own.length + shared.length === 0)
      .map(({ condition }) => hasNoEffect(condition.name));
  }

  /** A pressure condition has no use for its `outflow`, which holds the copy. */
  #transformed(values: F64s, { outflow: copy }: Part): F64s {
    if (!this.transform) return values;
    this.linear.space.kernels.copy(values.length, values, copy);
    this.transform(copy);
    return copy;
  }

  /** Two names may cover one facet only if they say the same of it. */
  #requireAgreement(condition: Condition, shared: number[]): void {
    for (const other of new Set(shared.map((side) => this.sides.conditionOf(side) as Condition))) {
      const both = shared.filter((side) => this.sides.conditionOf(side) === other);
      const sites = MeshSites.facets(
        this.linear.geometry,
        both.flatMap((side) => this.sides.nodesOf(side)),
      );
      const [own, theirs] = [condition, other].map(
        ({ field, meaning }) => new Coefficient(sites, field, meaning),
      );
      const isAlike = condition.type === other.type && condition.type !== "inflow";
      const [values, others] = [own.at(0).read(), theirs.at(0).read()];
      const isSteady =
        !(own.varies || theirs.varies) || JSON.stringify(condition.field) === JSON.stringify(other.field);
      const differs =
        isAlike && isSteady
          ? values.findIndex((value, at) => Math.abs(value - others[at]) > 1e-12 * Math.abs(value))
          : 0;
      if (differs < 0) continue;
      throw new SiltflowError(
        "bad-value",
        `This and boundary.${other.name} share a facet ${sites.describe(differs)}, and differ there.`,
        {
          key: `boundary.${condition.name}`,
          hint: "Give each facet one condition.",
        },
      );
    }
  }
}
