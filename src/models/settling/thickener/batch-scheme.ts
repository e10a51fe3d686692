import { evenlySpaced } from "../../../core/interpolate.js";
import type { Column } from "../batch/column.js";
import { bedThreshold, type ColumnState, type SchemeHealth, type SchemePlan } from "../batch/scheme.js";
import { Cells } from "./cells.js";
import { SettlingFlux } from "../../../solids/flux.js";
import { GodunovStepper } from "./godunov.js";
import { NO_LOAD } from "./loading.js";
import { takeSteps } from "./steps.js";

/** How far a front may move in a step, over the error that is allowed: a conservative step misplaces it far less. */
const STRIDE = 25;

/** The thickener's scheme, in a vessel with no feed. */
export function* godunovScheme(column: Column, plan: SchemePlan): Generator<ColumnState, SchemeHealth, void> {
  const { material, initial, height } = column;
  const cells = new Cells(column, material, plan.cells, 0, plan.space);
  const flux = new SettlingFlux(material, initial);
  const stride = STRIDE * plan.tolerance;
  const stepper = new GodunovStepper(cells, flux, { stride, usual: initial, reference: initial });
  const edges = Float64Array.from(evenlySpaced(0, height, plan.cells + 1));
  cells.start([initial]);

  // A centrifuge thins the suspension as it spreads it outward, at most by as much as from the top to the floor.
  const spreading = column.pullSlope + column.pull * column.narrowing;
  const thinnest = (initial * column.pullAt(height) * column.areaAt(height)) / column.pull;
  let plateau = initial;
  const stateAt = (time: number): ColumnState => {
    const interfaceHeight = time === 0 ? height : cells.front(plateau / 2);
    return {
      time,
      interfaceHeight,
      bedHeight: Math.min(interfaceHeight, cells.crossing(bedThreshold(column))),
      profile: () => ({ edges, concentration: cells.profile() }),
    };
  };
  yield stateAt(0);

  const end = plan.stops[plan.stops.length - 1];
  const speed = (): number => flux.speed(plateau, material.unsettleable * initial);
  const first = Math.min(end, (stride * height) / (column.pull * speed()));
  const steps = plan.replay
    ? { end, stops: [...plan.stops, ...plan.replay], step: end, adaptive: false }
    : {
        end,
        stops: plan.stops,
        step: plan.step ?? end,
        adaptive: !plan.step,
        leniency: 2,
        first: plan.step ?? first,
      };
  let taken = 0;
  for (const { to, length, isWhole } of takeSteps(stepper, steps, () => NO_LOAD)) {
    if (spreading > 0) plateau = Math.max(thinnest, plateau * Math.exp(-spreading * speed() * length));
    taken++;
    if (isWhole) yield stateAt(to);
  }
  const massBalance = Math.abs(cells.held() / (initial * cells.volume) - 1);
  return { steps: taken, iterations: stepper.iterations, massBalance };
}
