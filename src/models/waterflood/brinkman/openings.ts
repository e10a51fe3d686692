// The boundaries that fluid may cross, and what enters by them.
import type { F64s, KernelRecord } from "../../../../bindings/workspace.js";
import type { ResolvedField } from "../../../core/measures.js";
import { kinds } from "../../../core/quantities.js";
import { quote } from "../../../core/text.js";
import type { MeshGeometry } from "../../../elements/geometry.js";
import { MeshSites } from "../../../elements/sites.js";
import type { BoundaryLayout, BoundingSide } from "../../../elements/viscous/layout.js";
import { Coefficient } from "../../../mesh/coefficient.js";
import { centroid, difference, dot } from "../../../mesh/simplex.js";
import type { WaterfloodSettings } from "../options.js";
import { badEntry } from "../tables.js";
import type { Triangles } from "./triangles.js";

/** In `FloodOpening.entering`. */
const AS_INSIDE = -1;
/** As a share: of the flow either way that is net, and of a boundary's length that is height. */
const NEGLIGIBLE = 1e-6;

interface Opening {
  name: string;
  /** A point on it. */
  place: number[];
  record: KernelRecord<"FloodOpening">;
  entering: F64s;
  saturation?: Coefficient;
  /** Of oil and water together, in m³/s. */
  outflow: number;
}

export class Openings {
  readonly all: Opening[] = [];
  /** Whether anything that is given on them changes with time. */
  readonly vary: boolean = false;
  readonly warnings: string[] = [];

  constructor(
    geometry: MeshGeometry,
    layout: BoundaryLayout,
    private readonly cells: Triangles,
    boundary: NonNullable<WaterfloodSettings["boundary"]>,
  ) {
    const { space } = geometry;
    for (const patch of layout.patches) {
      const { name, type, given } = patch;
      if (name === undefined) continue;
      const key = `boundary.${name}.waterSaturation`;
      const field = boundary[name]?.waterSaturation;
      if (type === "wall") {
        if (field === undefined) continue;
        throw badEntry(key, "Nothing enters by a wall.", "Give it an inflow, a flux or a pressure.");
      }
      const sides = layout.sidesOf(patch);
      const sites = MeshSites.facets(
        geometry,
        sides.flatMap(({ side }) => layout.nodesOf(side)),
      );
      const saturation =
        field === undefined
          ? undefined
          : new Coefficient(sites, field, { key, kind: kinds.number, range: "fraction" });
      const drives =
        type === "velocity" || type === "traction" ? Object.values(given[type] ?? {}) : [given[type]];
      const varies = (drive: ResolvedField = 0): boolean =>
        new Coefficient(sites, drive, { key: `boundary.${name}.${type}`, kind: kinds.number }).varies;
      this.vary ||= saturation?.varies || drives.some(varies);
      if (typeof given.pressure === "number" && !isLevel(sides, cells.liquids.gravity))
        this.warnings.push(
          `The boundary ${quote(name)} is not level, so with one pressure all along it gravity draws fluid in at its top and out at its foot. A formula of the height avoids that.`,
        );

      const entering = space.f64(sides.length);
      const indices = space.i32From(sides.map(({ side }) => cells.sideOf(side)));
      const record = space.record("FloodOpening", { count: sides.length, sides: indices, entering });
      const place = nearestToCentre(sides.map(({ points }) => centroid(points)));
      this.all.push({ name, place, record, entering, saturation, outflow: 0 });
    }
  }

  /** Takes the flow that the cells now have. */
  follow(time: number): void {
    const { space, record } = this.cells;
    for (const opening of this.all) {
      const { entering, saturation } = opening;
      opening.outflow = space.kernels.flowOfFloodOpening(record, opening.record);
      const isInjector =
        opening.outflow < -NEGLIGIBLE * space.kernels.grossOfFloodOpening(record, opening.record);
      if (saturation) space.kernels.copy(entering.length, saturation.at(time), entering);
      else entering.fill(isInjector ? 1 : AS_INSIDE);
    }
  }

  /** Sets the outflows of their sides. Returns the water that leaves by each, in m³/s. */
  pass(): number[] {
    const { space, record } = this.cells;
    return this.all.map((opening) => space.kernels.passFloodOpening(record, opening.record));
  }
}

function isLevel(sides: BoundingSide[], gravity: number[]): boolean {
  const [origin] = sides[0].points;
  return sides.every(({ points }) =>
    points.every((point) => {
      const arm = difference(point, origin);
      return Math.abs(dot(gravity, arm)) <= NEGLIGIBLE * Math.hypot(...gravity) * Math.hypot(...arm);
    }),
  );
}

function nearestToCentre(points: number[][]): number[] {
  const [x, y] = centroid(points);
  const away = (point: number[]): number => Math.hypot(point[0] - x, point[1] - y);
  return points.reduce((best, point) => (away(point) < away(best) ? point : best));
}
