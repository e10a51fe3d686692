import type { Krylov, LinearSystem } from "./operator.js";

/** Van der Vorst's BiCGStab, preconditioned on the right. Each of its half steps counts as an iteration. */
export function bicgstab({ space, size: n, product, precondition }: LinearSystem): Krylov {
  const { advance, combine, copy, dot } = space.kernels;
  const [shadow, p, v, z, t] = Array.from({ length: 5 }, () => space.f64(n));
  return (r, x, monitor) => {
    copy(n, r, shadow);
    copy(n, r, p);
    for (let rho = dot(n, shadow, r); ;) {
      precondition(p, z);
      product(z, v);
      const alpha = rho / dot(n, shadow, v);
      if (!Number.isFinite(alpha) || alpha === 0) return "breakdown";
      if (monitor(Math.sqrt(advance(n, alpha, z, v, x, r)))) return "stopped";

      precondition(r, z);
      product(z, t);
      const omega = dot(n, t, r) / dot(n, t, t);
      if (!Number.isFinite(omega) || omega === 0) return "breakdown";
      if (monitor(Math.sqrt(advance(n, omega, z, t, x, r)))) return "stopped";

      const previousRho = rho;
      rho = dot(n, shadow, r);
      combine(n, 1, p, -omega, v, p);
      combine(n, 1, r, (rho / previousRho) * (alpha / omega), p, p);
    }
  };
}
