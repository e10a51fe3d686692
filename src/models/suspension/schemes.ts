import { SiltflowError } from "../../core/errors.js";
import type { RunControl } from "../../core/progress.js";
import type { Material } from "../../solids/material.js";
import { Channel } from "./channel/channel.js";
import { channelMethodKeys } from "./channel/options.js";
import { MeshVessel } from "./mesh/mesh-vessel.js";
import type { SuspensionSettings } from "./options.js";
import type { Vessel } from "./vessel.js";

export function vesselOf(settings: SuspensionSettings, material: Material, control: RunControl): Vessel {
  const { scheme, ...others } = settings.method;
  const isChannel = scheme === "multiresolution" || scheme === "godunov";
  for (const [key, value] of Object.entries(others)) {
    const ofChannel = key in channelMethodKeys();
    if (value === undefined || (ofChannel ? isChannel : scheme === "dfve-centred")) continue;
    const owners = ofChannel ? "schemes multiresolution and godunov" : "scheme dfve-centred";
    throw new SiltflowError("bad-value", `This belongs to the ${owners}.`, { key: `method.${key}` });
  }
  return isChannel ? new Channel(settings, material, control) : new MeshVessel(settings, material, control);
}
