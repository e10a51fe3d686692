import type { F64s, Workspace } from "../../bindings/workspace.js";
import { SiltflowError } from "../core/errors.js";
import type { ResolvedField } from "../core/measures.js";
import { kinds } from "../core/quantities.js";
import { Coefficient, type Meaning, type Sites } from "./coefficient.js";

/** Which cells of a grid or mesh are active, and how much fluid they hold. */
export class Pores<Centres extends Sites = Sites> {
  /** 1 or 0 for each cell. */
  readonly active: F64s;
  readonly activeCells: number;
  /** The volume of each active cell, and 0 for the others. */
  readonly volume: F64s;
  readonly porosity: F64s | undefined;

  constructor(
    /** The cells' centres, which are masked by `active` from here on. */
    readonly cells: Centres,
    volume: F64s,
    { active = 1, porosity }: { active?: ResolvedField; porosity?: ResolvedField },
  ) {
    const { space, count: n } = cells;
    this.active = this.number("active", active, "finite");
    space.kernels.indicate(n, this.active, this.active);
    this.activeCells = space.kernels.sum(n, this.active);
    if (this.activeCells === 0)
      throw new SiltflowError("bad-value", "No cell is active.", { key: "rock.active" });
    if (this.activeCells < n) cells.mask = this.active;
    this.volume = this.activeCells === n ? volume : space.f64(n);
    space.kernels.multiply(n, volume, this.active, this.volume);
    if (porosity !== undefined) this.porosity = this.number("porosity", porosity, "fraction");
  }

  /** Each cell's pore volume in m³, if the porosity is given. */
  poreVolume(space: Workspace): F64s | undefined {
    if (!this.porosity) return undefined;
    const out = space.f64(this.cells.count);
    space.kernels.multiply(out.length, this.volume, this.porosity, out);
    return out;
  }

  protected number(key: string, field: ResolvedField, range: Meaning["range"]): F64s {
    return new Coefficient(this.cells, field, { key: `rock.${key}`, kind: kinds.number, range }).constant();
  }
}
