import { SiltflowError } from "../core/errors.js";
import { reportProgress, type RunControl } from "../core/progress.js";
import type { Result } from "../core/result.js";
import { quote, suggest } from "../core/text.js";
import { brinkmanTwoPhase } from "./brinkman-two-phase.js";
import { characteristicDisplacement } from "./characteristic-displacement.js";
import type { Check, Suite } from "./check.js";
import { chemicalFlood } from "./chemical-flood.js";
import { consolidation } from "./consolidation.js";
import { darcyExact } from "./darcy-exact.js";
import { dfveSedimentation } from "./dfve-sedimentation.js";
import { dfveStokes } from "./dfve-stokes.js";
import { estuaryDg } from "./estuary-dg.js";
import { estuaryExact } from "./estuary-exact.js";
import { forchheimerBlockCentred } from "./forchheimer-block-centred.js";
import { forchheimerMultigrid } from "./forchheimer-multigrid.js";
import { forchheimerPicard } from "./forchheimer-picard.js";
import { hdgStokesDarcy } from "./hdg-stokes-darcy.js";
import { lammCharacteristic } from "./lamm-characteristic.js";
import { lammInverse } from "./lamm-inverse.js";
import { multiresolutionSettling } from "./multiresolution-settling.js";
import { oilMigration } from "./oil-migration.js";
import { parabolicBlockCentred } from "./parabolic-block-centred.js";
import { polymerFlood } from "./polymer-flood.js";
import { pressureDependentDarcy } from "./pressure-dependent-darcy.js";
import { quadraticFve } from "./quadratic-fve.js";
import { settlingExact } from "./settling-exact.js";
import { stokesExact } from "./stokes-exact.js";
import { suspensionExact } from "./suspension-exact.js";
import { thermalWormhole } from "./thermal-wormhole.js";
import { thickenerExact } from "./thickener-exact.js";
import { upwindFve } from "./upwind-fve.js";
import { wormhole } from "./wormhole.js";

export type { Basis, Check } from "./check.js";

const SUITES: Record<string, Suite> = {
  "darcy-exact": darcyExact,
  "parabolic-block-centred": parabolicBlockCentred,
  "forchheimer-block-centred": forchheimerBlockCentred,
  "forchheimer-picard": forchheimerPicard,
  "forchheimer-multigrid": forchheimerMultigrid,
  "pressure-dependent-darcy": pressureDependentDarcy,
  "quadratic-fve": quadraticFve,
  "upwind-fve": upwindFve,
  "characteristic-displacement": characteristicDisplacement,
  "chemical-flood": (full) => [...chemicalFlood(full), ...polymerFlood(full)],
  wormhole,
  "thermal-wormhole": thermalWormhole,
  "stokes-exact": stokesExact,
  "dfve-stokes": dfveStokes,
  "brinkman-two-phase": brinkmanTwoPhase,
  "oil-migration": oilMigration,
  "hdg-stokes-darcy": hdgStokesDarcy,
  "settling-exact": settlingExact,
  "thickener-exact": thickenerExact,
  consolidation,
  "suspension-exact": suspensionExact,
  "dfve-sedimentation": dfveSedimentation,
  "estuary-exact": estuaryExact,
  "estuary-dg": estuaryDg,
  "multiresolution-settling": multiresolutionSettling,
  "lamm-characteristic": lammCharacteristic,
  "lamm-inverse": lammInverse,
};

export const suiteNames: readonly string[] = Object.keys(SUITES);

export interface Verification extends Result<{ passed: number; failed: number }> {
  checks: Check[];
}

/** Reruns one verification suite, or all. `full` adds the papers' large sizes. */
export function verify(
  { suite, full = false }: { suite?: string; full?: boolean } = {},
  control: RunControl = {},
): Verification {
  if (suite !== undefined && !suiteNames.includes(suite)) {
    throw new SiltflowError("bad-value", `There is no suite ${quote(suite)}.`, {
      hint: suggest(suite, suiteNames),
    });
  }
  const checks = (suite === undefined ? suiteNames : [suite]).flatMap((name) =>
    SUITES[name](full).flatMap((task, index, tasks) => {
      reportProgress(control, name, index / tasks.length);
      return task().map((each): Check => ({
        suite: name,
        ...each,
        pass: Math.abs(each.measured - each.expected) <= each.tolerance,
      }));
    }),
  );
  const passed = checks.filter(({ pass }) => pass).length;
  return {
    model: "verify",
    summary: { passed, failed: checks.length - passed },
    series: { time: [] },
    diagnostics: {},
    warnings: [],
    checks,
  };
}
