// Buckley and Leverett's displacement, with polymer after Pope, "The application of fractional flow theory to enhanced
// oil recovery" (1980). Times are in pore volumes. The exact figures follow from the tangents to the fractional flow.
import { waterflood, type WaterfloodResult } from "../index.js";
import { atMost, type Measurement, type Suite, within } from "./check.js";

const CELLS = 400;
const POROSITY = 0.25;
const TOLERANCE = 0.003;
/** Where and when the bank of oil is sampled: between the two fronts. */
const BANK = { x: 0.62, time: 0.3 };

interface Flood {
  name: string;
  /** What the rock adsorbs, in pore volumes of the injected solution. Undefined for water alone. */
  retention?: number;
  oilProduced: number;
  bank?: number;
  waterArrives: number;
}

const FLOODS: Flood[] = [
  { name: "water alone", oilProduced: 0.42837, waterArrives: 0.32915 },
  { name: "polymer", retention: 0, oilProduced: 0.52949, bank: 0.3843, waterArrives: 0.34057 },
  { name: "adsorbing polymer", retention: 0.1, oilProduced: 0.52949, bank: 0.40461, waterArrives: 0.33195 },
];

/** One pore volume of 1 m³ in 1 s. */
function run({ retention }: Flood, steps?: number): WaterfloodResult {
  const hasPolymer = retention !== undefined;
  return waterflood({
    domain: { size: [1], cells: [CELLS], thickness: 1 / POROSITY },
    rock: { permeability: 1e-9, porosity: POROSITY },
    oil: { viscosity: 0.02 },
    water: { viscosity: 0.001 },
    curves: { corey: { residualWater: 0.2, residualOil: 0.2, waterEndpoint: 0.3 } },
    polymer: hasPolymer
      ? {
          viscosity: { concentration: [0, 1], factor: [1, 5] },
          adsorption: {
            concentration: [0, 1],
            adsorbed: [0, (retention * POROSITY) / (1 - POROSITY) / 2000],
          },
          rockDensity: 2000,
        }
      : undefined,
    wells: [
      { name: "inlet", type: "injector", side: "xmin", waterRate: 1, polymer: Number(hasPolymer) },
      { name: "outlet", type: "producer", side: "xmax", pressure: 0 },
    ],
    time: { end: 1, steps },
    output: { times: [BANK.time] },
  });
}

function check(flood: Flood, steps?: number): Measurement[] {
  const { summary, snapshots, diagnostics, fields } = run(flood, steps);
  const name = `Buckley-Leverett, ${flood.name}${steps ? "" : ", chosen steps"}`;
  const bank = snapshots[0].waterSaturation[Math.floor(BANK.x * CELLS)];
  const beyond = Math.max(
    0,
    ...fields.waterSaturation.map((value) => Math.abs(value - 0.5) - 0.3),
    ...(fields.polymer ?? []).map((value) => value - 1),
  );
  return [
    within("analytic", `${name}: oil produced`, summary.oilProduced, flood.oilProduced, TOLERANCE),
    ...(flood.bank && steps
      ? [within("analytic", `${name}: saturation of the bank`, bank, flood.bank, TOLERANCE)]
      : []),
    // A first-order front is some cells wide, and its foot arrives first.
    ...(steps
      ? [
          within(
            "analytic",
            `${name}: breakthrough`,
            summary.wells.outlet.breakthrough ?? NaN,
            flood.waterArrives,
            0.015,
          ),
        ]
      : []),
    atMost("invariant", `${name}: mass balance`, diagnostics.massBalance, 1e-10),
    atMost("invariant", `${name}: beyond the bounds`, beyond, 1e-9),
  ];
}

export const polymerFlood: Suite = () =>
  FLOODS.flatMap((flood) => [() => check(flood, 5 * CELLS), () => check(flood)]);
