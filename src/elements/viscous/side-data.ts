// The velocities and tractions that the bounding sides prescribe, as linear functions on each.
import { Holds } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import type { ResolvedField } from "../../core/measures.js";
import { kinds } from "../../core/quantities.js";
import { formatNumber } from "../../core/text.js";
import { Coefficient, components } from "../../mesh/coefficient.js";
import { dot } from "../../mesh/simplex.js";
import type { MeshGeometry } from "../geometry.js";
import { MeshSites } from "../sites.js";
import type { BoundaryLayout, Patch } from "./layout.js";

/** Of the rule that data are integrated with, and of the one that its error is judged by. */
const [DEGREE, ROUGH_DEGREE] = [5, 2];
/** A net inflow below this share of the gross is taken for rounding in the input. */
const BALANCE_SLACK = 1e-7;

/** One field of a patch, which acts along an axis or else along the outward normal times `outward`. */
interface Term {
  patch: Patch;
  sites: MeshSites;
  coefficient: Coefficient;
  axis?: number;
  outward?: number;
}

/** For each bounding side, three entries at each corner of its cell: zeros at the one that is not on it. */
export type SideVectors = Float64Array;

export class SideData {
  readonly velocity: SideVectors;
  readonly traction: SideVectors;
  /** For each basin, whether some side sets the level of its pressure. */
  readonly isOpen: boolean[];
  readonly warnings = new Set<string>();
  readonly #terms: Term[];
  readonly #stride: number;
  #time: number | undefined;

  constructor(
    private readonly geometry: MeshGeometry,
    private readonly layout: BoundaryLayout,
  ) {
    this.#stride = 3 * (geometry.dimension + 1);
    this.velocity = this.blank();
    this.traction = this.blank();
    this.#terms = layout.patches.flatMap((patch) => this.#termsOf(patch));
    this.isOpen = layout.basins.map(() => false);
    for (const { patch, basin } of layout.bounding)
      if (patch.type === "pressure" || patch.type === "traction") this.isOpen[basin] = true;
  }

  blank(): SideVectors {
    return new Float64Array(this.#stride * this.layout.bounding.length);
  }

  /** Adds to a side's vectors a multiple of `direction` at each of its corners, in the order of `cornersOf`. */
  add(
    vectors: SideVectors,
    at: number,
    direction: readonly number[],
    amount: (corner: number) => number,
  ): void {
    this.layout.cornersOf(this.layout.bounding[at].side).forEach((corner, index) => {
      const factor = amount(index);
      direction.forEach((part, axis) => (vectors[at * this.#stride + 3 * corner + axis] += factor * part));
    });
  }

  /** Those that may change with time. */
  get coefficients(): Coefficient[] {
    return this.#terms.map(({ coefficient }) => coefficient);
  }

  /** A side's mean vector. */
  meanOf(vectors: SideVectors, at: number): number[] {
    const { dimension } = this.geometry;
    const mean = Array<number>(dimension).fill(0);
    const { shares } = this.layout.bounding[at];
    for (let entry = 0; entry < this.#stride; entry++)
      if (entry % 3 < dimension)
        mean[entry % 3] += vectors[at * this.#stride + entry] * shares[Math.floor(entry / 3)];
    return mean;
  }

  /** With no time, the data must not depend on one. Returns whether anything may have changed. */
  moveTo(given: number | undefined): boolean {
    const time = given ?? 0;
    if (given === undefined) for (const { coefficient } of this.#terms) coefficient.constant();
    const varies = this.#terms.some(({ coefficient }) => coefficient.varies);
    if (this.#time === time || (this.#time !== undefined && !varies)) return false;
    this.#sample(time, ROUGH_DEGREE);
    const rough = this.#outflows();
    this.#sample(time, DEGREE);
    this.#balance(rough);
    this.#time = time;
    return true;
  }

  #termsOf(patch: Patch): Term[] {
    const { geometry, layout } = this;
    const { name, type, given } = patch;
    if (type === "wall" || (type === "inflow" && !(patch.holds & Holds.Normal))) return [];
    const sides = layout.sidesOf(patch);
    const sites = MeshSites.facets(
      geometry,
      sides.flatMap(({ side }) => layout.nodesOf(side)),
    );
    const kind =
      type === "inflow" ? kinds.volumeRate : patch.holds & Holds.Normal ? kinds.velocity : kinds.pressure;
    const key = `boundary.${name}.${type}`;
    const term = (field: ResolvedField, own: string, way: Pick<Term, "axis" | "outward">): Term => ({
      patch,
      sites,
      coefficient: new Coefficient(sites, field, { key: own, kind }),
      ...way,
    });
    if (type === "velocity" || type === "traction")
      return components(sites, given[type], key).flatMap((field, axis) =>
        field === undefined ? [] : term(field, `${key}.${sites.axisNames[axis]}`, { axis }),
      );
    const area = sides.reduce((total, side) => total + side.area, 0);
    return [
      term(given.plugFlow ?? given[type] ?? 0, key, {
        outward: { flux: 1, pressure: -1, inflow: -1 / area }[type],
      }),
    ];
  }

  /** Projects each field onto linear functions, which is all of it that a linear velocity can feel. */
  #sample(time: number, degree: number): void {
    const { dimension, mesh } = this.geometry;
    this.velocity.fill(0);
    this.traction.fill(0);
    for (const { patch, sites, coefficient, axis, outward = 1 } of this.#terms) {
      const atCorners = Array.from({ length: dimension }, () => new Float64Array(sites.count));
      sites.sweep(coefficient, degree, time, (values, { at, weight }) => {
        const view = values.view();
        atCorners.forEach((sums, corner) => {
          const factor = outward * weight * dimension * ((dimension + 1) * at[corner] - 1);
          for (let side = 0; side < sums.length; side++) sums[side] += factor * view[side];
        });
      });
      const along = mesh.axisNames.map((_, each) => Number(each === axis));
      const vectors = patch.holds & Holds.Normal ? this.velocity : this.traction;
      this.layout
        .sidesOf(patch)
        .forEach(({ normal }, index) =>
          this.add(
            vectors,
            patch.first + index,
            axis === undefined ? normal : along,
            (corner) => atCorners[corner][index],
          ),
        );
    }
  }

  #outflows(): number[] {
    return this.layout.bounding.map(
      ({ normal, area }, at) => area * dot(normal, this.meanOf(this.velocity, at)),
    );
  }

  /** Refuses a net inflow into a closed basin, and evens out what rounding and integration leave of one. */
  #balance(rough: number[]): void {
    const { layout } = this;
    const flows = this.#outflows();
    const sums = layout.basins.map(() => ({ net: 0, gross: 0, held: 0, doubt: 0, swept: 0 }));
    layout.bounding.forEach(({ basin, area }, at) => {
      const sum = sums[basin];
      sum.net += flows[at];
      sum.held += Math.abs(flows[at]);
      sum.doubt += Math.abs(flows[at] - rough[at]);
      sum.swept += area * Math.hypot(...this.meanOf(this.velocity, at));
    });
    for (const port of layout.ports) {
      const [{ basin }, ...others] = layout.sidesOf(port);
      if (others.some((side) => side.basin !== basin && !(this.isOpen[basin] && this.isOpen[side.basin])))
        throw new SiltflowError(
          "unsupported",
          "This opens into separate parts of the domain, of which one is closed.",
          {
            key: `boundary.${port.name}.inflow`,
            hint: "Give each part's opening a name and a rate of its own.",
          },
        );
      sums[basin].net -= port.given.inflow ?? 0;
      sums[basin].gross += Math.abs(port.given.inflow ?? 0);
    }
    sums.forEach(({ net, held, doubt, swept, gross: ported }, basin) => {
      const gross = ported + held;
      if (this.isOpen[basin] || Math.abs(net) <= BALANCE_SLACK * Math.max(gross, swept)) return;
      const rates = `${formatNumber((gross - net) / 2, 8)} m³/s flows in and ${formatNumber((gross + net) / 2, 8)} m³/s out`;
      if (Math.abs(net) > doubt)
        throw new SiltflowError(
          "unbalanced",
          `${layout.describeBasin(basin)} is closed, and the fluid cannot be compressed, but ${rates}.`,
          { key: "boundary", hint: "Make them equal, or give an outlet a pressure or a traction." },
        );
      if (Math.abs(net) > 1e-4 * swept)
        this.warnings.add(
          `On this mesh ${rates} through the sides of a closed domain. Their velocities were scaled to balance.`,
        );
    });
    layout.bounding.forEach(({ basin, normal, area }, at) => {
      const { net, held } = sums[basin];
      if (!this.isOpen[basin] && flows[at] !== 0)
        this.add(this.velocity, at, normal, () => (-Math.abs(flows[at]) * net) / held / area);
    });
  }
}
