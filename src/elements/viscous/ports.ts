// Openings with a given inflow. Each has one pressure, which is found by superposing the flows that a unit of it drives.
import type { F64s } from "../../../bindings/workspace.js";
import { FactoredMatrix } from "../../solvers/direct/factored-matrix.js";
import { loadMatrix } from "../../solvers/sparse-matrix.js";
import type { BoundaryLayout } from "./layout.js";
import type { SideData, SideVectors } from "./side-data.js";
import type { FlowSystem } from "./system.js";

/**
 * Adds to a solution x, and to the system's load and the `tractions`, the pressures that give the ports their rates.
 * In a closed basin the first port stays at 0, and has its rate because the rates balance.
 */
export function drivePorts(
  system: FlowSystem,
  layout: BoundaryLayout,
  data: SideData,
  tractions: SideVectors,
  x: F64s,
  solve: (b: F64s, x: F64s) => void,
): void {
  const { combine, copy, dot } = system.space.kernels;
  const { size, total } = system.sizes;
  const hasLevel = [...data.isOpen];
  const ports = layout.ports.filter(({ first }) => {
    const { basin } = layout.bounding[first];
    return hasLevel[basin] || !(hasLevel[basin] = true);
  });
  if (ports.length === 0) return;
  const push = (into: SideVectors, port: number, pressure: number): SideVectors => {
    layout
      .sidesOf(ports[port])
      .forEach(({ normal }, at) => data.add(into, ports[port].first + at, normal, () => -pressure));
    return into;
  };
  system.space.scratch((scope) => {
    // Dotted with a velocity, the load of a unit of pressure gives the inflow.
    const loads = ports.map((_, port) => system.addTractions(push(data.blank(), port, 1), scope.f64(total)));
    const b = scope.f64(size);
    const responses = loads.map((load) => {
      const response = scope.f64(size);
      copy(size, load, b);
      solve(b, response);
      return response;
    });
    const pairs = ports.flatMap((_, row) => ports.map((_, column) => [row, column]));
    const conductance = {
      size: ports.length,
      rows: pairs.map(([row]) => row),
      columns: pairs.map(([, column]) => column),
      values: pairs.map(([row, column]) => dot(size, loads[row], responses[column])),
    };
    const lacking = ports.map(({ given }, port) => (given.inflow ?? 0) - dot(size, loads[port], x));
    // A solver of its own would be a Wasm instance of its own, which costs far more than so small a solve.
    const factored = new FactoredMatrix(scope, loadMatrix(scope, conductance));
    const pressures = scope.f64(ports.length);
    factored.factor(["lu"]);
    factored.solve(scope.f64From(lacking), pressures, scope.f64(ports.length));
    pressures.read().forEach((pressure, port) => {
      combine(size, 1, x, pressure, responses[port], x);
      combine(total, 1, system.load, pressure, loads[port], system.load);
      push(tractions, port, pressure);
    });
  });
}
