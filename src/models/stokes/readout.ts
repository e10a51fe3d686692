// Copies a solved flow out of Wasm memory.
import type { F64s } from "../../../bindings/workspace.js";
import type { ByAxis } from "../../core/measures.js";
import { magnitudeOf } from "../../core/presentation.js";
import type { Components } from "../../elements/fields.js";
import type { ViscousFlow } from "../../elements/viscous/viscous-flow.js";
import { byAxis } from "../../mesh/grid.js";
import type { Mesh } from "../../mesh/mesh.js";
import { permeabilityFields } from "../../mesh/permeability.js";
import { difference, dot } from "../../mesh/simplex.js";
import type { StokesMedium } from "./medium.js";
import type { StokesFields, StokesResult, StokesSummary } from "./result.js";

/** A point this near a facet, as a share of the cell, is on it. */
const TOUCHING = 1e-9;

export function fieldsOf(flow: ViscousFlow, medium: StokesMedium): StokesFields {
  const { geometry } = flow;
  const { mesh, dimension } = geometry;
  const pressure = geometry.readLinear(flow.pressure);
  const flows = flow.sideFlow.map((part) => part.view());
  const facetFlux = new Float64Array(mesh.facetCount).map((_, facet) => {
    const cell = mesh.facetCells[2 * facet];
    return flows[mesh.cellFacets.indexOf(facet, cell * (dimension + 1)) % (dimension + 1)][cell];
  });
  return {
    pressure: pressure.mean,
    pressureGradient: byAxis(mesh, (axis) => pressure.gradient[axis]),
    ...flow.readVelocity(),
    facetFlux,
    viscosity: medium.fluid.viscosity.constant().read(),
    ...(medium.permeability && { permeability: permeabilityFields(medium.permeability, 0) }),
  };
}

/** The cells that touch a point of that one. */
function cellsTouching(mesh: Mesh, cell: number, point: number[]): number[] {
  const corners = mesh.dimension + 1;
  const weights = mesh.weightsAt(cell, point);
  const nearest = mesh.cells[cell * corners + weights.indexOf(Math.max(...weights))];
  const found = [cell];
  for (let at = mesh.cells.indexOf(nearest); at >= 0; at = mesh.cells.indexOf(nearest, at + 1)) {
    const other = Math.floor(at / corners);
    if (other !== cell && mesh.weightsAt(other, point).every((weight) => weight > -TOUCHING))
      found.push(other);
  }
  return found;
}

export function probeOf(
  mesh: Mesh,
  fields: StokesFields,
  cell: number,
  at: number[],
): StokesResult["probes"][number] {
  const cells = cellsTouching(mesh, cell, at);
  const valueOf = (values: Float64Array, gradient: ByAxis<Float64Array>): number =>
    cells.reduce((total, own) => {
      const slope = Object.values(gradient).map((part) => part[own]);
      return total + (values[own] + dot(slope, difference(at, mesh.centreOf(own)))) / cells.length;
    }, 0);
  const gradients = Object.values(fields.velocityGradient);
  return {
    at,
    pressure: valueOf(fields.pressure, fields.pressureGradient),
    velocity: Object.values(fields.velocity).map((part, axis) => valueOf(part, gradients[axis])),
  };
}

function rangeOf(values: Float64Array, volume: Float64Array): StokesSummary["pressure"] {
  let [min, max, amount, total] = [Infinity, -Infinity, 0, 0];
  values.forEach((value, cell) => {
    [min, max] = [Math.min(min, value), Math.max(max, value)];
    amount += value * volume[cell];
    total += volume[cell];
  });
  return { min, max, mean: amount / total };
}

function reynoldsOf(flow: ViscousFlow, fields: StokesFields, speed: Float64Array, density: F64s): number {
  const { mesh } = flow.geometry;
  const wetted = flow.layout.bounding.reduce((total, { area }) => total + area, 0);
  const diameter = (4 * mesh.measure * mesh.thickness) / wetted;
  return density.view().reduce((most, own, cell) => {
    const length = Math.min(diameter, Math.sqrt(fields.permeability?.x[cell] || Infinity));
    return Math.max(most, (own * speed[cell] * length) / fields.viscosity[cell]);
  }, 0);
}

function dragOn({ geometry, velocity }: ViscousFlow, drag: Components): number[] {
  const { space, count, volume } = geometry;
  return space.scratch((scope) => {
    const force = geometry.vector(scope);
    for (const atCorner of velocity) geometry.addTimes(1 / velocity.length, drag, atCorner, force);
    return force.parts.map((part) => space.kernels.dot(count, volume, part));
  });
}

export function summaryOf(flow: ViscousFlow, medium: StokesMedium, fields: StokesFields): StokesSummary {
  const readings = flow.boundaries();
  const byName = <Value>(pick: (reading: (typeof readings)[number]) => Value): Record<string, Value> =>
    Object.fromEntries(readings.map((reading) => [reading.name, pick(reading)]));
  const [volume, speed] = [flow.geometry.volume.read(), magnitudeOf(fields.velocity)];
  const { max, mean } = rangeOf(speed, volume);
  return {
    outflow: byName(({ outflow }) => outflow),
    entering: byName(({ entering }) => entering),
    force: byName(({ force }) => force),
    ...(medium.drag && { rockForce: dragOn(flow, medium.drag) }),
    boundaryPressure: byName(({ pressure }) => pressure),
    pressure: rangeOf(fields.pressure, volume),
    speed: { max, mean },
    ...(medium.density && { reynolds: reynoldsOf(flow, fields, speed, medium.density.constant()) }),
  };
}
