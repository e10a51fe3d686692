import type { F64s } from "../../../../bindings/workspace.js";
import type { ByAxis } from "../../../core/measures.js";
import type { Components } from "../../../elements/fields.js";
import { difference, dot } from "../../../mesh/simplex.js";
import type { DarcyFields, FlowFields, Probe } from "../result.js";
import type { Barus } from "./barus.js";
import type { CellBalance } from "./cell-balance.js";
import type { MixedFlow } from "./momentum.js";
import type { Multiplier } from "./multiplier.js";

/** Copies a solved flow out of Wasm memory, as pressures where it is held as potentials. */
export class Readout {
  constructor(
    private readonly flow: MixedFlow,
    private readonly cells: CellBalance,
    private readonly barus: Barus | undefined,
  ) {}

  /** Both fields are linear in a cell, so a probe is exact wherever the scheme is. */
  probes(cells: number[], points: readonly number[][]): Probe[] {
    const { geometry, linear, state } = this.flow;
    if (cells.length === 0) return [];
    return geometry.space.scratch((scope) => {
      const slope = linear.gradient(state.pressure, geometry.vector(scope));
      const spread = this.cells.spread(geometry.scalar(scope));
      const mean = this.barus ? this.cells.potential(geometry.scalar(scope)) : this.cells.pressure;
      const inCell = ({ parts }: Components, cell: number): number[] =>
        parts.map((part) => part.view()[cell]);
      return cells.map((cell, index) => {
        const arm = difference(points[index], geometry.mesh.centreOf(cell));
        const rise = linear.weight.view()[cell] > 0 ? dot(inCell(slope, cell), arm) : 0;
        const [pressure] = this.#asPressure([mean.view()[cell] + rise]);
        const velocity = inCell(state.velocity, cell).map(
          (part, axis) => part + spread.view()[cell] * arm[axis],
        );
        return { at: points[index], pressure, velocity };
      });
    });
  }

  flowFields(): FlowFields {
    const { geometry, linear, state } = this.flow;
    const pressure = this.cells.pressure.read();
    const pressureGradient = geometry.space.scratch((scope) => {
      const slope = linear.gradient(state.pressure, geometry.vector(scope));
      for (const part of slope.parts) scope.kernels.keepWhere(geometry.count, linear.weight, part);
      return this.#byAxis(slope);
    });
    const { barus } = this;
    if (barus) {
      for (const part of Object.values(pressureGradient))
        part.forEach(
          (slope, cell) => (part[cell] = slope * Math.exp(barus.gamma * (pressure[cell] - barus.reference))),
        );
    }
    return { pressure, velocity: this.#byAxis(state.velocity), pressureGradient };
  }

  schemeFields(
    multiplier: Multiplier | undefined,
  ): Pick<DarcyFields, "nodePressure" | "facetFlux" | "boundaryPressure"> {
    const { geometry, linear, state } = this.flow;
    if (linear.at === "nodes") return { nodePressure: state.pressure.read() };
    const { cellFacets, facetCells, facetCount } = geometry.mesh;
    const corners = geometry.dimension + 1;
    const firstSides = new Int32Array(facetCount).map((_, facet) =>
      cellFacets.indexOf(facet, corners * facetCells[2 * facet]),
    );
    const facetFlux = geometry.space.scratch((scope) => {
      const flux: F64s = scope.f64(facetCount);
      scope.kernels.sideOutflow(
        linear.record,
        facetCount,
        scope.i32From(firstSides),
        state.velocity.list,
        this.cells.net,
        flux,
      );
      return flux.read();
    });
    const trace = multiplier?.trace();
    return {
      facetFlux,
      ...(trace && {
        boundaryPressure: {
          nodes: Int32Array.from(trace.keys()),
          values: this.#asPressure([...trace.values()]),
        },
      }),
    };
  }

  #asPressure(potentials: number[]): Float64Array {
    return this.flow.geometry.space.scratch((scope) => {
      const values = scope.f64From(potentials);
      this.barus?.toPressure(values);
      return values.read();
    });
  }

  #byAxis({ parts }: Components): ByAxis<Float64Array> {
    return Object.fromEntries(
      this.flow.geometry.mesh.axisNames.map((name, axis) => [name, parts[axis].read()]),
    );
  }
}
