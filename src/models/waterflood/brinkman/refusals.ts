// Grids and meshes share one set of keys. Each refuses those that only the other can honour.
import { SiltflowError } from "../../../core/errors.js";
import type { Mesh } from "../../../mesh/mesh.js";
import { simplicesOf } from "../../../mesh/mesh-domain.js";
import { Prisms } from "../../../mesh/prisms.js";
import type { WaterfloodSettings } from "../options.js";

const INCOMPRESSIBLE = "Nothing is compressible there.";
const BY_FORMULA = "Give initial.waterSaturation as a formula of the height.";
const DIRECT = "The flow is solved directly there.";

/** With a hint for each. */
const GRID_KEYS: Record<string, string | undefined> = {
  wells: "Give a rate or a pressure under boundary, for a side or a hole of the mesh.",
  schedule: "Give the boundary's flux or pressure as a formula of t.",
  polymer: undefined,
  "rock.active": "Leave those cells out of the mesh, as a hole.",
  "rock.netToGross": "Multiply the porosity and the permeability by it.",
  "rock.poreMultiplier": "Multiply the porosity by it.",
  "rock.multipliers": "Draw a zone of lower permeability.",
  "rock.level": "For a layer that dips, give gravity as a vector in its plane.",
  "rock.compressibility": INCOMPRESSIBLE,
  "rock.referencePressure": INCOMPRESSIBLE,
  "initial.pressure": `${INCOMPRESSIBLE} A boundary's pressure sets the level.`,
  "initial.polymer": undefined,
  "initial.datum": BY_FORMULA,
  "initial.contact": BY_FORMULA,
  "initial.contactCapillaryPressure": BY_FORMULA,
  "initial.slices": BY_FORMULA,
  "solver.tolerance": DIRECT,
  "solver.maxIterations": DIRECT,
  ...Object.fromEntries(
    ["oil", "water"].flatMap((liquid) =>
      ["table", "compressibility", "viscosibility", "referencePressure"].map((key) => [
        `${liquid}.${key}`,
        "Give one viscosity and volume factor: they do not follow the pressure there.",
      ]),
    ),
  ),
};
/** For these, 0 says only what is true anyway. */
const MAY_BE_ZERO = /(ibility|polymer)$/;
const MESH_KEYS = ["boundary", "brinkman", "method", "time.flowStep"];

function isGiven(settings: object, key: string): boolean {
  const value = key
    .split(".")
    .reduce<unknown>((map, step) => (map as Record<string, unknown>)?.[step], settings);
  if (Array.isArray(value)) return value.length > 0;
  return value !== undefined && !(value === 0 && MAY_BE_ZERO.test(key));
}

export const needsGrid = (key: string, hint?: string): SiltflowError =>
  new SiltflowError("unsupported", "This needs a grid, not a mesh.", { key, hint });

export function refuseGridKeys(settings: object): void {
  const key = Object.keys(GRID_KEYS).find((each) => isGiven(settings, each));
  if (key) throw needsGrid(key, GRID_KEYS[key]);
}

export function refuseMeshKeys(settings: WaterfloodSettings): void {
  const key = MESH_KEYS.find((each) => isGiven(settings, each));
  if (!key) return;
  const instead = key === "boundary" ? " On a grid, give a well a side." : "";
  throw new SiltflowError("unsupported", "This is for Brinkman flow, which needs a mesh of triangles.", {
    key,
    hint: `domain.simplices cuts a box into one.${instead}`,
  });
}

export function trianglesOf(cells: Mesh | Prisms): Mesh {
  if (cells.dimension === 2) return cells instanceof Prisms ? simplicesOf(cells) : cells;
  throw new SiltflowError("unsupported", "A waterflood's mesh must be of triangles, in two dimensions.", {
    key: "domain",
    hint: "In three, give a grid.",
  });
}
