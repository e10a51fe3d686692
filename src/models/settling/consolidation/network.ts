// What both formulations ask of a column, and the graph of concentration and stress that they share.
import type { KernelRecord, Workspace } from "../../../../bindings/workspace.js";
import { SiltflowError } from "../../../core/errors.js";
import { interpolate } from "../../../core/interpolate.js";
import { loadCurve, type Sampled } from "../../../solids/curves.js";
import type { Column } from "../batch/column.js";

/** Beyond its table the stress is this many times as steep, so that the solids stop at the packing limit. */
const WALL = 1e6;

export function cannot(scheme: string, reason: string, key: string): SiltflowError {
  return new SiltflowError("unsupported", `The scheme ${scheme} ${reason}.`, {
    key,
    hint: "Leave out method.scheme: the default scheme can run this.",
  });
}

/** A column's network of solids. Stresses are heads: over Δρ g, in m. */
export class Network {
  readonly gelPoint: number;
  /** The stress law, which starts from p_crit at the gel point. */
  readonly heads: Sampled;

  constructor(
    readonly column: Column,
    scheme: string,
  ) {
    const { gelPoint, stressCurve } = column.material;
    if (gelPoint === undefined || !stressCurve) throw cannot(scheme, "needs a stress law", "stress");
    if (column.pullSlope !== 0) throw cannot(scheme, "is for gravity alone", "centrifuge");
    const { weight, yieldStress } = column.material;
    const values = stressCurve.values.map((stress) => stress / weight);
    this.gelPoint = gelPoint;
    values[0] = yieldStress / weight;
    const beyond = WALL * Math.max(stressCurve.beyond / weight, column.height);
    this.heads = { ...stressCurve, values, beyond };
  }

  get startsAtGelPoint(): boolean {
    return Math.abs(this.column.initial / this.gelPoint - 1) <= 1e-12;
  }

  /** The depth of network that the stress at the gel point can carry, in m. */
  get bearableDepth(): number {
    return this.heads.values[0] / this.gelPoint;
  }

  /** Dorobantu's Theorem 3.1: a network that can carry its whole weight does not settle. */
  get standsStill(): boolean {
    return this.startsAtGelPoint && this.bearableDepth >= this.column.height;
  }

  /** With a `tilt`, the graph joins the stress law at that share above the gel point. */
  loadGraph(space: Workspace, tilt = 0): KernelRecord<"YieldGraph"> {
    const { nodes, values } = this.heads;
    const yieldPoint = this.gelPoint * (1 + tilt);
    if (yieldPoint >= nodes[nodes.length - 1])
      throw new SiltflowError("bad-value", "The network would reach its packing limit before it yields.", {
        key: "method.tilt",
      });
    return space.record("YieldGraph", {
      curve: loadCurve(space, this.heads),
      corners: space.f64From([this.gelPoint, yieldPoint, interpolate(nodes, values, yieldPoint)]),
    });
  }
}
