import { SiltflowError } from "../../core/errors.js";
import type { RunControl } from "../../core/progress.js";
import type { Material } from "../../solids/material.js";
import type { SuspensionSettings } from "./options.js";
import type { Vessel } from "./vessel.js";

export function vesselOf(settings: SuspensionSettings, _material: Material, _control: RunControl): Vessel {
  throw new SiltflowError("unsupported", `There is no scheme ${settings.method.scheme}.`, {
    key: "method.scheme",
  });
}
