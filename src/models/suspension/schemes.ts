import { SiltflowError } from "../../core/errors.js";
import type { RunControl } from "../../core/progress.js";
import type { Material } from "../../solids/material.js";
import { Channel } from "./channel/channel.js";
import { type ChannelMethod, channelMethodKeys } from "./channel/options.js";
import { MeshVessel } from "./mesh/mesh-vessel.js";
import type { SuspensionSettings } from "./options.js";
import type { Vessel } from "./vessel.js";

export function vesselOf(settings: SuspensionSettings, material: Material, control: RunControl): Vessel {
  const { method } = settings;
  if (method.scheme === "multiresolution" || method.scheme === "godunov")
    return new Channel(settings, material, control);
  const keys = Object.keys(channelMethodKeys()) as (keyof ChannelMethod)[];
  const stray = keys.find((key) => method[key] !== undefined);
  if (!stray) return new MeshVessel(settings, material, control);
  throw new SiltflowError("bad-value", "This belongs to the schemes multiresolution and godunov.", {
    key: `method.${stray}`,
  });
}
