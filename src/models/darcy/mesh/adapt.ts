import { SiltflowError } from "../../../core/errors.js";
import { reportProgress, type RunControl } from "../../../core/progress.js";
import { formatCount, formatNumber } from "../../../core/text.js";
import { Mesh } from "../../../mesh/mesh.js";
import { refineMesh } from "../../../mesh/refine.js";
import { extentOf } from "../../../mesh/simplex.js";
import type { DarcySettings } from "../options.js";
import { resultOf, solveSteady } from "../problem.js";
import type { AdaptiveLevel, DarcyResult } from "../result.js";
import type { MeshScheme } from "../scheme.js";
import { MeshProblem } from "./problem.js";

/** Where two pressures meet the indicator never falls, so cells below this share of the domain's width are let be. */
const SMALLEST_CELL = 1e-7;

/** Solves, refines the cells whose indicators are largest, and solves again. */
export function solveAdaptively(
  settings: DarcySettings,
  { cells: most, tolerance, share }: NonNullable<DarcySettings["adapt"]>,
  { cells: start, scheme }: { cells: Mesh; scheme: MeshScheme },
  control: RunControl,
): DarcyResult {
  if (start.dimension !== 2)
    throw new SiltflowError("unsupported", "Only a 2D mesh can be adapted.", { key: "adapt" });
  const leastArea = (SMALLEST_CELL * extentOf(start.bounds)) ** 2;
  const levels: AdaptiveLevel[] = [];
  // Lists of values are by the first mesh's cells, or by those that it was cut from.
  for (let mesh = new Mesh({ ...start, original: undefined }); ;) {
    const { original } = start;
    const older = original && {
      count: original.count,
      cell: mesh.original?.cell.map((cell) => original.cell[cell]) ?? original.cell,
    };
    const problem = new MeshProblem(settings, mesh, scheme, older);
    const done = Math.log(mesh.cellCount / start.cellCount) / Math.log(most / start.cellCount) || 0;
    const health = solveSteady(problem, () => reportProgress(control, "Adapting the mesh", done));
    const { indicators, range } = problem.estimate();
    const estimate = Math.sqrt(indicators.reduce((sum, each) => sum + each * each, 0));
    levels.push({ cells: mesh.cellCount, unknowns: health.unknowns ?? 0, estimate });

    const eligible = indicators.map((each, cell) => (mesh.measureOf(cell) > leastArea ? each : 0));
    const largest = eligible.reduce((top, each) => Math.max(top, each));
    const isMet = estimate <= (tolerance ?? 0) * range;
    if (isMet || largest === 0 || mesh.cellCount >= most) {
      const result = resultOf(problem, health);
      if (!isMet && tolerance !== undefined)
        result.warnings.push(
          `At ${formatCount(mesh.cellCount, "cell")} the estimate is ${formatNumber(estimate / range, 2)} of the range of the pressure, above adapt.tolerance. Raise adapt.cells.`,
        );
      return {
        ...result,
        diagnostics: { ...result.diagnostics, levels },
        fields: { ...result.fields, errorIndicator: indicators },
      };
    }
    mesh = refineMesh(
      mesh,
      [...eligible.keys()].filter((cell) => eligible[cell] >= share * largest),
    );
  }
}
