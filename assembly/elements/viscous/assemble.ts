// The rows of a viscous flow, cell by cell. With a test function's means on the sides, a row is the balance of forces
// on the control volumes of Kumar and Ruiz-Baier (2015); with one viscosity to a cell, it is also Galerkin's.
// The balance of mass is negated, which makes the symmetric variant's matrix symmetric.
import { F64s, I32s } from "../../core/arrays";
import { Csr } from "../../linear/csr";
import { addHoopStress, addRoundDivergence } from "./revolution";
import { FlowSpace } from "./space";
import { sideForces, sideMeans, strainAlong, tiesNormal, tiesTangent } from "./traces";
import { addDots, dot3, dotEntry, scaleParts, takeEntry } from "./vectors";
import { FlowWeights } from "./weights";


@unmanaged
export class FlowAssembly {
  space: FlowSpace;
  weights: FlowWeights;
  /** It has rows for the held velocities too, beyond its size, and no columns for them. */
  matrix: Csr;
  load: F64s;
  /** The held velocities are read from the end of this. */
  solution: F64s;
  /** For each bounding side, a vector at each of its cell's corners. */
  sideVelocity: F64s;
  /** Work. A cell's rows: for each function, a stride of its own columns and one of each neighbour's. */
  rows: F64s;
  /** Four tables, and three vectors. */
  tables: F64s;
  vectors: F64s;
  /** By column. */
  position: I32s;

  /** `far` is the corner opposite the neighbour, or -1 for the cell's own columns. */
  @inline
  row(own: i32, far: i32): F64s {
    return this.rows.from((own * (this.space.corners + 1) + far + 1) * this.space.stride);
  }


  @inline
  table(index: i32): F64s {
    return this.tables.from(3 * index * this.space.stride);
  }
}

/** table += factor times the drag on each of a corner's velocity functions. */
@inline
function addDrag(work: FlowAssembly, cell: i32, corner: i32, factor: f64, table: F64s): void {
  const space = work.space;
  const d = space.dimension;
  for (let own = corner * d; own < (corner + 1) * d; own++)
    for (let axis = 0; axis < d; axis++)
      for (let other = 0; other < d; other++)
        table[axis * space.stride + own] +=
          factor * work.weights.drag[axis * d + other][cell] * space.directionOf(cell, own)[other];
}

/** Stress, drag and divergence. The integral of two corners' functions is the volume times `alike` or `unlike`. */
function addCellTerms(work: FlowAssembly, cell: i32, alike: f64, unlike: f64): void {
  const space = work.space;
  const corners = space.corners;
  const stride = space.stride;
  const volume = space.volume[cell];
  const forces = work.table(0);
  const walls = work.vectors;
  const hasDrag = work.weights.meanDrag(space, cell) != 0;
  for (let corner = 0; corner < corners; corner++) {
    const slope = space.slopeOf(cell, corner);
    for (let axis = 0; axis < 3; axis++) {
      walls[axis] = 0;
      for (let other = 0; other < corners; other++)
        walls[axis] +=
          work.weights.wallViscosity[corner * corners + other][cell] *
          (slope[axis] - space.slopeOf(cell, other)[axis]);
    }
    strainAlong(space, cell, walls, (2 * volume) / corners, forces);
    for (let other = 0; hasDrag && other < corners; other++)
      addDrag(work, cell, other, volume * (other == corner ? alike : unlike), forces);
    for (let own = corner * space.dimension; own < (corner + 1) * space.dimension; own++) {
      const direction = space.directionOf(cell, own);
      addDots(stride, 1, direction, forces, work.row(own, -1));
      if (space.isRound) continue;
      const outflow = (volume * dot3(slope, direction)) / space.pressures;
      for (let pressure = space.velocities; pressure < space.functions; pressure++) {
        work.row(own, -1)[pressure] -= outflow;
        work.row(pressure, -1)[own] -= outflow;
      }
    }
  }
}

/** The stress through a side, its mirror image with the weight `symmetry`, and the penalty on the velocity's jump. */
function addSideTerms(work: FlowAssembly, side: i32, consistency: f64, symmetry: f64): void {
  const space = work.space;
  const d = space.dimension;
  const stride = space.stride;
  const cell = side / space.corners;
  const far = side % space.corners;
  const across = space.across[side];
  const forces = work.table(0);
  const means = work.table(1);
  const farForces = work.table(2);
  const farMeans = work.table(3);
  const normal = space.normal(side, work.vectors);
  sideForces(space, work.weights, side, normal, forces);
  sideMeans(space, side, means);
  if (across >= 0) {
    sideForces(space, work.weights, across, normal, farForces);
    sideMeans(space, across, farMeans);
  }
  const given = work.sideVelocity.from(3 * space.corners * max(0, ~across));
  // On a facet, two corners' functions integrate to this times the product of their means, and twice that if they are one.
  const overlap = (space.area(side) * d) / space.corners;
  const normalSpring = overlap * work.weights.normalPenalty[side] * tiesNormal(space, side);
  const tangentSpring = overlap * work.weights.penalty[side] * tiesTangent(space, side);

  for (let own = 0; own < space.functions; own++) {
    const ownRow = work.row(own, -1);
    const farRow = work.row(own, far);
    const unknown = space.unknownsOf(cell)[own];
    const corner = own / d;
    const pull = takeEntry(
      stride,
      forces,
      own,
      own < space.velocities ? -symmetry : -1,
      work.vectors.from(3),
    );
    if (own < space.velocities && corner != far) {
      const mean = takeEntry(stride, means, own, 1, work.vectors.from(6));
      addDots(stride, -consistency, mean, forces, ownRow);
      if (across >= 0) addDots(stride, -consistency, mean, farForces, farRow);
      const spring = mean;
      scaleParts(spring, normal, normalSpring, tangentSpring);
      for (let axis = 0; axis < 3; axis++) pull[axis] += spring[axis];
      for (let twin = corner * d; twin < (corner + 1) * d; twin++)
        ownRow[twin] += dotEntry(stride, means, twin, spring);
      if (across < 0) work.load[unknown] += dot3(spring, given.from(3 * corner)) / d;
      else {
        const first = d * space.cornerAt(across / space.corners, space.nodes[side - far + corner]);
        for (let twin = first; twin < first + d; twin++)
          farRow[twin] -= dotEntry(stride, farMeans, twin, spring);
      }
    }
    addDots(stride, 1, pull, means, ownRow);
    if (across >= 0) addDots(stride, -1, pull, farMeans, farRow);
    else for (let at = 0; at <= d; at++) work.load[unknown] += dot3(pull, given.from(3 * at)) / d;
  }
}

/** What makes a linear pressure stable: the residual of Darcy's law against its gradient, and its jumps. */
function addPressureTerms(work: FlowAssembly, cell: i32): void {
  const space = work.space;
  const corners = space.corners;
  const first = space.velocities;
  const residuals = work.table(0);
  memory.fill(changetype<usize>(residuals), 0, 24 * space.stride);
  for (let corner = 0; corner < corners; corner++) {
    addDrag(work, cell, corner, 1.0 / corners, residuals);
    for (let axis = 0; axis < 3; axis++)
      residuals[axis * space.stride + first + corner] = space.slopeOf(cell, corner)[axis];
  }
  const weight = work.weights.gradientWeight[cell] * space.volume[cell];
  for (let corner = 0; corner < corners; corner++)
    addDots(space.stride, -weight, space.slopeOf(cell, corner), residuals, work.row(first + corner, -1));

  for (let far = 0, side = cell * corners; far < corners; far++, side++) {
    const across = space.across[side];
    if (across < 0) continue;
    const overlap = (work.weights.jumpWeight[side] * space.area(side)) / first;
    for (let other = 0; other < corners; other++) {
      if (other == far) continue;
      const twin = space.cornerAt(across / corners, space.nodes[cell * corners + other]);
      for (let corner = 0; corner < corners; corner++) {
        const entry = corner == far ? 0 : corner == other ? 2 * overlap : overlap;
        work.row(first + corner, -1)[first + other] -= entry;
        work.row(first + corner, far)[first + twin] += entry;
      }
    }
  }
}

/** Adds a cell's rows to the matrix, and moves what multiplies a held velocity to the load. */
function scatterRows(work: FlowAssembly, cell: i32): void {
  const space = work.space;
  const matrix = work.matrix;
  const position = work.position;
  const value = matrix.value;
  const size = space.size;
  const functions = space.functions;
  for (let own = 0; own < functions; own++) {
    const row = space.unknownsOf(cell)[own];
    for (let entry = matrix.rowStart[row], end = matrix.rowStart[row + 1]; entry < end; entry++)
      position[matrix.column[entry]] = entry;
    for (let far = -1; far < space.corners; far++) {
      const across = far < 0 ? cell * space.corners : space.across[cell * space.corners + far];
      if (across < 0) continue;
      const columns = space.unknownsOf(across / space.corners);
      const entries = work.row(own, far);
      for (let other = 0; other < functions; other++) {
        const entry = entries[other];
        if (entry == 0) continue;
        if (columns[other] < size) value[position[columns[other]]] += entry;
        else work.load[row] -= entry * work.solution[columns[other]];
      }
    }
  }
}

/** Adds the rows of the cells from `first` to `last`. The method's θ is `symmetry`, and `consistency` is 1. */
export function assembleFlow(
  work: FlowAssembly,
  first: i32,
  last: i32,
  alike: f64,
  unlike: f64,
  consistency: f64,
  symmetry: f64,
): void {
  const space = work.space;
  for (let cell = first; cell < last; cell++) {
    memory.fill(changetype<usize>(work.rows), 0, 8 * space.functions * (space.corners + 1) * space.stride);
    addCellTerms(work, cell, alike, unlike);
    for (let far = 0; far < space.corners; far++)
      addSideTerms(work, cell * space.corners + far, consistency, symmetry);
    if (space.pressures > 1) addPressureTerms(work, cell);
    if (space.isRound) {
      addHoopStress(work, cell);
      addRoundDivergence(work, cell);
    }
    scatterRows(work, cell);
  }
}
