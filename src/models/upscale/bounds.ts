import type { F64s } from "../../../bindings/workspace.js";
import type { Faces, Geometry } from "../../volumes/geometry.js";
import type { Rock } from "../../volumes/rock.js";

/** The volume-weighted means of the permeability in m², between which the effective one lies (Wiener's bounds). */
export interface Bounds {
  /** As if all the cells were in series. It is 0 if any is inactive or impermeable. */
  harmonic: number;
  /** As if all were in parallel. */
  arithmetic: number;
}

export function boundsOf(
  { space, grid, volume }: Geometry,
  rock: Rock,
  faces: Faces,
  permeability: F64s,
): Bounds {
  const { copy, divide, dot, firstOutside, sum, weighFacesOntoCells } = space.kernels;
  const n = volume.length;
  return space.scratch((scope) => {
    const values = scope.f64(n);
    copy(n, permeability, values);
    const multipliers = rock.faceMultipliers(scope, faces);
    if (multipliers) {
      // A multiplier divides the resistance of the half cell on either side. With that folded in, the bounds still hold.
      const [inverse, hindrance] = [scope.f64(faces.count).fill(1), scope.f64(n)];
      const halves = scope.f64(grid.shape[faces.axis]).fill(0.5);
      divide(faces.count, inverse, multipliers, inverse);
      weighFacesOntoCells(faces.record, inverse, halves, halves, hindrance);
      divide(n, values, hindrance, values);
    }
    const total = sum(n, volume);
    const arithmetic = dot(n, volume, values) / total;
    const isBlocked = [values, multipliers ?? values].some(
      (list) => firstOutside(list.length, list, Number.MIN_VALUE, Infinity) >= 0,
    );
    divide(n, volume, values, values);
    return { harmonic: isBlocked ? 0 : total / sum(n, values), arithmetic };
  });
}
