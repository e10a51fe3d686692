import type { Grid } from "../../../mesh/grid.js";
import type { Carrier } from "./carrier.js";

export interface Seed {
  point: number[];
  cell: number;
}

/** One face of a cell, with the rate in m³/s that starts its way there. */
interface Gate {
  cell: number;
  axis: number;
  end: number;
  rate: number;
}

const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** The faces through which fluid enters the domain or leaves a source, in a flow times `sign`. */
function gatesOf({ geometry: { grid, faces }, flux, injection, extraction }: Carrier, sign: number): Gate[] {
  const fluxes = flux.map((values) => values.view());
  const leaving = (cell: number, axis: number, end: number): Gate => {
    const face = faces[axis].around(cell).lowerFace + end * faces[axis].stride;
    return { cell, axis, end, rate: sign * (2 * end - 1) * fluxes[axis][face] };
  };
  const gates = grid.sides.flatMap((side) =>
    Array.from(faces[side.axis].sideCells(side), (cell) =>
      leaving(cell, side.axis, (side.outward + 1) / 2),
    ).map((gate) => ({ ...gate, rate: -gate.rate })),
  );
  (sign > 0 ? injection : extraction).view().forEach((supplied, cell) => {
    if (supplied === 0) return;
    const exits = grid.sides
      .map(({ axis, outward }) => leaving(cell, axis, (outward + 1) / 2))
      .filter(({ rate }) => rate > 0);
    const total = exits.reduce((sum, { rate }) => sum + rate, 0);
    gates.push(...exits.map((gate) => ({ ...gate, rate: (gate.rate * supplied) / total })));
  });
  return gates.filter(({ rate }) => rate > 0);
}

/** `shares` say how far along each of the face's own axes. */
function seedOn(grid: Grid, { cell, axis, end }: Gate, shares: number[]): Seed {
  const point = grid.indicesOf(cell).map((index, along) => {
    const share = along === axis ? end : shares[along < axis ? along : along - 1];
    return (1 - share) * grid.edges[along][index] + share * grid.edges[along][index + 1];
  });
  return { point, cell };
}

/** Starts for streamlines that each carry the same rate. With no inflow, they lie along the domain's diagonal. */
export function spreadSeeds(carrier: Carrier, count: number, sign: number): Seed[] {
  const { grid } = carrier.geometry;
  const gates = gatesOf(carrier, sign);
  const shares = Array.from({ length: count }, (_, index) => (index + 0.5) / count);
  if (gates.length === 0) {
    const points = shares.map((share) =>
      grid.edges.map((edges, axis) => edges[0] + share * grid.extent(axis)),
    );
    return points
      .map((point) => ({ point, cell: grid.cellAt(point) ?? 0 }))
      .filter(({ cell }) => carrier.rock.active.view()[cell]);
  }
  const total = gates.reduce((sum, { rate }) => sum + rate, 0);
  let [gate, passed] = [0, 0];
  return shares.map((share, index) => {
    while (gate < gates.length - 1 && passed + gates[gate].rate < share * total) passed += gates[gate++].rate;
    return seedOn(grid, gates[gate], [
      Math.min(1, (share * total - passed) / gates[gate].rate),
      (0.5 + index * GOLDEN) % 1,
    ]);
  });
}
