import { SiltflowError } from "../../core/errors.js";
import type { RunControl } from "../../core/progress.js";
import type { Material } from "../../solids/material.js";
import { Channel } from "./channel/channel.js";
import type { SuspensionSettings } from "./options.js";
import type { Vessel } from "./vessel.js";

export function vesselOf(settings: SuspensionSettings, material: Material, control: RunControl): Vessel {
  const { scheme } = settings.method;
  if (scheme === "multiresolution" || scheme === "godunov") return new Channel(settings, material, control);
  throw new SiltflowError("unsupported", `There is no scheme ${settings.method.scheme}.`, {
    key: "method.scheme",
  });
}
