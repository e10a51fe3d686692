import { siSchema } from "../../core/measures.js";
import { type RunControl, runToEnd } from "../../core/progress.js";
import { missingKey, parseOptions } from "../../core/schema.js";
import { Grid } from "../../mesh/grid.js";
import { cellsOf } from "../../mesh/mesh-domain.js";
import { BrinkmanFlood } from "./brinkman/flood.js";
import { refuseGridKeys, refuseMeshKeys, trianglesOf } from "./brinkman/refusals.js";
import type { BrinkmanFloodResult, BrinkmanFloodStep } from "./brinkman/result.js";
import { GridFlood } from "./grid-flood.js";
import {
  type AnyFloodOptions,
  type BrinkmanFloodOptions,
  type WaterfloodOptions,
  waterfloodSchema,
} from "./options.js";
import type { WaterfloodResult, WaterfloodStep } from "./result.js";
import { badEntry } from "./tables.js";

type AnyResult = WaterfloodResult | BrinkmanFloodResult;
type AnySteps = Generator<WaterfloodStep | BrinkmanFloodStep, AnyResult, void>;

/**
 * Oil displaced by water or polymer, from time 0 to the end: between wells on a grid, or with Brinkman flow between
 * the boundaries of a mesh of triangles. If a step cannot be taken, the error's `partial` holds the result up to it.
 *
 * @example
 * const { mD, cP, bar, day } = units;
 * const flood = waterflood({
 *   domain: grid({ size: [200, 200], cells: [40, 40], thickness: 10 }),
 *   rock: { permeability: 200 * mD, porosity: 0.2 },
 *   oil: { viscosity: 5 * cP },
 *   water: { viscosity: 1 * cP },
 *   curves: { corey: { residualWater: 0.2, residualOil: 0.2 } },
 *   wells: [
 *     { name: "I", type: "injector", at: [0, 0], waterRate: 80 / day },
 *     { name: "P", type: "producer", at: [200, 200], pressure: 100 * bar },
 *   ],
 *   time: { end: 1000 * day },
 * });
 * flood.summary.recovery;
 */
export function waterflood(options: BrinkmanFloodOptions, control?: RunControl): BrinkmanFloodResult;
export function waterflood(options: WaterfloodOptions, control?: RunControl): WaterfloodResult;
export function waterflood(options: AnyFloodOptions, control?: RunControl): AnyResult;
export function waterflood(options: AnyFloodOptions, control: RunControl = {}): AnyResult {
  return runToEnd(waterfloodSteps(options, control));
}

/**
 * A waterflood as an iterator, which yields after every step and returns the result at the end.
 *
 * @example
 * for (const { time, waterCut } of waterfloodSteps(options)) if (waterCut > 0.95) break;
 */
export function waterfloodSteps(
  options: BrinkmanFloodOptions,
  control?: RunControl,
): Generator<BrinkmanFloodStep, BrinkmanFloodResult, void>;
export function waterfloodSteps(
  options: WaterfloodOptions,
  control?: RunControl,
): Generator<WaterfloodStep, WaterfloodResult, void>;
export function waterfloodSteps(options: AnyFloodOptions, control?: RunControl): AnySteps;
export function waterfloodSteps(options: AnyFloodOptions, control: RunControl = {}): AnySteps {
  const settings = parseOptions(siSchema(waterfloodSchema), options);
  if (settings.deck)
    throw badEntry("deck", "A model reads no files.", "Read it with readWaterflood, or give it to runCase.");
  if (!settings.domain) throw missingKey("domain");
  const cells = cellsOf(settings.domain);
  if (cells instanceof Grid) {
    refuseMeshKeys(settings);
    return new GridFlood(cells, settings, control).steps();
  }
  const mesh = trianglesOf(cells);
  refuseGridKeys(settings);
  return new BrinkmanFlood(mesh, settings, control).steps();
}
