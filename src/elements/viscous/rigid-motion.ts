// Fluid that moves as a rigid body has no strain, so only its sides or a drag can stop it.
import { Holds } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import { centroid, cross, difference, dot } from "../../mesh/simplex.js";
import type { BoundaryLayout, BoundingSide } from "./layout.js";

/** A motion that the sides resist less than this, relative to their area, is free. Files round their coordinates. */
const FREE = 1e-11;
/** The corners of a smooth circle of 12 or more edges resist its turning less than this. */
const ROUND = 0.05;

/** The first of the translations and then the rotations that, with those before it, makes a motion that nothing holds. */
function freeMotion(sides: BoundingSide[], least = FREE): "slide" | "turn" | undefined {
  const { length: dimension } = sides[0].normal;
  const centre = centroid(sides.map(({ points }) => points[0]));
  const reach = sides.reduce(
    (most, { points }) => Math.max(most, Math.hypot(...difference(points[0], centre))),
    0,
  );
  const axes = centre.map((_, axis) => centre.map((_, other) => Number(axis === other)));
  const motions = dimension === 2 ? 3 : 6;
  const gram = Array.from({ length: motions }, () => new Float64Array(motions));
  const row = new Float64Array(motions);
  let total = 0;
  for (const { patch, normal, area, points } of sides) {
    total += area;
    const tangents =
      patch.holds & Holds.Tangent
        ? axes.map((axis) => axis.map((part, at) => part - dot(axis, normal) * normal[at]))
        : [];
    const directions = patch.holds & Holds.Normal ? [normal, ...tangents] : tangents;
    for (const point of points) {
      const arm = difference(point, centre);
      for (const held of directions) {
        const moment = cross(arm, held);
        for (let i = 0; i < motions; i++) row[i] = i < dimension ? held[i] : moment[i + 3 - motions] / reach;
        for (let i = 0; i < motions; i++) for (let j = 0; j <= i; j++) gram[i][j] += area * row[i] * row[j];
      }
    }
  }
  for (let pivot = 0; pivot < motions; pivot++) {
    if (!(gram[pivot][pivot] > least * total)) return pivot < dimension ? "slide" : "turn";
    for (let i = pivot + 1; i < motions; i++)
      for (let j = pivot + 1; j <= i; j++)
        gram[i][j] -= (gram[i][pivot] * gram[j][pivot]) / gram[pivot][pivot];
  }
  return undefined;
}

/**
 * Refuses a basin with no drag whose fluid nothing holds. If only its inflow would hold it, as in a duct with smooth
 * walls, that is given one speed all over, which is the profile that develops there.
 */
export function requireHeld(layout: BoundaryLayout, hasDrag: readonly boolean[]): void {
  const byBasin = layout.basins.map((): BoundingSide[] => []);
  for (const side of layout.bounding) byBasin[side.basin].push(side);
  byBasin.forEach((sides, basin) => {
    if (hasDrag[basin]) return;
    if (!freeMotion(sides)) {
      if (sides.every(({ patch }) => patch.holds === Holds.Normal) && freeMotion(sides, ROUND) === "turn")
        layout.warnings.push(
          `${layout.describeBasin(basin)} is round and its walls are smooth, so only the mesh's corners keep its fluid from turning as a whole.`,
        );
      return;
    }
    for (const { patch } of sides) if (patch.type === "inflow") patch.holds |= Holds.Normal;
    const motion = freeMotion(sides);
    if (!motion) return;
    throw new SiltflowError(
      "bad-value",
      `${layout.describeBasin(basin)} has nothing to hold its fluid, which could ${motion} as a whole at any speed.`,
      {
        key: "boundary",
        hint: "Give it a wall with no slip, a side with a velocity or an inflow, or a permeability.",
      },
    );
  });
}
