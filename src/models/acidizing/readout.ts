// Copies of a specimen's fields, for users.
import type { F64s } from "../../../bindings/workspace.js";
import { byAxis } from "../../mesh/grid.js";
import type { Cells } from "./cells.js";
import type { AcidizingFields, AcidizingSnapshot } from "./result.js";
import type { Specimen } from "./specimen.js";

function porosityOf({ cells, rock }: Specimen, solid: F64s): Float64Array {
  return cells.space.scratch((scope) => {
    const porosity = rock.complement(solid, scope.f64(cells.size));
    // Some solid is always left, though it may be too little to show in 1 - solid.
    scope.kernels.clampBetween(cells.size, 0, 1 - Number.EPSILON / 2, porosity);
    return cells.read(porosity);
  });
}

export function snapshotOf(specimen: Specimen): AcidizingSnapshot {
  const { cells, rock, flow, concentration, temperature, heat } = specimen;
  return {
    porosity: porosityOf(specimen, rock.solid),
    concentration: cells.read(concentration),
    pressure: cells.read(flow.pressure, flow.datum),
    ...(heat && { temperature: cells.read(temperature) }),
  };
}

function velocitiesOf({ cells, flow }: Specimen): Float64Array[] {
  const { box, links, count } = cells;
  const { axes } = flow.velocities();
  const own = box.edges.map((_, axis) => {
    const at = links.findIndex((each) => each.axis === axis);
    return at < 0 ? new Float64Array(count) : cells.read(axes[at]);
  });
  if (!cells.isWell) return own;
  const [[outward, round], [rings, sectors], angles] = [own, box.shape, box.centres(1)];
  for (let cell = 0; cell < count; cell++) {
    const angle = angles[Math.floor(cell / rings) % sectors];
    const [cosine, sine] = [Math.cos(angle), Math.sin(angle)];
    [outward[cell], round[cell]] = [
      cosine * outward[cell] - sine * round[cell],
      sine * outward[cell] + cosine * round[cell],
    ];
  }
  return own;
}

/** Faces count like cells, with one more along their axis. */
function fluxAlong({ cells, flow }: Specimen, axis: number): Float64Array {
  const { box, count, links } = cells;
  const stride = box.shape.slice(0, axis).reduce((product, length) => product * length, 1);
  const span = stride * box.shape[axis];
  const faces = new Float64Array(count + count / box.shape[axis]);
  const lower = links.find((each) => each.axis === axis)?.flux.view();
  const [inlet, outlet] = [flow.inletFlux.view(), flow.outletFlux.view()];
  for (let cell = 0, face = 0; lower && cell < count; cell += span, face += span + stride) {
    faces.set(lower.subarray(cell, cell + span), face);
    if (axis === 0) [faces[face], faces[face + span]] = [inlet[cell], outlet[cell + span - 1]];
  }
  return faces;
}

export function fieldsOf(specimen: Specimen): AcidizingFields {
  const { cells, rock } = specimen;
  const velocities = velocitiesOf(specimen);
  return {
    ...snapshotOf(specimen),
    initialPorosity: porosityOf(specimen, rock.initialSolid),
    permeability: cells.space.scratch((scope) =>
      cells.read(rock.permeability(rock.solid, scope.f64(cells.size))),
    ),
    velocity: byAxis(cells.box, (axis) => velocities[axis]),
    ...(!cells.isWell && { flux: byAxis(cells.box, (axis) => fluxAlong(specimen, axis)) }),
    active: new Uint8Array(cells.mask.view().subarray(0, cells.count)),
  };
}

/** From the inlet to the far side of the furthest cell that has lost half of its mineral, in m. */
export function penetrationOf({ box, count }: Cells, solid: F64s, initialSolid: F64s): number {
  const [[length], [edges], now, before] = [box.shape, box.edges, solid.view(), initialSolid.view()];
  let layers = 0;
  for (let cell = 0; cell < count; cell++)
    if (now[cell] <= before[cell] / 2) layers = Math.max(layers, 1 + (cell % length));
  return edges[layers] - edges[0];
}
