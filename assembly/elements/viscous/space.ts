// Linear velocities and constant or linear pressures on simplices. Every velocity function is a corner's barycentric
// coordinate times a direction, d to a corner. With the axes as directions the space is discontinuous. With edges as
// directions, and each function shared by the two cells of a facet, it is Brezzi, Douglas and Marini's.
// A side is (d + 1) cell + the corner opposite its facet. Vectors have three entries, and the third is 0 in 2D.
import { F64List, F64s, I32s } from "../../core/arrays";
import { dot3 } from "./vectors";

/** The parts of the velocity that a side prescribes, as bits. */
export enum Holds {
  Normal = 1,
  Tangent = 2,
}


@unmanaged
export class FlowSpace {
  count: i32;
  dimension: i32;
  /** Whether the normal velocity is continuous. */
  isConforming: i32;
  /** Pressure functions in a cell: 1, or one for each corner. */
  pressures: i32;
  /** The free velocities come first, then the pressures up to `size`, and then the velocities that a side holds. */
  freeVelocities: i32;
  size: i32;
  /** Whether the triangles are turned about x = 0. The pressure is then constant in each. */
  isRound: i32;
  nodes: I32s;
  /** By node: 2πr if they are, and otherwise 1. `volume` and `area` are without it. */
  girth: F64s;
  volume: F64s;
  /** By corner: the gradient of its barycentric coordinate. */
  slope: F64s;
  /** By side: its longest edge. */
  diameter: F64s;
  /** By side: the side that faces it, or else the complement of its place among the bounding sides. */
  across: I32s;
  /** By bounding side. */
  holds: I32s;
  /** For each cell's functions, the velocities first. */
  unknown: I32s;
  /** For each velocity function. Its unknown is `reading` dotted with the velocity at its corner. */
  direction: F64s;
  reading: F64s;


  @inline
  get corners(): i32 {
    return this.dimension + 1;
  }


  @inline
  get velocities(): i32 {
    return this.dimension * this.corners;
  }


  @inline
  get functions(): i32 {
    return this.velocities + this.pressures;
  }

  /** Room for a value of each function, in whole pairs. */
  @inline
  get stride(): i32 {
    return (this.functions + 1) & ~1;
  }


  @inline
  slopeOf(cell: i32, corner: i32): F64s {
    return this.slope.from(3 * (cell * this.corners + corner));
  }


  @inline
  directionOf(cell: i32, own: i32): F64s {
    return this.direction.from(3 * (cell * this.velocities + own));
  }


  @inline
  unknownsOf(cell: i32): I32s {
    return this.unknown.from(cell * this.functions);
  }

  /** The inverse of the height over a side. */
  @inline
  steepness(side: i32): f64 {
    return sqrt(dot3(this.slope.from(3 * side), this.slope.from(3 * side)));
  }


  @inline
  area(side: i32): f64 {
    return this.dimension * this.volume[side / this.corners] * this.steepness(side);
  }

  /** Its mean on a side. */
  @inline
  girthOf(side: i32): f64 {
    if (!this.isRound) return 1;
    const nodes = this.nodes.from(side - (side % 3));
    return (this.girth[nodes[(side + 1) % 3]] + this.girth[nodes[(side + 2) % 3]]) / 2;
  }

  /** A corner's share in the flow through a side: the mean there of its function times the girth. */
  @inline
  flowShare(side: i32, corner: i32): f64 {
    const far = side % this.corners;
    if (corner == far) return 0;
    if (!this.isRound) return 1.0 / this.dimension;
    return (this.girth[this.nodes[side - far + corner]] + 2 * this.girthOf(side)) / 6;
  }

  /** The flow out through a side, in m³/s, of a corner's function times a velocity. */
  @inline
  outflowOf(side: i32, corner: i32, velocity: F64s): f64 {
    const reach = -this.dimension * this.volume[side / this.corners];
    return reach * this.flowShare(side, corner) * dot3(velocity, this.slope.from(3 * side));
  }

  /** out = a side's outward unit normal. */
  @inline
  normal(side: i32, out: F64s): F64s {
    const factor = -1 / this.steepness(side);
    for (let axis = 0; axis < 3; axis++) out[axis] = factor * this.slope[3 * side + axis];
    return out;
  }

  /** The corner of `cell` that is at `node`. */
  @inline
  cornerAt(cell: i32, node: i32): i32 {
    let corner = 0;
    while (this.nodes[cell * this.corners + corner] != node) corner++;
    return corner;
  }

  /** Of a conforming space: the function that crosses the side opposite `far` at `corner`. */
  @inline
  crossing(corner: i32, far: i32): i32 {
    return corner * this.dimension + (far < corner ? far : far - 1);
  }

  /** A pressure function's mean on the side opposite `far`. */
  @inline
  pressureOnSide(own: i32, far: i32): f64 {
    return this.pressures == 1 ? 1 : own == far ? 0 : 1.0 / this.dimension;
  }
}

/** Fills in `slope` and `diameter`, from the gradients of corners 1 to d and the nodes' coordinates. */
export function measureFlowSpace(space: FlowSpace, gradient: F64List, coordinates: F64List): void {
  const d = space.dimension;
  for (let cell = 0; cell < space.count; cell++) {
    const nodes = space.nodes.from(cell * space.corners);
    for (let corner = 1; corner <= d; corner++) {
      for (let axis = 0; axis < d; axis++) {
        const part = gradient[(corner - 1) * d + axis][cell];
        space.slopeOf(cell, corner)[axis] = part;
        space.slopeOf(cell, 0)[axis] -= part;
      }
      for (let other = 0; other < corner; other++) {
        let square: f64 = 0;
        for (let axis = 0; axis < d; axis++) {
          const along = coordinates[axis][nodes[corner]] - coordinates[axis][nodes[other]];
          square += along * along;
        }
        for (let far = 0, side = cell * space.corners; far <= d; far++, side++)
          if (far != corner && far != other) space.diameter[side] = max(space.diameter[side], sqrt(square));
      }
    }
  }
}


@inline
function take(next: I32s, node: i32): i32 {
  next[node] += 1;
  return next[node] - 1;
}

function numberDiscontinuous(space: FlowSpace, next: I32s): void {
  for (let own = 0; own < space.count * space.velocities; own++) {
    space.unknownsOf(own / space.velocities)[own % space.velocities] = take(
      next,
      space.nodes[own / space.dimension],
    );
    space.direction[3 * own + (own % space.dimension)] = 1;
    space.reading[3 * own + (own % space.dimension)] = 1;
  }
}

/** The unknowns are the velocities out of a facet's first side, at its corners. */
function numberConforming(space: FlowSpace, coordinates: F64List, next: I32s): void {
  const corners = space.corners;
  let nextHeld = space.size;
  for (let side = 0; side < space.count * corners; side++) {
    const cell = side / corners;
    const far = side % corners;
    const across = space.across[side];
    const isFirst = across < 0 || across > side;
    const steepness = isFirst ? space.steepness(side) : -space.steepness(side);
    for (let corner = 0; corner < corners; corner++) {
      if (corner == far) continue;
      const node = space.nodes[cell * corners + corner];
      const own = space.crossing(corner, far);
      if (isFirst) {
        const isHeld = across < 0 && (space.holds[~across] & Holds.Normal) != 0;
        space.unknownsOf(cell)[own] = isHeld ? nextHeld++ : take(next, node);
      } else {
        const other = across / corners;
        const twin = space.crossing(space.cornerAt(other, node), across % corners);
        space.unknownsOf(cell)[own] = space.unknownsOf(other)[twin];
      }
      for (let axis = 0, at = 3 * (cell * space.velocities + own); axis < space.dimension; axis++, at++) {
        space.direction[at] = steepness * (coordinates[axis][node] - coordinates[axis][space.nodes[side]]);
        space.reading[at] = -space.slope[3 * side + axis] / steepness;
      }
    }
  }
}

/**
 * Fills in `unknown`, `direction` and `reading`. The free velocities at a node take their numbers from its entry of
 * `next`: call it with zeros to count them, and again with each node's first.
 */
export function numberFlowSpace(space: FlowSpace, coordinates: F64List, next: I32s): void {
  if (space.isConforming) numberConforming(space, coordinates, next);
  else numberDiscontinuous(space, next);
  for (let cell = 0, pressure = space.freeVelocities; cell < space.count; cell++)
    for (let own = space.velocities; own < space.functions; own++) space.unknownsOf(cell)[own] = pressure++;
}
