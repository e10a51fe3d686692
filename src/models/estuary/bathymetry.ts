import { locating, SiltflowError } from "../../core/errors.js";
import type { ResolvedField } from "../../core/measures.js";
import { missingKey } from "../../core/schema.js";
import { formatCount } from "../../core/text.js";
import type { Mesh } from "../../mesh/mesh.js";
import { ScatteredSurface } from "../../mesh/scattered.js";
import type { Settings } from "./options.js";

/** The bed's elevation at time 0, from whichever key gives it. */
export function bathymetryOf(bed: Settings["bed"], mesh: Mesh, warnings: string[]): ResolvedField {
  const { elevation, points, file, positive } = bed;
  if ([elevation, points, file].filter((each) => each !== undefined).length > 1)
    throw new SiltflowError("bad-value", "Give only one of elevation, points and file.", { key: "bed" });
  if (file !== undefined)
    throw new SiltflowError("bad-value", "A model reads no files.", {
      key: "bed.file",
      hint: "Read it with readBathymetry, and pass its points as bed.points.",
    });
  const idle = (["columns", "units", "decimal", ...(points ? [] : ["positive" as const])] as const).find(
    (key) => bed[key],
  );
  if (idle)
    throw new SiltflowError("bad-value", "This describes a file of points, and there is none.", {
      key: `bed.${idle}`,
    });
  if (elevation !== undefined) return elevation;
  if (!points) throw missingKey("bed.elevation", "Or give points, or a file of them.");

  return locating({ key: "bed.points" }, () => {
    const values = positive === "down" ? points.z.map((depth) => -depth) : points.z;
    const surface = new ScatteredSurface({ x: points.x, y: points.y, values });
    if (surface.conflicts > 0)
      warnings.push(
        `The bed has ${formatCount(surface.conflicts, "point")} at the place of another, with another height. Their mean was used.`,
      );
    // The points' hull is convex, so it holds every cell if it holds the outline.
    for (const facet of mesh.outerFacets())
      for (const node of mesh.nodesOfFacet(facet)) surface.at(...(mesh.point(node) as [number, number]));
    return (x, y) => surface.at(x, y);
  });
}
