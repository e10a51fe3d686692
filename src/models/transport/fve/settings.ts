import { SiltflowError } from "../../../core/errors.js";
import { keysOf, refuseGiven, type TransportSettings } from "../options.js";

/** The coefficient of diffusion in m²/s, having refused all the keys that the scheme's equation has no place for. */
export function checkedDiffusion(settings: TransportSettings): number {
  const { rock, dispersion, solute, boundary, sources, output } = settings;
  const unused = Object.assign(
    keysOf("", settings, "velocity", "flow", "fluid", "gravity", "bodyForce"),
    keysOf("rock", rock, ...(Object.keys(rock) as (keyof typeof rock)[])),
    keysOf("dispersion", dispersion, "longitudinal", "transverse", "vertical"),
    keysOf("solute", solute, "decay", "halfLife", "sorption"),
    keysOf("output", output, "streamlines", "timeOfFlight"),
    { sources: sources[0] },
    ...Object.entries(boundary).map(([name, side]) =>
      keysOf(`boundary.${name}`, side, "pressure", "flux", "inflow"),
    ),
  );
  refuseGiven(
    unused,
    "The scheme upwind-fve cannot take this.",
    "Its equation is made of flux, reaction and dispersion.diffusion alone.",
  );
  const { diffusion = 0 } = dispersion;
  if (typeof diffusion === "number" && diffusion >= 0) return diffusion;
  throw new SiltflowError("bad-value", "For upwind-fve this must be one value, zero or more.", {
    key: "dispersion.diffusion",
  });
}

/** The length of the steps, if the user has set it. */
export function equalStep({ end, steps, step, maxStep }: TransportSettings["time"]): number | undefined {
  if ([steps, step, maxStep].filter(Boolean).length > 1)
    throw new SiltflowError("bad-value", "Give only one of steps, step and maxStep.", { key: "time" });
  return steps ? end / steps : step;
}
