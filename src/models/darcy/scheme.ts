// Which scheme a run uses and on what cells, and which of the options it can honour.
import { SiltflowError } from "../../core/errors.js";
import { isTensor } from "../../core/measures.js";
import { Grid } from "../../mesh/grid.js";
import { describeMesh, Mesh } from "../../mesh/mesh.js";
import { cellsOf, prismsOf, simplicesOf } from "../../mesh/mesh-domain.js";
import { Prisms } from "../../mesh/prisms.js";
import type { NonlinearLimits } from "../../solvers/nonlinear.js";
import type { DarcySettings } from "./options.js";

export type Scheme = NonNullable<DarcySettings["scheme"]>;
export type MeshScheme = Exclude<Scheme, "block-centred" | "quadratic-fve">;

export type Discretisation =
  | { scheme: "block-centred"; cells: Grid }
  | { scheme: "quadratic-fve"; cells: Prisms }
  | { scheme: MeshScheme; cells: Mesh };

const MESH_SCHEMES: Scheme[] = ["rt0-p0", "p0-p1", "rt0-multiplier"];

/** The options in use that only some schemes can honour, each with those schemes, the best first. */
function demandsOf(settings: DarcySettings): [key: string, schemes: Scheme[]][] {
  const { rock, fluid, time, nonlinear, sources, solver, initial } = settings;
  const inflow = Object.keys(settings.boundary).find((name) => settings.boundary[name]?.inflow !== undefined);
  const leak = sources.findIndex(({ leakance }) => leakance !== undefined);
  const { xy, xz, yz } = isTensor(rock.permeability) ? rock.permeability : ({} as Record<string, undefined>);
  const demands: [unknown, string, Scheme[]][] = [
    [xy || xz || yz, "rock.permeability", [...MESH_SCHEMES, "quadratic-fve"]],
    [rock.forchheimer, "rock.forchheimer", ["block-centred", "rt0-p0", "p0-p1"]],
    [fluid.barus, "fluid.barus", ["rt0-p0", "rt0-multiplier"]],
    [nonlinear.method === "picard", "nonlinear.method", MESH_SCHEMES],
    [["peaceman-rachford", "multigrid"].includes(nonlinear.method), "nonlinear.method", ["p0-p1"]],
    [settings.adapt, "adapt", ["rt0-p0", "rt0-multiplier"]],
    [time, "time", ["block-centred", "rt0-p0"]],
    [time?.scheme === "crank-nicolson", "time.scheme", ["block-centred"]],
    [leak >= 0, `sources.${leak}`, ["block-centred", "rt0-p0", "quadratic-fve"]],
    [inflow, `boundary.${inflow}.inflow`, ["block-centred", ...MESH_SCHEMES]],
    [rock.netToGross !== undefined, "rock.netToGross", ["block-centred"]],
    [rock.multipliers, "rock.multipliers", ["block-centred"]],
    [rock.active !== undefined, "rock.active", ["block-centred", ...MESH_SCHEMES]],
    [settings.faceRule === "midpoint", "faceRule", ["block-centred"]],
    [solver.method === "direct", "solver.method", MESH_SCHEMES],
    [settings.quadrature, "quadrature", [...MESH_SCHEMES, "quadratic-fve"]],
    [settings.dualCut, "dualCut", ["quadratic-fve"]],
    [initial?.velocity, "initial.velocity", ["block-centred", "rt0-p0", "p0-p1"]],
  ];
  return demands.flatMap(([isUsed, key, schemes]) => (isUsed ? [[key, schemes]] : []));
}

/** Pairs of options that no scheme takes together. */
function refuseClashes({ rock, fluid, time, nonlinear, sources, adapt }: DarcySettings): void {
  const leaks = sources.some(({ leakance }) => leakance !== undefined);
  const clashes: [unknown, string, string][] = [
    [fluid.barus && rock.forchheimer, "fluid.barus", "rock.forchheimer"],
    [fluid.barus && time, "fluid.barus", "time"],
    [fluid.barus && leaks, "fluid.barus", "a leakance"],
    [time && leaks, "time", "a leakance"],
    [time && adapt, "adapt", "time"],
    [time && nonlinear.method !== "newton", "nonlinear.method", "time"],
    [time?.scheme === "crank-nicolson" && rock.forchheimer, "time.scheme", "rock.forchheimer"],
  ];
  const [, key, other] = clashes.find(([isUsed]) => isUsed) ?? [];
  if (key) throw new SiltflowError("unsupported", `This cannot be used together with ${other}.`, { key });
}

export function discretise(settings: DarcySettings): Discretisation {
  refuseClashes(settings);
  const cells = cellsOf(settings.domain);
  const demands = demandsOf(settings);
  const usual: Scheme[] = [...(cells instanceof Grid ? (["block-centred"] as const) : []), ...MESH_SCHEMES];
  const unmet = (scheme: Scheme) => demands.find(([, schemes]) => !schemes.includes(scheme));
  const scheme = settings.scheme ?? usual.find((each) => !unmet(each)) ?? usual[0];
  const [key, able = []] = unmet(scheme) ?? [];
  if (key) {
    throw new SiltflowError("unsupported", `The scheme ${scheme} cannot take this.`, {
      key,
      hint: `It needs ${able.join(" or ")}${able.length === 1 && able[0] === "block-centred" ? ", on a grid" : ""}.`,
    });
  }
  const wrongCells = (needs: string): SiltflowError =>
    new SiltflowError("unsupported", `This needs ${needs}.`, { key: "scheme" });
  if (scheme === "block-centred") {
    if (cells instanceof Grid) return { scheme, cells };
    throw wrongCells("a straight grid");
  }
  if (scheme === "quadratic-fve") {
    if (cells instanceof Mesh || cells.dimension !== 3)
      throw wrongCells("a box with three axes, whose plan domain.map may bend");
    return { scheme, cells: cells instanceof Prisms ? cells : new Prisms(cells) };
  }
  if (cells instanceof Mesh) return { scheme, cells };
  const cause = settings.scheme ? "scheme" : (unmet("block-centred")?.[0] ?? "domain.map");
  const mesh = simplicesOf(cells instanceof Prisms ? cells : prismsOf(cells, { key: cause }));
  const warning = `The grid is split into ${describeMesh(mesh)}, as ${cause} needs. Say "domain.simplices: true" to ask for that.`;
  return { scheme, cells: new Mesh({ ...mesh, warnings: [warning] }) };
}

const METHOD_NAMES = {
  newton: "Newton's method",
  picard: "Picard's iteration",
  "peaceman-rachford": "The Peaceman-Rachford iteration",
  multigrid: "Nonlinear multigrid",
};

export function limitsOf({ method, tolerance, maxIterations }: DarcySettings["nonlinear"]): NonlinearLimits {
  const isQuick = method === "newton" || method === "multigrid";
  return {
    name: METHOD_NAMES[method],
    tolerance,
    maxIterations: maxIterations ?? (isQuick ? 100 : 10_000),
    hint:
      method === "newton"
        ? "Raise nonlinear.maxIterations or nonlinear.tolerance."
        : "Leave nonlinear.method out to use Newton's method.",
  };
}
