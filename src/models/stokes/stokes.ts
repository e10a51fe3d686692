import { Workspace } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import { siSchema } from "../../core/measures.js";
import type { RunControl } from "../../core/progress.js";
import { parseOptions } from "../../core/schema.js";
import { MeshGeometry } from "../../elements/geometry.js";
import { inertiaWarnings } from "../../elements/viscous/inertia.js";
import { ViscousFlow } from "../../elements/viscous/viscous-flow.js";
import { meshOf } from "../../mesh/mesh-domain.js";
import { locate } from "../../volumes/locate.js";
import { StokesMedium } from "./medium.js";
import { type StokesOptions, stokesSchema, type StokesSettings } from "./options.js";
import { fieldsOf, probeOf, summaryOf } from "./readout.js";
import type { StokesResult } from "./result.js";

function requireOwnKeys({ scheme, gradientPenalty, jumpPenalty }: StokesSettings["method"]): void {
  const [key] =
    Object.entries({ gradientPenalty, jumpPenalty }).find(([, value]) => value !== undefined) ?? [];
  if (key && scheme !== "dfve-p1-p1")
    throw new SiltflowError("bad-value", "Only the scheme dfve-p1-p1 has this.", { key: `method.${key}` });
}

/**
 * Steady creeping flow on triangles or tetrahedra, with Brinkman's drag where there is rock.
 *
 * @example
 * const slit = stokes({
 *   domain: { size: ["10 mm", "1 mm"], cells: [40, 16] },
 *   fluid: { viscosity: "1 cP" },
 *   boundary: { xmin: { pressure: "1 Pa" }, xmax: { pressure: 0 } },
 * });
 * slit.summary.outflow.xmax; // 8.3e-6 m³/s for each metre of depth
 */
export function stokes(options: StokesOptions, control: RunControl = {}): StokesResult {
  const settings = parseOptions(siSchema(stokesSchema), options);
  const { method, solver, boundary, output } = settings;
  requireOwnKeys(method);
  const mesh = meshOf(settings.domain);
  const { bounds } = mesh;
  const probed = output.probes.map((at, index) =>
    locate(mesh, bounds, undefined, at, `output.probes.${index}`),
  );
  const geometry = new MeshGeometry(new Workspace(), mesh);
  const flow = new ViscousFlow(geometry, boundary, {
    ...method,
    solver: solver.method,
    tolerance: solver.tolerance,
  });
  const medium = new StokesMedium(geometry, settings);
  const health = flow.solve(medium, control);

  const fields = fieldsOf(flow, medium.recentre());
  const summary = summaryOf(flow, medium, fields);
  const warnings = [...mesh.warnings, ...flow.warnings, ...inertiaWarnings(summary.reynolds ?? 0)];
  if (summary.speed.max === 0)
    warnings.push("Nothing moves the fluid: give a side a velocity, an inflow or another pressure.");
  return {
    model: "stokes",
    summary,
    series: { time: [] },
    probes: output.probes.map((at, index) => probeOf(mesh, fields, probed[index], at)),
    diagnostics: { cells: mesh.cellCount, ...health, massBalance: flow.massBalance() },
    warnings,
    grid: mesh,
    fields,
  };
}
