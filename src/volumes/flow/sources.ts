import type { F64s } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import { kinds } from "../../core/quantities.js";
import { Coefficient, type Sites } from "../../mesh/coefficient.js";
import { Grid } from "../../mesh/grid.js";
import type { Pores } from "../../mesh/pores.js";
import { Lattice } from "../lattice.js";
import type { Storage } from "../pressure-equation.js";
import type { FlowSettings } from "./options.js";

/** The user's sources by kind, with those that are fields ready to be sampled. */
export class SourceTerms {
  readonly points: { at: number[]; key: string; rate: Coefficient }[] = [];
  readonly distributed: Coefficient[] = [];
  readonly leaks: { leakance: Coefficient; pressure: Coefficient }[] = [];

  constructor(sites: Sites, sources: FlowSettings["sources"]) {
    for (const [index, source] of sources.entries()) {
      if (!source) continue;
      const key = `sources.${index}`;
      const { at, rate, distributed, leakance, pressure } = source;
      const given = [at, rate, distributed, leakance, pressure].filter((value) => value !== undefined).length;
      if (at && rate !== undefined && given === 2) {
        const point = new Grid(
          sites.axisNames.map((_, axis) => Float64Array.of(at[axis], at[axis])),
          sites.axisNames[0] === "r",
        );
        const meaning = { key: `${key}.rate`, kind: kinds.volumeRate };
        this.points.push({
          at,
          key: `${key}.at`,
          rate: new Coefficient(Lattice.point(sites.space, point, at), rate, meaning),
        });
      } else if (distributed !== undefined && given === 1) {
        this.distributed.push(
          new Coefficient(sites, distributed, { key: `${key}.distributed`, kind: kinds.perTime }),
        );
      } else if (leakance !== undefined && pressure !== undefined && given === 2) {
        this.leaks.push({
          leakance: new Coefficient(sites, leakance, {
            key: `${key}.leakance`,
            kind: kinds.leakance,
            range: "nonNegative",
          }),
          pressure: new Coefficient(sites, pressure, { key: `${key}.pressure`, kind: kinds.pressure }),
        });
      } else {
        throw new SiltflowError(
          "bad-value",
          "A source has either at and rate, or distributed, or leakance and pressure.",
          { key },
        );
      }
    }
  }
}

/** Wells, drains, distributed sources and leakage, as rates into the cells. */
export class Sources extends SourceTerms {
  /** The cell of each point source. */
  readonly cells: number[];
  /** Leakage takes up fluid as storage over a time step does. */
  readonly leakage: Storage | undefined;

  /** `addMean` adds a field's mean in each cell to `out`: its value at the centre unless given. */
  constructor(
    private readonly rock: Pores,
    sources: FlowSettings["sources"],
    locate: (point: number[], key: string) => number,
    private readonly addMean = (field: Coefficient, time: number, out: F64s): void =>
      rock.cells.space.kernels.combine(out.length, 1, out, 1, field.at(time), out),
  ) {
    super(rock.cells, sources);
    this.cells = this.points.map(({ at, key }) => locate(at, key));
    if (this.leaks.length === 0) return;
    const { space, count } = rock.cells;
    const { rate, base } = (this.leakage = { rate: space.f64(count), base: space.f64(count) });
    for (const { leakance, pressure } of this.leaks) {
      space.kernels.addProducts(count, 1, leakance.constant(), rock.volume, rate);
      space.kernels.addProducts(count, 1, leakance.constant(), pressure.constant(), base);
    }
    space.kernels.multiply(count, base, rock.volume, base);
    space.kernels.divide(count, base, rate, base);
  }

  /** Sets `out` to the rate into each cell in m³/s, without leakage, and returns the total. */
  sample(time: number, out: F64s): number {
    const { multiply, sum } = this.rock.cells.space.kernels;
    out.fill(0);
    for (const density of this.distributed) this.addMean(density, time, out);
    multiply(out.length, out, this.rock.volume, out);
    this.points.forEach(({ rate }, index) => {
      const [value] = rate.at(time).view();
      out.view()[this.cells[index]] += value;
    });
    return sum(out.length, out);
  }

  /** Sets `out` to the rate into each cell in m³/s of the sources that inject there, whatever the others take. */
  sampleInjection(time: number, out: F64s): void {
    const { space } = this.rock.cells;
    out.fill(0);
    for (const density of this.distributed) {
      space.scratch((scope) => {
        const own = scope.f64(out.length);
        this.addMean(density, time, own);
        scope.kernels.raiseTo(own.length, 0, own);
        scope.kernels.addProducts(own.length, 1, own, this.rock.volume, out);
      });
    }
    this.points.forEach(({ rate }, index) => {
      const [value] = rate.at(time).view();
      out.view()[this.cells[index]] += Math.max(0, value);
    });
  }

  /** The net rate that leaks in at that pressure, in m³/s. */
  leaked(pressure: F64s): number {
    const { leakage } = this;
    if (!leakage) return 0;
    return this.rock.cells.space.scratch((scope) => {
      const drop = scope.f64(pressure.length);
      scope.kernels.combine(drop.length, 1, leakage.base, -1, pressure, drop);
      return scope.kernels.dot(drop.length, drop, leakage.rate);
    });
  }
}
