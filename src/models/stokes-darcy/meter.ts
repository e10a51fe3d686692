// Measures a flow: its rates through the sides and the interface, how well it keeps mass, and its Reynolds number.
import { sumOver } from "../../elements/modes.js";
import { Stretch } from "./layout.js";
import type { StokesDarcySummary } from "./result.js";
import type { Simulation } from "./simulation.js";

export type FlowReading = Pick<StokesDarcySummary, "outflow" | "exchange" | "speed" | "reynolds"> & {
  balance: number;
  divergence: number;
};

export class FlowMeter {
  /** The outer edges that fluid may cross, and the bed's side of the interface. */
  readonly #crossed: Stretch;
  readonly #surface: Stretch;
  /** Twice the stream's area over its perimeter, which in a long channel is its depth. */
  readonly #depth: number;

  constructor(private readonly run: Simulation) {
    const { layout, conditions } = run;
    const surface = layout.interface.map(({ bed }) => bed);
    this.#crossed = new Stretch(
      layout,
      conditions.flatMap(({ type, stretch }) => (type === "wall" ? [] : stretch.edges)),
    );
    this.#surface = new Stretch(layout, surface);
    const banks = [...surface, ...[...layout.outer.values()].filter(({ inBed }) => !inBed)];
    this.#depth = layout.streamVolume && (2 * layout.streamVolume) / sumOver(banks, ({ area }) => area);
  }

  read(time: number): FlowReading {
    const { flow, fluid, sources, layout, sides } = this.run;
    const { cells, mesh, streamVolume, streamPoints, bedPoints } = layout;
    const { kernels } = cells.space;
    const flows = this.#crossed.flows(flow.atPoints).map((own) => sumOver(own, (rate) => rate));
    const byFacet = new Map(this.#crossed.edges.map(({ facet }, edge) => [facet, flows[edge]]));
    const upward = this.#surface.flows(flow.atPoints).flat();
    const [intoBed, outOfBed] = [-1, 1].map((sign) => sumOver(upward, (rate) => Math.max(0, sign * rate)));
    const [stream, bed, fastest] = cells.space.scratch((scope) => {
      const squares = cells.atPoints(scope);
      for (const part of flow.atPoints) kernels.addProducts(squares.length, 1, part, part, squares);
      const means = [streamPoints, bedPoints].map((mask) => {
        const total = kernels.weightedDot(squares.length, cells.measure, mask, squares);
        return total && Math.sqrt(total / cells.total(mask));
      });
      return [...means, Math.sqrt(kernels.largestWhere(squares.length, 1, squares, streamPoints))];
    });
    const viscosity = fluid.viscosity.coefficient.at(time);
    const meanViscosity =
      kernels.weightedDot(viscosity.length, cells.measure, streamPoints, viscosity) / streamVolume;

    const rates = [
      ...flows,
      ...(sources.movesFluid ? [-cells.total(sources.injected), cells.total(sources.pumped)] : []),
    ];
    // Fluid that only circulates is measured by what passes through a section of the stream or the bed.
    const across = Math.sqrt(cells.total(bedPoints) * mesh.thickness);
    const scale = Math.max(sumOver(rates, Math.abs) / 2, stream * this.#depth * mesh.thickness, bed * across);
    return {
      outflow: Object.fromEntries(
        sides.map(([name, edges]) => [name, sumOver(edges, ({ facet }) => byFacet.get(facet) ?? 0)]),
      ),
      exchange: { intoBed, outOfBed },
      speed: { stream, bed },
      reynolds: stream && (fluid.density * fastest * 2 * this.#depth) / meanViscosity,
      balance: scale && Math.abs(sumOver(rates, (rate) => rate)) / scale,
      divergence: scale && flow.divergence() / scale,
    };
  }
}
