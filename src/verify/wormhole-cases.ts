// What the two suites of acidizing share: a random core, the papers' closed boxes, and the laws that their runs must keep.
import { indexOfLargest, mean } from "../core/statistics.js";
import { acidizingSteps } from "../models/acidizing/acidizing.js";
import type { AcidizingOptions } from "../models/acidizing/options.js";
import type { AcidizingFields, AcidizingResult } from "../models/acidizing/result.js";
import { atMost, type Measurement } from "./check.js";

export const CORE = { length: 0.1, columns: 50, rows: 20, concentration: 4400 };

/** Park and Miller's numbers, with y fastest. */
function corePorosity(): Float64Array {
  const { columns, rows } = CORE;
  const porosity = new Float64Array(columns * rows);
  for (let at = 0, state = 1; at < porosity.length; at++) {
    state = (16807 * state) % 2147483647;
    porosity[Math.floor(at / rows) + columns * (at % rows)] = 0.05 + (0.3 * state) / 2147483647;
  }
  return porosity;
}

/** A limestone core of 10 cm by 4 cm, flooded evenly with strong acid. */
export function randomCore(velocity: number | number[]): AcidizingOptions {
  return {
    domain: { size: [CORE.length, 0.04], cells: [CORE.columns, CORE.rows] },
    rock: {
      porosity: corePorosity(),
      referencePorosity: 0.2,
      permeability: 1e-14,
      surfaceArea: 5000,
      density: 2710,
    },
    acid: { concentration: CORE.concentration },
    reaction: { surfaceRate: 2e-3, massTransfer: 1e-3, dissolvingPower: 0.05 },
    dispersion: { diffusion: 3.6e-9 },
    injection: { velocity, inlet: "even" },
  };
}

/** That with the papers' stages and upwind faces, in steps of a fiftieth of a pore volume, or a tenth of a second. */
export function randomCoreInStages(velocity: number): AcidizingOptions {
  return {
    ...randomCore(velocity),
    scheme: "staggered",
    method: { convection: "upwind", clip: CORE.concentration },
    time: { step: Math.max((0.02 * mean(corePorosity()) * CORE.length) / velocity, 0.1) },
  };
}

export interface SeededRock {
  porosity: Float64Array;
  permeability: Float64Array;
}

/** Uniform rock of porosity 0.2, but for some cells. */
export function seededRock(
  cells: number,
  permeability: number,
  seeds: [cell: number, porosity: number, permeability: number][],
): SeededRock {
  const rock = {
    porosity: new Float64Array(cells).fill(0.2),
    permeability: new Float64Array(cells).fill(permeability),
  };
  for (const [cell, ...values] of seeds) [rock.porosity[cell], rock.permeability[cell]] = values;
  return rock;
}

/** A closed square or cube, with acid into its first layer of cells and as much fluid out of its last. */
export function closedBox(
  side: number,
  cells: number[],
  rate: number,
): Pick<AcidizingOptions, "domain" | "outlet" | "sources"> {
  const width = side / cells[0];
  return {
    domain: { size: cells.map(() => side), cells },
    outlet: { closed: true },
    sources: {
      injection: { formula: `${rate} * (x < ${width})` },
      production: { formula: `${rate} * (x > ${side - width})` },
    },
  };
}

/** The papers' γ is for a unit of bulk volume. */
export const compressibilityOf = (storage: number, { porosity }: SeededRock): Float64Array =>
  porosity.map((own) => storage / own);

/** Runs a closed box, with the checks that every such run must pass. `watch` sees the fields after each step. */
export function runClosed(
  name: string,
  options: AcidizingOptions,
  { storage, pressure }: { storage: number; pressure: number },
  watch?: (step: number, fields: AcidizingFields) => void,
): { result: AcidizingResult; checks: Measurement[] } {
  const steps = acidizingSteps({ ...options, output: { times: [] } });
  let [next, faults] = [steps.next(), 0];
  for (let step = 1, before: Float64Array | undefined; !next.done; next = steps.next()) {
    const fields = next.value.fields();
    const earlier = before ?? fields.initialPorosity;
    fields.porosity.forEach((own, cell) => (faults += Number(!(own >= earlier[cell] && own < 1))));
    before = fields.porosity;
    watch?.(step++, fields);
  }
  const result = next.value;
  const opened = result.summary.porosity.final - result.summary.porosity.initial;
  const drained = storage * mean(result.fields.pressure.map((own) => pressure - own));
  const checks = [
    atMost("invariant", `${name}: cells whose porosity fell or reached 1`, faults, 0),
    atMost(
      "invariant",
      `${name}: the new pores against the fluid that pressure gave up`,
      Math.abs(drained / opened - 1),
      1e-6,
    ),
  ];
  if (options.scheme === "staggered") {
    const { initial, injected, produced, spent, held } = result.summary.acid;
    checks.push(
      atMost(
        "invariant",
        `${name}: balance of acid`,
        Math.abs((produced + spent + held) / (initial + injected) - 1),
        1e-8,
      ),
    );
  }
  return { result, checks };
}

/** How far the concentration has been outside 0 to that of the acid, as a share of that. */
export function boundsCheck(name: string, { diagnostics }: AcidizingResult, injected: number): Measurement {
  const { min, max } = diagnostics.bounds.concentration;
  const outside = Math.max(diagnostics.overshoot ?? 0, -min / injected, max / injected - 1);
  return atMost("invariant", `${name}: concentration outside its bounds`, outside, 1e-8);
}

export const largest = (values: ArrayLike<number>): number => values[indexOfLargest(values)];
