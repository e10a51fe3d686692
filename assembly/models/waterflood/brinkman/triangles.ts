// The saturation on triangles. Side j of a cell is the edge opposite its corner j, and runs from corner j + 1 to j + 2.
// An array by side has the sides 0 of all cells, then the sides 1 and the sides 2, each `stride` long.
// Water crosses a side at the rate f(s) flow + b(s) pull, where flow = u · N and pull = (ρw - ρo) K g · N.
import { F64List, F64s, I32s } from "../../../core/arrays";
import { Tables } from "../reservoir";

/** The curves of each type of rock, as the transport needs them. */
@unmanaged
export class FlowCurves {
  /** Against the saturation: the fractional flow f, b = λw λo / (λw + λo), and λw + λo. */
  tables: Tables;
  /** Three for each type: the steepest rise of f, and the steepest rise and fall of what multiplies the pull. */
  steepest: F64s;
  /** The corners of the concave hull of b against f, from `hullStart` of each type, and the slope after each. */
  hullStart: I32s;
  hullSaturation: F64s;
  hullSlope: F64s;
}


@unmanaged
export class FloodTriangles {
  count: i32;
  /** The count, made even. A cell that is added for this holds nothing and touches nothing. */
  stride: i32;
  curves: FlowCurves;
  /** By side, from 0. */
  rockType: I32s;
  /** By side: the cell beyond it, or its own if there is none. */
  neighbour: I32s;
  /** By side: N, outward and as long as the side's area in m². */
  normalX: F64s;
  normalY: F64s;
  /** By side and outward, in m³/s and in Pa m³. */
  flow: F64s;
  pull: F64s;
  /** For side j and neighbour k, at (3 j + k) stride: that neighbour's weight in a prediction of the side's deviation. */
  prediction: F64s;
  /** In 1/m³. */
  inversePores: F64s;
  /** The saturations between which both fluids move. */
  lowest: F64s;
  highest: F64s;

  /** The saturation is linear in a cell: its mean, and by side what it is above that at the side's middle. */
  mean: F64s;
  deviation: F64s;
  /** By side: the saturation at its two Gauss points is middle + tilt and middle - tilt. */
  middle: F64s;
  tilt: F64s;
  /** By side, in m³/s: the water that leaves, and its moment, which is positive if more leaves near the side's start. */
  outflow: F64s;
  moment: F64s;
}

/** Where two sides meet. `from` is the one that the fluids together leave by. */
@unmanaged
export class FloodCrossings {
  count: i32;
  from: I32s;
  to: I32s;
  flow: F64s;
  /** From `from` to `to`, with the permeability on either side. They have the same sign. */
  pullFrom: F64s;
  pullTo: F64s;
  /** The saturation at which either side's flux is greatest, or least if the pull is negative. */
  turnFrom: F64s;
  turnTo: F64s;
}

/** The sides of one boundary that fluid may cross. */
@unmanaged
export class FloodOpening {
  count: i32;
  sides: I32s;
  /** The saturation of what enters by each, or a negative number for that which is inside. */
  entering: F64s;
}

/** Sets the normals, and the pulls from `sinking`, which is (ρw - ρo) K g by axis. */
export function measureFloodSides(
  cells: FloodTriangles,
  nodes: I32s,
  x: F64s,
  y: F64s,
  thickness: f64,
  sinking: F64List,
): void {
  for (let cell = 0; cell < cells.count; cell++) {
    for (let j = 0; j < 3; j++) {
      const side = j * cells.stride + cell;
      const start = nodes[3 * cell + ((j + 1) % 3)];
      const end = nodes[3 * cell + ((j + 2) % 3)];
      cells.normalX[side] = thickness * (y[end] - y[start]);
      cells.normalY[side] = thickness * (x[start] - x[end]);
      cells.pull[side] = cells.normalX[side] * sinking[0][cell] + cells.normalY[side] * sinking[1][cell];
    }
  }
}

/** out = the gradient of the saturation along the axis of `normal`. */
export function floodGradient(cells: FloodTriangles, normal: F64s, volume: F64s, out: F64s): void {
  for (let cell = 0; cell < cells.count; cell++) {
    let total: f64 = 0;
    for (let side = cell; side < 3 * cells.stride; side += cells.stride)
      total += cells.deviation[side] * normal[side];
    out[cell] = total / volume[cell];
  }
}
