import * as z from "zod";
import { siMeasures } from "../../core/measures.js";
import { reportProgress, type RunControl } from "../../core/progress.js";
import { kinds } from "../../core/quantities.js";
import { missingKey, parseOptions, section } from "../../core/schema.js";
import type { Grid } from "../../mesh/grid.js";
import { Carrier } from "./flow/carrier.js";
import { timesOfFlight, traceStreamlines } from "./flow/paths.js";
import { carrierKeys, type CarrierSettings, seedsSchema } from "./options.js";
import type { Streamline } from "./result.js";

const directionSchema = () => z.enum(["downstream", "upstream"]);

const streamlineSchema = () =>
  section({
    ...carrierKeys(siMeasures),
    seeds: seedsSchema(siMeasures).prefault(20),
    direction: directionSchema().default("downstream"),
    duration: siMeasures.quantity(kinds.time, "positive").optional(),
  });

const flightSchema = () =>
  section({ ...carrierKeys(siMeasures), direction: directionSchema().default("upstream") });

export type StreamlineOptions = z.input<ReturnType<typeof streamlineSchema>>;
export type TimeOfFlightOptions = z.input<ReturnType<typeof flightSchema>>;

interface Traced {
  grid: Grid;
  warnings: string[];
}

const PARTICLE_BYTES = 100;
const SIGNS = { downstream: 1, upstream: -1 };

function carrierOf(settings: CarrierSettings, control: RunControl): Carrier {
  if (!settings.flow && !settings.velocity && !settings.fluid)
    throw missingKey("flow", "Or give velocity, or the keys of darcy.");
  return new Carrier(
    settings,
    () => PARTICLE_BYTES,
    (fraction) => reportProgress(control, "Solving for the flow", fraction),
  );
}

/**
 * The paths of the fluid in a steady flow, with the time along them. A flow that varies is taken at time 0.
 *
 * @example
 * const { lines } = streamlines({ flow: darcy(options), rock: { porosity: 0.25 }, seeds: [[10, 20]] });
 * lines[0].end; // "xmax"
 */
export function streamlines(
  options: StreamlineOptions,
  control: RunControl = {},
): Traced & { lines: Streamline[] } {
  const { seeds, direction, duration = Infinity, ...settings } = parseOptions(streamlineSchema(), options);
  const carrier = carrierOf(settings, control);
  const lines = traceStreamlines(carrier, seeds, SIGNS[direction] * duration, "seeds");
  return { grid: carrier.geometry.grid, lines, warnings: carrier.warnings() };
}

/**
 * For each cell, the time in s since the fluid at its centre entered, or with `direction: "downstream"` until it leaves.
 * It is infinite where the fluid stands still or goes round for ever, and 0 in inactive cells.
 *
 * @example
 * timeOfFlight({ flow: darcy(options), rock: { porosity: 0.25 } }).times; // Float64Array
 */
export function timeOfFlight(
  options: TimeOfFlightOptions,
  control: RunControl = {},
): Traced & { times: Float64Array } {
  const { direction, ...settings } = parseOptions(flightSchema(), options);
  const carrier = carrierOf(settings, control);
  const times = timesOfFlight(carrier, SIGNS[direction], (fraction) =>
    reportProgress(control, "Tracing", fraction),
  );
  return { grid: carrier.geometry.grid, times, warnings: carrier.warnings() };
}
