// Chooses the mesh and steps for ideal species. Where their boundaries will be is known beforehand: one that
// formed a time t ago lies on the characteristic from the wall, and is about √(2Dt) wide.
import type { Workspace } from "../../bindings/workspace.js";
import { evenlySpaced, intervalOf } from "../core/interpolate.js";
import { limitSteps } from "../core/limits.js";
import type { Experiment, IdealSolute } from "./experiment.js";
import { gradedMesh, type Zone } from "./graded-mesh.js";
import { equalSteps, MOST_STEPS, type Run, tooManySteps } from "./schedule.js";

export interface IdealPlan {
  nodes: Float64Array;
  runs: Run[];
}

/** The error is about this over the square of the elements across a boundary's width. */
const ERROR_CONSTANT = 0.04;
/** The next four are divided by that number of elements. A wall layer's elements, over its thickness D/v. */
const WALL_ELEMENT = 0.6;
/** The change in length from one element to the next. */
const GRADING = 0.4;
/** The longest element, over the column. */
const LONGEST_ELEMENT = 0.25;
/** A step, over the time since the speed began to change. */
const STEP_GROWTH = 0.7;
/** The share of an element that a sharp boundary crosses in a step. Near 1, the phase errors cancel. */
const COURANT = 0.85;
/** A layer that nobody looks at needs only to be stable, with elements of this share of its thickness. */
const HIDDEN_WALL_ELEMENT = 0.4;
/** A boundary's zone of the mesh serves until its age has grown by this factor. */
const AGEING = 1.4;

/** A boundary that leaves a wall when the speed begins to change. */
interface Front {
  solute: IdealSolute;
  born: number;
  /** The first output time after that. Nothing sharper than it is then has to be resolved. */
  seen: number;
}

class Planner {
  readonly #perWidth: number;
  readonly #end: number;
  readonly #fronts: Front[];

  constructor(
    private readonly experiment: Experiment,
    private readonly species: readonly IdealSolute[],
    private readonly times: readonly number[],
  ) {
    this.#perWidth = Math.sqrt(ERROR_CONSTANT / experiment.solver.tolerance);
    this.#end = times[times.length - 1];
    const births = experiment.rotor.phases.filter(
      ({ from }, i, phases) => from < this.#end && !phases[i - 1]?.acceleration,
    );
    this.#fronts = births.flatMap(({ from: born }) => {
      const seen = times.find((time) => time > born) as number;
      return species.map((solute) => ({ solute, born, seen }));
    });
  }

  #origin({ s }: IdealSolute): number {
    return s < 0 ? this.experiment.cell.bottom : this.experiment.cell.meniscus;
  }

  #position({ solute, born }: Front, time: number): number {
    return (
      this.#origin(solute) * Math.exp(Math.min(50, solute.s * this.experiment.rotor.omega2t(born, time)))
    );
  }

  /** While the rotor accelerates, most of the boundary has formed lately. */
  #width({ solute, born, seen }: Front, time: number): number {
    const { rotor } = this.experiment;
    const until = Math.max(time, seen);
    const age = Math.min(until - born, rotor.omega2t(born, until) / rotor.speedAt(until) ** 2 || Infinity);
    return Math.sqrt(2 * solute.D * age);
  }

  /** How far a front has gone beyond the wall that it moves to, in widths. */
  #overshoot(front: Front, time: number): number {
    const { meniscus, bottom } = this.experiment.cell;
    const position = this.#position(front, time);
    return Math.max(position - bottom, meniscus - position) / this.#width(front, time);
  }

  #frontZones(front: Front): Zone[] {
    const { solute, born, seen } = front;
    const { meniscus, bottom } = this.experiment.cell;
    const [first, ahead] = [this.#width(front, seen), solute.s < 0 ? -3 : 3];
    const length = first / this.#perWidth;
    // An uneven loading may be sharp anywhere.
    if (typeof solute.loading !== "number" && born === 0) return [{ from: meniscus, to: bottom, length }];
    const farWall = meniscus + bottom - this.#origin(solute);
    const zones = [
      { from: this.#origin(solute), to: this.#position(front, seen) + ahead * first, length },
      {
        from: farWall,
        to: farWall - ahead * Math.min(first, this.#layer(solute, this.experiment.rotor.speedAt(seen))),
        length,
      },
    ];
    for (let time = seen; time < this.#end && this.#overshoot(front, time) < 3;) {
      const [next, width] = [Math.min(this.#end, born + AGEING * (time - born)), this.#width(front, time)];
      zones.push({
        from: this.#position(front, time) - ahead * width,
        to: this.#position(front, next) + ahead * width,
        length: width / this.#perWidth,
      });
      time = next;
    }
    return zones;
  }

  /** D/v: the distance over which the concentration at a wall falls by the factor e. */
  #layer({ s, D }: IdealSolute, speed: number): number {
    return D / (Math.abs(s) * speed ** 2 * this.experiment.cell.bottom);
  }

  /** The layer must be resolved until it has fallen well below the loading, or it would set off wiggles. */
  #wallZone(solute: IdealSolute, speed: number): Zone {
    const { meniscus, bottom } = this.experiment.cell;
    const wall = meniscus + bottom - this.#origin(solute);
    const layer = Math.min(this.#layer(solute, speed), bottom - meniscus);
    const depth = layer * (2 + Math.log((bottom - meniscus) / layer));
    const isHidden = this.experiment.watched?.every((radius) => Math.abs(wall - radius) > 2 * depth);
    const length = layer * (isHidden ? HIDDEN_WALL_ELEMENT : WALL_ELEMENT / this.#perWidth);
    return { from: wall, to: wall + (solute.s < 0 ? depth : -depth), length };
  }

  nodes(space: Workspace): Float64Array {
    const { cell, rotor } = this.experiment;
    const zones = [
      {
        from: cell.meniscus,
        to: cell.bottom,
        length: (LONGEST_ELEMENT * (cell.bottom - cell.meniscus)) / this.#perWidth,
      },
      ...this.#fronts.flatMap((front) => this.#frontZones(front)),
      ...rotor
        .speedsUntil(this.#end)
        .flatMap((speed) => this.species.map((solute) => this.#wallZone(solute, speed))),
    ];
    return gradedMesh(space, cell, zones, GRADING / this.#perWidth);
  }

  /** The longest step that keeps one front accurate. */
  #stepFor(front: Front, time: number, speed: number, nodes: Float64Array): number {
    const { solute, born, seen } = front;
    const { meniscus, bottom } = this.experiment.cell;
    const growth = STEP_GROWTH / this.#perWidth;
    const byAge =
      growth * Math.sqrt(Math.max(time - born, growth ** 2 * (seen - born)) * (Math.max(time, seen) - born));
    if (this.#overshoot(front, time) > 6) return byAge;
    const isUneven = typeof solute.loading !== "number";
    const position = isUneven ? (meniscus + bottom) / 2 : this.#position(front, time);
    const width = this.#width(front, time);
    const element = intervalOf(nodes, position);
    const corrected = COURANT * Math.min(nodes[element + 1] - nodes[element], width / this.#perWidth);
    // Longer steps lose the phase correction, and their error grows with the distance travelled.
    const travelled = Math.min(
      bottom - meniscus,
      Math.abs(this.#position(front, Math.max(time, seen)) - this.#origin(solute)),
    );
    const uncorrected = (COURANT * width * Math.sqrt(width / (width + travelled))) / this.#perWidth;
    return Math.min(
      byAge,
      Math.max(corrected, uncorrected) /
        (Math.abs(solute.s) * speed ** 2 * (isUneven ? bottom : Math.min(position, bottom))),
    );
  }

  runs(nodes: Float64Array): Run[] {
    const { rotor } = this.experiment;
    const runs: Run[] = [];
    let [time, steps, nextOutput] = [0, 0, 0];
    const add = (to: number, count: number, implicitness: number): void => {
      runs.push({
        to,
        length: (to - time) / count,
        count,
        omegaSquared: rotor.meanSquare(time, to),
        implicitness,
      });
      limitSteps((steps += count));
      if (steps > MOST_STEPS) throw tooManySteps();
      time = to;
    };
    for (const phase of rotor.phases.filter(({ from }) => from < this.#end)) {
      const fronts = this.#fronts.filter(({ born }) => born <= phase.from);
      while (time < Math.min(phase.to, this.#end)) {
        while (this.times[nextOutput] <= time) nextOutput++;
        const stop = Math.min(phase.to, this.times[nextOutput]);
        const longestAt = (speed: number): number =>
          Math.min(...fronts.map((front) => this.#stepFor(front, time, speed, nodes)));
        let step = longestAt(phase.speed + phase.acceleration * (time - phase.from));
        if (phase.acceleration > 0) step = longestAt(rotor.speedAt(Math.min(stop, time + step)));
        // Two short implicit steps damp what a change of speed sets ringing in the wall layer (Rannacher 1984).
        if (time === phase.from) add(Math.min(stop, time + step / 4), 2, 1);
        else {
          const usual = phase.acceleration ? 1 : Math.max(4, Math.floor((0.1 * (time - phase.from)) / step));
          const left = Math.ceil((stop - time) / step);
          if (left <= (phase.acceleration ? 1 : 1.5 * usual)) add(stop, left, 0.5);
          else add(time + usual * step, usual, 0.5);
        }
      }
    }
    return runs;
  }
}

/** For each batch of species, the mesh and steps that it shares to reach the ascending `times`. */
export function planIdeal(
  space: Workspace,
  experiment: Experiment,
  batches: readonly IdealSolute[][],
  times: readonly number[],
): IdealPlan[] {
  const {
    cell,
    rotor,
    solver: { elements, step, scheme },
  } = experiment;
  const givenNodes = elements && Float64Array.from(evenlySpaced(cell.meniscus, cell.bottom, elements + 1));
  const givenRuns = step && equalSteps(rotor, times, step, scheme === "claverie" ? 1 : 0.5);
  return batches.map((species) => {
    const planner = new Planner(experiment, species, times);
    const nodes = givenNodes || planner.nodes(space);
    return { nodes, runs: givenRuns || planner.runs(nodes) };
  });
}
