import type { RunControl } from "../../core/progress.js";
import type { Material } from "../../solids/material.js";
import { MeshVessel } from "./mesh/mesh-vessel.js";
import type { SuspensionSettings } from "./options.js";
import type { Vessel } from "./vessel.js";

export function vesselOf(settings: SuspensionSettings, material: Material, control: RunControl): Vessel {
  return new MeshVessel(settings, material, control);
}
