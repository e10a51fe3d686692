// The cells of a core, or of the rock round a well. Both are a box: x, y and z, or radius, angle and height.
import type { F64s, Workspace } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import { evenlySpaced } from "../../core/interpolate.js";
import type { AxisName, FieldFunction } from "../../core/measures.js";
import { requireMemory } from "../../core/memory.js";
import type { Sites } from "../../mesh/coefficient.js";
import { gridOf } from "../../mesh/domain.js";
import { describePoint, Grid } from "../../mesh/grid.js";
import { Prisms } from "../../mesh/prisms.js";
import { outerProduct } from "../../volumes/geometry.js";
import type { AcidizingSettings } from "./options.js";

const [FEWEST_SECTORS, MOST_SECTORS] = [8, 720];
const BYTES_PER_CELL = 1400;

export interface Layout {
  box: Grid;
  /** Whether the box's second axis is the angle round a well. */
  isWell: boolean;
}

export function layoutOf({ sectors, ...domain }: AcidizingSettings["domain"]): Layout {
  const grid = gridOf(domain);
  const bad = (key: string, reason: string, hint?: string): SiltflowError =>
    new SiltflowError("bad-value", reason, { key: `domain.${key}`, hint });
  if (grid.shape[0] < 2) throw bad("cells", "There must be at least 2 cells along the flow.");
  if (!grid.radial) {
    requireMemory(grid.cellCount, BYTES_PER_CELL, "domain.cells");
    if (sectors !== undefined) throw bad("sectors", "Only a radial domain has sectors.");
    return { box: grid, isWell: false };
  }
  const [radii, ...heights] = grid.edges;
  if (radii[0] === 0) throw bad("radius", "The well has no radius.", "Give it first, as in [10 cm, 1 m].");
  const square = Math.round((2 * Math.PI * grid.shape[0]) / Math.log(radii[radii.length - 1] / radii[0]));
  const count = sectors ?? Math.min(MOST_SECTORS, Math.max(FEWEST_SECTORS, square));
  requireMemory(grid.cellCount * count, BYTES_PER_CELL, "domain.cells");
  const angles = Float64Array.from(evenlySpaced(0, 2 * Math.PI, count + 1));
  return { box: new Grid([radii, angles, ...heights], false, grid.depth, grid.thickness), isWell: true };
}

/** The cells as they lie in space. */
export function shapeOf({ box, isWell }: Layout): Grid | Prisms {
  if (!isWell) return box;
  return new Prisms(box, (radii, angles) =>
    [Math.cos, Math.sin].map((part) => radii.map((radius, node) => radius * part(angles[node]))),
  );
}

/** The centres of the cells round a well, whose axis is at x = y = 0. */
export class WellSites implements Sites {
  readonly noun = "cell";
  readonly count: number;
  readonly axisNames: AxisName[];
  mask: F64s | undefined;
  readonly #coordinates: F64s[];

  constructor(
    readonly space: Workspace,
    private readonly box: Grid,
  ) {
    this.count = box.cellCount;
    this.axisNames = box.axisNames;
    const [radii, angles, heights] = box.edges.map((_, axis) => box.centres(axis));
    const ones = (list: Float64Array): Float64Array => list.map(() => 1);
    this.#coordinates = [Math.cos, Math.sin].map((part) =>
      outerProduct(space, [radii, angles.map(part), heights ? ones(heights) : [1]]),
    );
    if (heights) this.#coordinates.push(outerProduct(space, [ones(radii), ones(angles), heights]));
  }

  coordinate(name: string): F64s | undefined {
    return this.#coordinates[(this.axisNames as string[]).indexOf(name)];
  }

  call(valueAt: FieldFunction, time: number, target: F64s): void {
    const [out, ...axes] = [target, ...this.#coordinates].map((array) => array.view());
    for (let cell = 0; cell < this.count; cell++)
      out[cell] = valueAt(...axes.map((axis) => axis[cell]), time);
  }

  describe(cell: number): string {
    const indices = this.box.indicesOf(cell).map((index) => index + 1);
    const centre = this.#coordinates.map((axis) => axis.view()[cell]);
    return `in cell (${indices.join(", ")}) at ${describePoint(this, centre)}`;
  }
}
