import type { F64s, I32s, Workspace } from "../../../bindings/workspace.js";
import type { ResolvedField } from "../../core/measures.js";
import { type Kind, kinds } from "../../core/quantities.js";
import { missingKey } from "../../core/schema.js";
import { Coefficient, type Meaning } from "../../mesh/coefficient.js";
import type { Grid } from "../../mesh/grid.js";
import { gravityVector } from "../../volumes/flow/fluid.js";
import { Geometry } from "../../volumes/geometry.js";
import { Rock } from "../../volumes/rock.js";
import { rockTypesOf } from "./curves.js";
import type { WaterfloodSettings } from "./options.js";
import { badEntry } from "./tables.js";

/** The rock of a waterflood, and all else about it that no step changes. */
export class Formation {
  readonly geometry: Geometry;
  readonly rock: Rock;
  /** At the reference pressure, in m³. A cell with none takes no part. */
  readonly poreVolume: F64s;
  /** By axis in m², and 0 in cells that take no part. */
  readonly permeability: F64s[];
  /** From a cell to the next, along each axis of more than one cell. */
  readonly strides: number[] = [];
  /** Along those axes, on each cell's lower face. */
  readonly transmissibility: F64s[] = [];
  /** g · x at the cells' centres, in m²/s². */
  readonly head: F64s;
  readonly gravity: number[];

  constructor(
    readonly space: Workspace,
    readonly grid: Grid,
    private readonly settings: WaterfloodSettings,
  ) {
    const { multiply, indicate, keepWhere, sum } = space.kernels;
    const n = grid.cellCount;
    this.geometry = new Geometry(space, grid);
    const rock = (this.rock = new Rock(this.geometry, settings.rock));
    const poreVolume = rock.poreVolume(space);
    if (!poreVolume) throw missingKey("rock.porosity");
    this.poreVolume = poreVolume;
    const { poreMultiplier } = settings.rock;
    if (poreMultiplier !== undefined)
      multiply(
        n,
        poreVolume,
        this.sample("rock.poreMultiplier", poreMultiplier, kinds.number, "nonNegative"),
        poreVolume,
      );
    if (sum(n, poreVolume) === 0) throw badEntry("rock.porosity", "No active cell has any pore volume.");
    indicate(n, poreVolume, rock.active);
    rock.cells.mask = rock.active;
    this.permeability = rock.permeability(rock.cells).map((coefficient) => coefficient.constant());
    for (const values of this.permeability) keepWhere(n, poreVolume, values);

    for (const faces of this.geometry.faces) {
      if (grid.shape[faces.axis] === 1) continue;
      const couplings = space.f64(n + faces.stride);
      space.scratch((scope) =>
        scope.kernels.facesToCouplings(faces.record, this.faceTransmissibility(scope, faces.axis), couplings),
      );
      this.strides.push(faces.stride);
      this.transmissibility.push(couplings);
    }
    this.gravity = gravityVector(grid, settings.gravity);
    this.head = this.#heads();
  }

  get hasGravity(): boolean {
    return this.gravity.some(Boolean);
  }

  /** g · x at a coordinate of the last axis, which gravity must act along. */
  headAt(coordinate: number, key: string): number {
    if (this.gravity.slice(0, -1).some(Boolean))
      throw badEntry(key, "This needs gravity along the last axis alone.");
    return coordinate * this.gravity[this.gravity.length - 1];
  }

  /** A field at the cells' centres, in an array that the caller may keep and change. */
  sample(key: string, field: ResolvedField, kind: Kind, range?: Meaning["range"]): F64s {
    return new Coefficient(this.rock.cells, field, { key, kind, range }).constant();
  }

  /** In m³, on all the faces normal to an axis. */
  faceTransmissibility(scope: Workspace, axis: number): F64s {
    const faces = this.geometry.faces[axis];
    const [conductivity, out] = [scope.f64From(this.permeability[axis].read()), scope.f64(faces.count)];
    this.rock.applyNetToGross(axis, conductivity);
    this.rock.transmissibility(faces, conductivity, out);
    return out;
  }

  /** Which of `count` sets of curves each cell has, from 0. */
  rockTypes(count: number): I32s {
    return this.space.i32From(rockTypesOf(this.rock.cells, this.settings.rock.type, count));
  }

  #heads(): F64s {
    const { space, grid, rock } = this;
    const { level } = this.settings.rock;
    const head = space.f64(grid.cellCount);
    this.gravity.forEach((pull, axis) => {
      if (pull === 0) return;
      const coordinate =
        level !== undefined && axis === grid.dimension - 1
          ? this.sample("rock.level", level, kinds.length)
          : (rock.cells.coordinate(grid.axisNames[axis]) as F64s);
      space.kernels.combine(head.length, 1, head, pull, coordinate, head);
    });
    return head;
  }
}
