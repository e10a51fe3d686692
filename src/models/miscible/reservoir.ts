import { type F64s, Workspace } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import type { ResolvedField } from "../../core/measures.js";
import { requireMemory } from "../../core/memory.js";
import { missingKey } from "../../core/schema.js";
import { formatCount } from "../../core/text.js";
import { Coefficient, type Meaning } from "../../mesh/coefficient.js";
import { gridOf } from "../../mesh/domain.js";
import type { Grid } from "../../mesh/grid.js";
import { Geometry } from "../../volumes/geometry.js";
import { Lattice } from "../../volumes/lattice.js";
import { Rock } from "../../volumes/rock.js";
import { soluteBytesPerCell } from "../../volumes/solute/solute.js";
import type { MiscibleSettings } from "./options.js";
import { Refinement } from "./refinement.js";

function partsOf({ dimension }: Grid, refine: number[] = [1]): number[] {
  const parts = refine.length === 1 ? Array<number>(dimension).fill(refine[0]) : refine;
  if (parts.length === dimension && parts.every(Number.isInteger)) return parts;
  const reason = `This must be one whole number, or one for each of the ${dimension} axes, not ${refine.join(", ")}.`;
  throw new SiltflowError("bad-value", reason, { key: "refine" });
}

/** Upper estimates of the Wasm memory, for a cell of transport. */
function requireRoom(
  { components, rock }: MiscibleSettings,
  { cellCount, dimension }: Grid,
  parts: number[],
): void {
  const pieces = parts.reduce((product, count) => product * count);
  const flow = 400 + (150 + (rock.forchheimer ? 170 : 0)) * dimension;
  const transport = 60 + 40 * dimension + (1 + components.length) * (80 + soluteBytesPerCell(dimension));
  requireMemory(cellCount * pieces, flow / pieces + transport, pieces > 1 ? "refine" : "domain");
}

/** The rock, on the grid of the flow and on that of transport. */
export class Reservoir {
  readonly space = new Workspace();
  readonly refinement: Refinement;
  readonly rock: Rock;
  /** In m³, on each grid. */
  readonly poreVolume: { coarse: F64s; fine: F64s };
  /** The centres of the cells of transport, masked by those that are active. */
  readonly cells: Lattice;
  /** By axis, 0 on the faces of transport that a multiplier seals. */
  readonly barriers: (F64s | undefined)[];
  readonly warnings: string[] = [];

  constructor(settings: MiscibleSettings) {
    const { space } = this;
    const grid = gridOf(settings.domain);
    const parts = partsOf(grid, settings.refine);
    requireRoom(settings, grid, parts);
    const geometry = new Geometry(space, grid);
    const { fine } = (this.refinement = new Refinement(geometry, parts));

    const given = new Rock(geometry, settings.rock);
    const coarse = given.poreVolume(space);
    if (!coarse) throw missingKey("rock.porosity");
    const active = coarse.read().map((volume) => Number(volume > 0));
    const empty = given.activeCells - active.reduce((count, own) => count + own);
    if (empty === given.activeCells)
      throw new SiltflowError("bad-value", "No active cell has any pore volume.", { key: "rock.porosity" });
    if (empty > 0)
      this.warnings.push(`Left out as inactive: ${formatCount(empty, "cell")} with no pore volume.`);
    this.rock = empty > 0 ? new Rock(geometry, { ...settings.rock, active }) : given;

    this.poreVolume = { coarse, fine: this.refinement.shareDown(coarse, space.f64(fine.grid.cellCount)) };
    this.cells = Lattice.cells(space, fine.grid);
    if (this.rock.cells.mask) this.cells.mask = this.poreVolume.fine;
    this.barriers = geometry.faces.map((faces) => {
      const multipliers = this.rock.faceMultipliers(space, faces);
      if (!multipliers) return undefined;
      const out = space.f64(fine.faces[faces.axis].count);
      this.refinement.fluxDown(faces.axis, multipliers, out);
      return out;
    });
  }

  /** A field in the cells of transport. A list may have a value for each of them, or for each cell of the flow. */
  sample(field: ResolvedField, meaning: Meaning): Coefficient {
    const { space, cells, refinement } = this;
    if (!(field instanceof Float64Array) || field.length === cells.count)
      return new Coefficient(cells, field, meaning);
    const coarse = new Coefficient(this.rock.cells, field, meaning).constant();
    const values = space.scratch((scope) => refinement.copyDown(coarse, scope.f64(cells.count)).read());
    return new Coefficient(cells, values, meaning);
  }
}
