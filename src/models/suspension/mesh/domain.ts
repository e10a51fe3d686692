// The vessel's mesh, checked for what gravity and an axis need.
import { SiltflowError } from "../../../core/errors.js";
import { formatNumber } from "../../../core/text.js";
import { Mesh } from "../../../mesh/mesh.js";
import { meshOf } from "../../../mesh/mesh-domain.js";
import { extentOf } from "../../../mesh/simplex.js";
import type { SuspensionSettings } from "../options.js";

/** A node this near the axis, as a share of the mesh's extent, is on it. */
const ON_AXIS = 1e-9;

export function vesselMeshOf({ domain, axisymmetric, tilt }: SuspensionSettings): Mesh {
  const mesh = meshOf(domain);
  const bad = (key: string, reason: string): SiltflowError => new SiltflowError("bad-value", reason, { key });
  if (mesh.depth) throw bad("domain", "The last axis of a vessel must count upward.");
  if (!axisymmetric) return mesh;
  if (mesh.dimension !== 2)
    throw bad("axisymmetric", "This needs a 2D domain: half a section through the axis.");
  if (tilt !== 0) throw bad("tilt", "A tilted vessel is not axisymmetric: mesh it in 3D.");
  if (mesh.thickness !== 1) throw bad("domain.thickness", "An axisymmetric vessel goes all the way round.");
  const [[least]] = mesh.bounds;
  const slack = ON_AXIS * extentOf(mesh.bounds);
  if (least < -slack)
    throw bad(
      "axisymmetric",
      `x is the radius and cannot be negative, but the domain reaches x = ${formatNumber(least)} m.`,
    );
  return new Mesh({ ...mesh, nodes: mesh.nodes.map((own, at) => (at % 2 === 0 && own < slack ? 0 : own)) });
}
