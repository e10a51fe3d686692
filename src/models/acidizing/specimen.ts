import { type F64s, Workspace } from "../../../bindings/workspace.js";
import { kinds } from "../../core/quantities.js";
import { Cells } from "./cells.js";
import { type Chemistry, chemistryOf } from "./chemistry.js";
import { Dispersion } from "./dispersion.js";
import { Flow, type Injection } from "./flow.js";
import { Heat } from "./heat.js";
import { type Layout, layoutOf } from "./layout.js";
import { acidKinds, type AcidizingSettings } from "./options.js";
import { Rock } from "./rock.js";
import { TransportMatrix } from "./transport-matrix.js";

/** The rock of one run with all that is in it, for a scheme to advance. */
export class Specimen {
  readonly layout: Layout;
  readonly chemistry: Chemistry;
  readonly cells: Cells;
  readonly rock: Rock;
  readonly flow: Flow;
  readonly dispersion: Dispersion;
  readonly matrix: TransportMatrix;
  readonly heat: Heat | undefined;
  /** In mol/m³ and K. */
  readonly concentration: F64s;
  readonly temperature: F64s;
  readonly tolerance: number;
  /** Moles of acid: at time 0, and since then. */
  readonly ledger = { initial: 0, injected: 0, produced: 0, spent: 0 };

  constructor(
    readonly settings: AcidizingSettings,
    injection: Injection | undefined,
  ) {
    const { initial, solver } = settings;
    const isPapers = settings.scheme !== "conservative";
    this.tolerance = solver.tolerance ?? (isPapers ? 1e-10 : 1e-5);
    this.layout = layoutOf(settings.domain);
    this.chemistry = chemistryOf(settings);
    const cells = (this.cells = new Cells(
      new Workspace(),
      this.layout,
      settings.rock.active,
      !settings.outlet.closed,
    ));
    this.rock = new Rock(cells, settings, this.chemistry);
    this.concentration = cells.sample(initial.concentration, {
      key: "initial.concentration",
      kind: acidKinds.concentration,
      range: "nonNegative",
    });
    this.temperature = cells.sample(initial.temperature, {
      key: "initial.temperature",
      kind: { ...kinds.temperature, usual: "K" },
      range: "positive",
    });
    this.flow = new Flow(cells, settings, injection, this.rock.storage);
    this.dispersion = new Dispersion(cells, this.flow, settings.dispersion, isPapers);
    this.matrix = new TransportMatrix(cells, solver.maxIterations);
    this.heat = settings.heat && new Heat(this, settings.heat);
    this.rock.followTemperature(this.temperature);
    this.rock.followFlow(this.rock.solid, () => this.flow.velocities().speed);
    this.ledger.initial = this.acidHeld();
  }

  /** out = the fluid in each unit of volume. In the papers' balance of acid, pressure stores none. */
  fluidHeld(solid: F64s, pressure: F64s, out: F64s): F64s {
    const { cells, rock, flow } = this;
    rock.complement(solid, out);
    if (!rock.storage || this.settings.scheme !== "conservative") return out;
    cells.space.kernels.addProducts(cells.size, 1, rock.storage, pressure, out);
    cells.space.kernels.addProducts(cells.size, -1, rock.storage, flow.initial, out);
    return out;
  }

  /** In moles. */
  acidHeld(solid = this.rock.solid, concentration = this.concentration): number {
    const { space, size, volume } = this.cells;
    return space.scratch((scope) => {
      const fluid = this.fluidHeld(solid, this.flow.pressure, scope.f64(size, "unset"));
      return scope.kernels.weightedDot(size, volume, fluid, concentration);
    });
  }

  /** Enters in the ledger what a step's flow has brought and taken, and the acid that it `spent` in mol/s. */
  book(length: number, spent: F64s): void {
    const { cells, flow, ledger } = this;
    const { dot, sum } = cells.space.kernels;
    ledger.injected += length * this.chemistry.concentration * sum(cells.size, flow.inflow);
    ledger.produced += length * dot(cells.size, flow.outflow, this.concentration);
    ledger.spent += length * sum(cells.size, spent);
  }
}
