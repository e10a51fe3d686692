import type { Krylov, LinearSystem } from "./operator.js";

/**
 * Conjugate gradients for symmetric positive (semi)definite systems, in the flexible form of Notay,
 * "Flexible conjugate gradients" (2000): each direction is made conjugate to the last one explicitly.
 */
export function conjugateGradients({ space, size: n, product, precondition }: LinearSystem): Krylov {
  const { advance, combine, copy, dot } = space.kernels;
  const [z, p, q] = [space.f64(n), space.f64(n), space.f64(n)];
  return (r, x, monitor) => {
    for (let curvature = 0; ;) {
      precondition(r, z);
      if (curvature === 0) copy(n, z, p);
      else combine(n, 1, z, -dot(n, z, q) / curvature, p, p);
      product(p, q);
      curvature = dot(n, p, q);
      if (!(curvature > 0)) return "breakdown";
      if (monitor(Math.sqrt(advance(n, dot(n, p, r) / curvature, p, q, x, r)))) return "stopped";
    }
  };
}
