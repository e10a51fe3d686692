// Two-point fluxes on the faces normal to one axis of a tensor grid. A flux is a volume rate, positive along the axis.
import { F64s } from "../core/arrays";
import { add, addProduct, mul, sub } from "../core/lanes";

/**
 * The grid as one axis sees it: `outer` slabs of `count` layers of `inner` cells. Cell (slab, layer, i) is
 * (slab count + layer) inner + i, and its lower face is that plus slab inner. So on every axis the interior
 * faces of a slab, and the cells on either side of them, are unbroken runs.
 */
@unmanaged
export class Axis {
  inner: i32;
  count: i32;
  outer: i32;
  /** For each line of cells (slab inner + i), the product of the other axes' measures. */
  section: F64s;
  /** For each layer, the resistance from its centre to a face at unit mobility and section. */
  lowReach: F64s;
  highReach: F64s;


  @inline
  cell(slab: i32, layer: i32): i32 {
    return (slab * this.count + layer) * this.inner;
  }


  @inline
  face(slab: i32, layer: i32): i32 {
    return (slab * (this.count + 1) + layer) * this.inner;
  }
}

/** Half cells in series. A boundary face gets its one half cell, and a mobility of 0 closes a face. */
export function harmonicTransmissibility(axis: Axis, mobility: F64s, out: F64s): void {
  const inner = axis.inner;
  for (let slab = 0; slab < axis.outer; slab++) {
    const section = axis.section.from(slab * inner);
    for (let layer = 0; layer <= axis.count; layer++) {
      const cell = axis.cell(slab, layer);
      const face = axis.face(slab, layer);
      for (let i = 0; i < inner; i++) {
        // The magnitude, since a mobility of -0 would give a resistance of minus infinity.
        const before = layer > 0 ? axis.highReach[layer - 1] / abs(mobility[cell + i - inner]) : 0;
        const after = layer < axis.count ? axis.lowReach[layer] / abs(mobility[cell + i]) : 0;
        out[face + i] = section[i] / (before + after);
      }
    }
  }
}

/** out = the cell before each face times `before`, plus the cell after it times `after`. Weights are by layer. */
export function weighCellsOntoFaces(axis: Axis, cells: F64s, before: F64s, after: F64s, out: F64s): void {
  const inner = axis.inner;
  for (let slab = 0; slab < axis.outer; slab++) {
    for (let layer = 0; layer <= axis.count; layer++) {
      const cell = axis.cell(slab, layer);
      const face = axis.face(slab, layer);
      for (let i = 0; i < inner; i++) {
        const fromBefore = layer > 0 ? before[layer - 1] * cells[cell + i - inner] : 0;
        out[face + i] = fromBefore + (layer < axis.count ? after[layer] * cells[cell + i] : 0);
      }
    }
  }
}

/** out = each cell's lower face times `low`, plus its upper face times `high`. Weights are by layer. */
export function weighFacesOntoCells(axis: Axis, faces: F64s, low: F64s, high: F64s, out: F64s): void {
  const inner = axis.inner;
  for (let slab = 0; slab < axis.outer; slab++) {
    for (let layer = 0; layer < axis.count; layer++) {
      const cell = axis.cell(slab, layer);
      const face = axis.face(slab, layer);
      for (let i = 0; i < inner; i++)
        out[cell + i] = low[layer] * faces[face + i] + high[layer] * faces[face + i + inner];
    }
  }
}

/** Puts on each interior face the value of the cell before it, and `outside` on the boundary. */
export function cellsToUpperFaces(axis: Axis, cells: F64s, outside: f64, out: F64s): void {
  const inner = axis.inner;
  for (let slab = 0; slab < axis.outer; slab++) {
    const faces = out.from(axis.face(slab, 0));
    const last = axis.count * inner;
    for (let i = inner; i < last; i++) faces[i] = cells[axis.cell(slab, 0) + i - inner];
    for (let i = 0; i < inner; i++) faces[i] = faces[last + i] = outside;
  }
}

/** On interior faces, flux += transmissibility times the drop in `pressure`. */
export function addInteriorFlux(axis: Axis, transmissibility: F64s, pressure: F64s, flux: F64s): void {
  const run = (axis.count - 1) * axis.inner;
  for (let slab = 0; slab < axis.outer; slab++) {
    const before = pressure.from(axis.cell(slab, 0));
    const after = before.from(axis.inner);
    const link = transmissibility.from(axis.face(slab, 1));
    const out = flux.from(axis.face(slab, 1));
    for (let i = 0; i + 1 < run; i += 2) {
      out.setPair(i, addProduct(out.pair(i), link.pair(i), sub(before.pair(i), after.pair(i))));
    }
    if (run & 1) out[run - 1] += link[run - 1] * (before[run - 1] - after[run - 1]);
  }
}

/** balance -= what leaves each cell through its two faces. */
export function subtractOutflow(axis: Axis, flux: F64s, balance: F64s): void {
  const run = axis.count * axis.inner;
  for (let slab = 0; slab < axis.outer; slab++) {
    const low = flux.from(axis.face(slab, 0));
    const high = low.from(axis.inner);
    const out = balance.from(axis.cell(slab, 0));
    for (let i = 0; i + 1 < run; i += 2) out.setPair(i, add(out.pair(i), sub(low.pair(i), high.pair(i))));
    if (run & 1) out[run - 1] += low[run - 1] - high[run - 1];
  }
}

/** Copies the interior faces into a stencil's couplings to lower neighbours. */
export function facesToCouplings(axis: Axis, transmissibility: F64s, coupling: F64s): void {
  const bytes = (<usize>((axis.count - 1) * axis.inner)) << 3;
  for (let slab = 0; slab < axis.outer; slab++) {
    const source = transmissibility.from(axis.face(slab, 1));
    memory.copy(changetype<usize>(coupling.from(axis.cell(slab, 1))), changetype<usize>(source), bytes);
  }
}

/** out[i + nx (j + ny k)] = x[i] y[j] z[k]: volumes, areas and coordinates are all of this form. */
export function outerProduct(nx: i32, x: F64s, ny: i32, y: F64s, nz: i32, z: F64s, out: F64s): void {
  for (let row = 0; row < ny * nz; row++) {
    const factor = y[row % ny] * z[row / ny];
    const line = out.from(row * nx);
    for (let i = 0; i + 1 < nx; i += 2) line.setPair(i, mul(x.pair(i), f64x2.splat(factor)));
    if (nx & 1) line[nx - 1] = x[nx - 1] * factor;
  }
}
