// What both schemes start from: the mesh, the constants, and the laws at the cells' points.
import { type F64s, Workspace } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import type { ResolvedField } from "../../core/measures.js";
import { requireMemory } from "../../core/memory.js";
import { kinds } from "../../core/quantities.js";
import { missingKey } from "../../core/schema.js";
import { units } from "../../core/units.js";
import { CellPoints, Law } from "../../elements/points.js";
import { Coefficient, components } from "../../mesh/coefficient.js";
import type { Mesh } from "../../mesh/mesh.js";
import { meshOf } from "../../mesh/mesh-domain.js";
import { bathymetryOf } from "./bathymetry.js";
import { ModalCells } from "./cells.js";
import { CONCENTRATION, type Settings, SPEED } from "./options.js";
import { Rim, rimLayout } from "./rim.js";

/** By scheme and degree, with the mesh and the result. */
const BYTES_PER_CELL = { conservative: [2500, 4000], "linearised-euler": [3000, 5500] };

/** In m. Zhang's law is for rivers, and would give a film on a drying bank any concentration. */
const LEAST_ZHANG_DEPTH = 0.01;

function notNegative(value: number | undefined, key: string): number {
  if (value === undefined || value >= 0) return value ?? 0;
  throw new SiltflowError("bad-value", "This cannot be negative.", { key });
}

export class Problem {
  readonly space = new Workspace();
  readonly warnings: string[];
  readonly mesh: Mesh;
  /** With the scheme's own rules, and with those for data. */
  readonly cells: ModalCells;
  readonly fine: ModalCells;
  readonly rim: Rim;
  readonly gravity: number;
  readonly dryDepth: number;
  readonly viscosity: number;
  readonly diffusion: number;
  /** α ω, in m/s. */
  readonly exchange: number;
  /** How far the bed rises for 1 kg/m² that leaves the water, in m. */
  readonly bedPerMass: number;
  /** The modes of the bed at time 0. */
  readonly bed: F64s;
  /** At the points. */
  readonly manning: F64s;
  /** What the capacity may depend on, at the points. A scheme keeps it up to date. */
  readonly flow: { depth: F64s; speed: F64s };
  readonly capacity: Law;

  constructor(readonly settings: Settings) {
    const { domain, bed, water, sediment, method, initial } = settings;
    const mesh = (this.mesh = meshOf(domain));
    if (mesh.dimension !== 2 || mesh.thickness !== 1)
      throw new SiltflowError(
        "unsupported",
        "An estuary is a plan in x and y, with no z axis or thickness.",
        { key: "domain" },
      );
    if (initial.level !== undefined && initial.depth !== undefined)
      throw new SiltflowError("bad-value", "Give only one of level and depth.", { key: "initial" });
    requireMemory(mesh.cellCount, BYTES_PER_CELL[method.scheme][method.degree - 1], "domain");
    this.warnings = [...mesh.warnings];
    this.gravity = water.gravity ?? units.gravity;
    this.dryDepth = method.dryDepth ?? 1e-4;
    this.viscosity = notNegative(water.eddyViscosity, "water.eddyViscosity");
    this.diffusion = notNegative(sediment.diffusion, "sediment.diffusion");
    this.exchange = sediment.recovery * (sediment.settlingVelocity ?? 0);
    this.bedPerMass = sediment.morphologicalFactor / (sediment.dryDensity ?? 1600);

    const layout = rimLayout(mesh, settings.boundary);
    const cellsWith = (rules: "least" | "fine"): ModalCells =>
      new ModalCells(this.space, mesh, method.degree, rules, layout.sides);
    const fine = (this.fine = cellsWith("fine"));
    const cells = (this.cells = method.scheme === "conservative" ? cellsWith("least") : fine);
    this.rim = new Rim(cells, layout, settings.time.end);
    const elevation = bathymetryOf(bed, mesh, this.warnings);
    this.bed = fine.project(
      fine.coefficient(elevation, { key: "bed.elevation", kind: kinds.length }).constant(),
    );
    this.manning = cells
      .coefficient(bed.manning ?? 0, { key: "bed.manning", kind: kinds.number, range: "fraction" })
      .constant();
    this.flow = { depth: cells.values().fill(1), speed: cells.values().fill(1) };
    this.capacity = Law.of(new CellPoints(cells, undefined, this.flow), this.#capacityField(), {
      key: sediment.zhang ? "sediment.zhang" : "sediment.capacity",
      kind: CONCENTRATION,
      range: "nonNegative",
    });
  }

  /** The modes of the depth at time 0, which is negative where the level is below the bed. */
  initialDepth(): F64s {
    const { fine, settings } = this;
    const { level = 0, depth } = settings.initial;
    if (depth !== undefined)
      return fine.project(
        fine.coefficient(depth, { key: "initial.depth", kind: kinds.length, range: "nonNegative" }).at(0),
      );
    const modes = fine.project(fine.coefficient(level, { key: "initial.level", kind: kinds.length }).at(0));
    this.space.kernels.combine(modes.length, 1, modes, -1, this.bed, modes);
    return modes;
  }

  /** The concentration and the velocity's two parts at time 0, at the fine points. */
  initialValues(): F64s[] {
    const { fine, settings, mesh } = this;
    const { concentration = 0, velocity } = settings.initial;
    return [
      fine.coefficient(concentration, {
        key: "initial.concentration",
        kind: CONCENTRATION,
        range: "nonNegative",
      }),
      ...components(mesh, velocity, "initial.velocity").map((part = 0, axis) =>
        fine.coefficient(part, { key: `initial.velocity.${mesh.axisNames[axis]}`, kind: SPEED }),
      ),
    ].map((each) => each.at(0));
  }

  /** The highest concentration at time 0, which on a slope is at a corner. */
  initialPeak(): number {
    const { fine, space, settings } = this;
    const meaning = { key: "initial.concentration", kind: CONCENTRATION };
    const peaks = [new CellPoints(fine), fine.corners()].map((sites) => {
      const values = new Coefficient(sites, settings.initial.concentration ?? 0, meaning).at(0);
      return space.kernels.maxAbs(values.length, values);
    });
    return Math.max(...peaks);
  }

  /** Completes `flow`, whose depth has been set, from the velocity at the points. */
  setFlow(velocityX: F64s, velocityY: F64s): void {
    const { multiply, addProducts, squareRoots, raiseTo } = this.space.kernels;
    const { depth, speed } = this.flow;
    raiseTo(depth.length, this.dryDepth, depth);
    multiply(speed.length, velocityX, velocityX, speed);
    addProducts(speed.length, 1, velocityY, velocityY, speed);
    squareRoots(speed.length, speed);
  }

  #capacityField(): ResolvedField {
    const { capacity, zhang, settlingVelocity } = this.settings.sediment;
    if (capacity !== undefined && zhang)
      throw new SiltflowError("bad-value", "Give only one of capacity and zhang.", { key: "sediment" });
    if (settlingVelocity === undefined) {
      if (capacity === undefined && !zhang) return 0;
      throw missingKey("sediment.settlingVelocity", "Without it nothing is exchanged with the bed.");
    }
    if (!zhang) return capacity ?? 0;
    const stirring = `speed * speed * speed / (${this.gravity * settlingVelocity} * max(depth, ${LEAST_ZHANG_DEPTH}))`;
    return {
      formula: `${zhang.coefficient} * (${stirring})${zhang.exponent === 1 ? "" : `^${zhang.exponent}`}`,
    };
  }
}
