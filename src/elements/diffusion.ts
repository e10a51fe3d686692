// The matrix of a diffusion operator on a linear space, and the ways to invert it.
import type { F64s, I32s, Workspace } from "../../bindings/workspace.js";
import { SiltflowError } from "../core/errors.js";
import { conjugateGradients } from "../solvers/cg.js";
import { FactoredMatrix } from "../solvers/direct/factored-matrix.js";
import type { Interpolation } from "../solvers/interpolation.js";
import { multigrid } from "../solvers/multigrid.js";
import { Network } from "../solvers/network.js";
import type { Apply, Krylov, Monitor } from "../solvers/operator.js";
import type { LoadedMatrix } from "../solvers/sparse-matrix.js";
import type { Components } from "./fields.js";
import type { LinearSpace } from "./linear-space.js";

/** By dimension, the unknowns up to which factoring is the faster way. */
const MOST_FACTORED: Record<number, number> = { 2: 2.5e6, 3: 4e4 };
/** The same, where there are coarser meshes to cycle through. */
const MOST_FACTORED_OVER_COARSER = 5000;
/** At a contrast near 1e16 rounding can cancel a pivot. The diagonal is then raised by these shares, and CG makes up for it. */
const SHIFTS = [0, 1e-14, 1e-11];
/** Cells that one call assembles. */
const RUN = 4096;

/** The terms of -div(mobility grad p + drift mean p) + uptake mean p / volume, where the mean is a cell's. */
export interface Terms {
  mobility: Components;
  drift?: Components;
  uptake?: F64s;
}

export interface DiffusionOptions {
  /** Chosen by the size unless given. */
  method?: "direct" | "multigrid";
  /** The same operator on the mesh that this one refines. It is prepared first. */
  coarser?: { diffusion: Diffusion; map: Interpolation };
  /** Solves within the range of this map. Right-hand sides and solutions are then its coarse values. */
  subspace?: Interpolation;
}

export class Diffusion {
  /** The matrix's diagonal, and 1 for unknowns that are not free. */
  readonly diagonal: F64s;
  readonly #space: Workspace;
  readonly #matrix: LoadedMatrix;
  readonly #diagonalAt: I32s;
  readonly #anchor: F64s;
  #links: Network | undefined;
  #areLinksCurrent = false;
  /** Holds what `prepare` makes anew each time. */
  readonly #setUp: Workspace;
  #factored: FactoredMatrix | undefined;
  /** Those of `#exactInverse`, which last until the next `prepare`. */
  #passingFactors: FactoredMatrix | undefined;
  #krylov: Krylov | undefined;
  /** A preconditioner, or for a matrix that CG cannot take, its checked inverse. */
  #inverse!: Apply;
  #isExact = false;

  constructor(
    private readonly linear: LinearSpace,
    /** 1 for the unknowns that are solved for, and 0 for those whose change is 0. */
    readonly free: F64s,
    private readonly options: DiffusionOptions = {},
  ) {
    const space = (this.#space = linear.space);
    this.#setUp = space.scope();
    this.#matrix = linear.pattern(free);
    [this.diagonal, this.#diagonalAt] = [space.f64(linear.size), space.i32(linear.size)];
    this.#anchor = space.f64(linear.size);
  }

  /** Assembles and sets up. `pins` are one unknown of each part that nothing else holds: it is tied to 0. */
  prepare(terms: Terms, pins: Int32Array): void {
    const { method, coarser, subspace } = this.options;
    this.#passingFactors?.freeFactors();
    this.#setUp.free();
    this.#assemble(terms, pins);
    this.#isExact = terms.drift !== undefined || subspace !== undefined;
    const most = coarser ? MOST_FACTORED_OVER_COARSER : MOST_FACTORED[this.linear.geometry.dimension];
    if (this.#isExact) this.#inverse = this.#exactInverse(terms.drift ? ["lu"] : ["cholesky", "ldlt"]);
    else if (method ? method === "direct" : this.linear.size <= most) this.#inverse = this.#cholesky();
    else this.#inverse = coarser ? this.#cycle(coarser) : multigrid(this.#setUp, this.#network, true);
  }

  /** Sets x, which must be zeros, to the solution for r, which it overwrites. Factors are used alone unless `isRetry`. */
  solve(r: F64s, x: F64s, monitor: Monitor, isRetry: boolean): void {
    if (this.#isExact || (this.#factored && !isRetry)) {
      this.#inverse(r, x);
      return void monitor(0);
    }
    const system = { space: this.#space, size: r.length, product: this.#network.product };
    this.#krylov ??= conjugateGradients({ ...system, precondition: (b, z) => this.#inverse(b, z) });
    this.#krylov(r, x, monitor);
  }

  /** The matrix with its exact row sums, made when it is first needed after an assembly. */
  get #network(): Network {
    const { size, value, record } = this.#matrix;
    const network = (this.#links ??= new Network(this.#space, size, value.length - size));
    if (this.#areLinksCurrent) return network;
    this.#space.kernels.csrToNetwork(record, network.record);
    this.#space.kernels.copy(size, this.#anchor, network.anchor);
    this.#areLinksCurrent = true;
    return network;
  }

  #assemble({ mobility, drift, uptake }: Terms, pins: Int32Array): void {
    const { assembleDiffusion, combine, csrDiagonal, scaleAndShift, scatter } = this.#space.kernels;
    const { geometry, size, record } = this.linear;
    const { zeros, count } = geometry;
    const { value, record: matrix } = this.#matrix;
    this.#space.scratch((scope) => {
      const [anchor, held] = [this.#anchor.fill(0), scope.f64(size, "unset")];
      const terms = [mobility.list, drift !== undefined, (drift ?? mobility).list, uptake ?? zeros] as const;
      const local = scope.f64(16);
      value.fill(0);
      for (let from = 0; from < count; from += RUN)
        assembleDiffusion(
          record,
          from,
          Math.min(from + RUN, count),
          ...terms,
          this.free,
          matrix,
          anchor,
          local,
        );
      csrDiagonal(matrix, this.#diagonalAt, this.diagonal);
      scaleAndShift(size, -1, this.free, 1, held);
      for (const pin of pins) held.view()[pin] = this.diagonal.view()[pin];
      for (const sums of [anchor, this.diagonal]) combine(size, 1, sums, 1, held, sums);
      scatter(size, this.#diagonalAt, this.diagonal, value);
    });
    this.#areLinksCurrent = false;
  }

  #cholesky(): Apply {
    const { scale, scatter } = this.#space.kernels;
    const { size, value } = this.#matrix;
    const factored = (this.#factored ??= new FactoredMatrix(this.#space, this.#matrix));
    for (const shift of SHIFTS) {
      if (shift > 0) {
        const raised = this.#setUp.f64(size);
        scale(size, 1 + shift, this.diagonal, raised);
        scatter(size, this.#diagonalAt, raised, value);
      }
      if (factored.factor(["cholesky"])) return (b, x) => factored.apply(b, x);
    }
    throw new SiltflowError("not-converged", "The pressure equation could not be factored.", {
      hint: "Check the sizes and units of the coefficients.",
    });
  }

  #exactInverse(methods: Parameters<FactoredMatrix["factor"]>[0]): Apply {
    const matrix = this.options.subspace?.project(this.#setUp, this.#matrix) ?? this.#matrix;
    const factored = (this.#passingFactors = new FactoredMatrix(this.#setUp, matrix));
    factored.factor(methods);
    const rest = this.#setUp.f64(matrix.size);
    return (b, x) => void factored.solve(b, x, rest);
  }

  /** A V-cycle through the coarser meshes, with a Gauss-Seidel sweep on each side. */
  #cycle({ diffusion, map }: NonNullable<DiffusionOptions["coarser"]>): Apply {
    const scope = this.#setUp;
    const { countUp, keepWhere } = scope.kernels;
    const { size } = this.linear;
    const [each, rest] = [scope.i32(size), scope.f64(size)];
    const [coarseRest, correction] = [scope.f64(map.coarseSize), scope.f64(map.coarseSize)];
    countUp(size, each);
    return (b, x) => {
      this.#network.descend(b, x, each, rest.fill(0));
      keepWhere(map.coarseSize, diffusion.free, map.restrict(rest, coarseRest.fill(0)));
      diffusion.#inverse(coarseRest, correction);
      keepWhere(size, this.free, map.addTo(correction, x));
      this.#network.sweepBack(b, x);
    };
  }
}
