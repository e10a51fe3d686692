import type { F64s } from "../../../../bindings/workspace.js";
import type { Components } from "../../../elements/fields.js";
import type { MeshGeometry } from "../../../elements/geometry.js";
import type { LinearSpace } from "../../../elements/linear-space.js";
import type { FlowState, MassBalance } from "../../../elements/mass-balance.js";
import { type QuadraturePoint, simplexRule } from "../../../elements/quadrature.js";
import type { Law } from "./medium.js";

/** The balance of forces in each cell, which with the balance of mass makes a flow on one mesh. */
export class MixedFlow {
  readonly geometry: MeshGeometry;
  readonly linear: LinearSpace;
  readonly state: FlowState;
  /** The inverse of the resistance that the balance of mass was last prepared with. */
  readonly mobility: Components;
  /** What storage takes from a cell for a rise of the mean of its facets' pressures, in m³/(Pa s). */
  uptake: F64s | undefined;
  /** Where the velocity is u + spread (x - centre), and inertia is to feel that: the spread in 1/s, and a rule's degree. */
  radial: { spread: F64s; degree: number } | undefined;
  /** Set by `residual`, as means over each cell: β ρ |u|, and that times u. */
  readonly inertialResistance: F64s;
  readonly #drag: Components;

  constructor(
    readonly balance: MassBalance,
    readonly law: Law,
  ) {
    this.linear = balance.linear;
    const geometry = (this.geometry = this.linear.geometry);
    this.state = { velocity: geometry.vector(), pressure: geometry.space.f64(this.linear.size) };
    this.mobility = geometry.tensor();
    this.inertialResistance = geometry.scalar();
    this.#drag = geometry.vector();
  }

  /** out = force - grad p - (resistance + β ρ |u|) u. With `withTangent`, `mobility` receives β ρ u uᵀ / |u|. */
  residual({ velocity, pressure }: FlowState, out: Components, withTangent = false): Components {
    const { geometry, law } = this;
    geometry.combine(1, law.force, -1, this.linear.gradient(pressure, out), out);
    geometry.addTimes(-1, law.resistance, velocity, out);
    if (!law.inertia) return out;
    geometry.clear(this.#drag);
    this.inertialResistance.fill(0);
    if (withTangent) geometry.clear(this.mobility);
    this.#eachPoint(velocity, ({ weight }, local) =>
      this.#addInertia(weight, local, this.inertialResistance, withTangent),
    );
    return geometry.combine(1, out, -1, this.#drag, out);
  }

  /** out += what inertia adds to a cell's pressure over the mean of its facets'. */
  addInertialMoment(out: F64s): void {
    const { geometry } = this;
    if (!this.radial || !this.law.inertia) return;
    geometry.space.scratch((scope) => {
      const unused = geometry.scalar(scope);
      this.#eachPoint(this.state.velocity, ({ weight }, local, arm) => {
        geometry.clear(this.#drag);
        this.#addInertia(weight, local, unused, false);
        geometry.addDots(1 / geometry.dimension, this.#drag, arm as Components, out);
      });
    });
  }

  /** Prepares the balance of mass for the resistance `tensor` + `shift` I. */
  prepare(tensor: Components, shift: F64s, drift?: Components): void {
    const { geometry, mobility, uptake } = this;
    geometry.invert(tensor, shift, mobility, this.#drag.parts[0]);
    this.balance.prepare({ mobility, drift, uptake });
  }

  /** Moves the velocity as far as the prepared mobility says that the residual drives it. The mass is then out of balance. */
  yieldToResidual(): void {
    const { geometry, state } = this;
    geometry.space.scratch((scope) =>
      geometry.addTimes(1, this.mobility, this.residual(state, geometry.vector(scope)), state.velocity),
    );
  }

  #addInertia(weight: number, velocity: Components, resistance: F64s, withTangent: boolean): void {
    const { space, count, dimension } = this.geometry;
    const inertia = this.law.inertia as F64s;
    space.kernels.addInertia(
      count,
      dimension,
      weight,
      inertia,
      velocity.list,
      resistance,
      this.#drag.list,
      withTangent,
      this.mobility.list,
    );
  }

  #eachPoint(
    mean: Components,
    visit: (point: QuadraturePoint, velocity: Components, arm?: Components) => void,
  ): void {
    const { geometry, radial } = this;
    const { centre } = geometry.cells;
    if (!radial) return visit({ at: centre, weight: 1 }, mean);
    geometry.space.scratch((scope) => {
      const [arm, local] = [geometry.vector(scope, "unset"), geometry.vector(scope, "unset")];
      for (const point of simplexRule(geometry.dimension, radial.degree)) {
        geometry.addScaled(
          1,
          radial.spread,
          geometry.offset(centre, point.at, arm),
          geometry.copy(mean, local),
        );
        visit(point, local, arm);
      }
    });
  }
}
