// Liu and Chen's characteristic finite elements with local refinement (2009), for one ideal species.
import type { Workspace } from "../../bindings/workspace.js";
import { evenlySpaced } from "../core/interpolate.js";
import type { Cell, Experiment, IdealSolute } from "./experiment.js";
import { carry, load, meshOf, type Profile, type Transport } from "./profile.js";
import type { Run } from "./schedule.js";

const USUAL_ELEMENTS = 240;
/** The moving mesh has this many elements on the front ± 2.5 √(4Dt), and at least so many behind them. */
const [FRONT_ELEMENTS, LEAST_BEHIND] = [30, 20];

/** The region in which the equilibrium profile is steeper than 1 per cm, and its elements (equations 31 and 32). */
export function steepRegion(
  { s, D }: IdealSolute,
  speed: number,
  { meniscus, bottom }: Cell,
): { depth: number; elements: number; layer: number } {
  const dominance = (Math.abs(s) * speed ** 2) / D;
  const layer = 1 / (dominance * (s < 0 ? meniscus : bottom));
  const area = (bottom ** 2 - meniscus ** 2) / 2;
  const depth = Math.min((bottom - meniscus) / 2, layer * Math.log((0.01 / layer) * dominance * area));
  return depth > 0
    ? { depth, elements: Math.ceil((Math.PI / 2) * (depth / layer)), layer }
    : { depth: 0, elements: 0, layer };
}

/** Equal elements of about `length` after `from`, up to and with `to`. */
function fill(from: number, to: number, length: number, least = 1): number[] {
  return to > from
    ? evenlySpaced(from, to, 1 + Math.max(least, Math.round((to - from) / length))).slice(1)
    : [];
}

export class CharacteristicTransport implements Transport {
  readonly order = 2;
  steps = 0;
  profile: Profile;
  readonly #solute: IdealSolute;
  readonly #steep: ReturnType<typeof steepRegion>;
  /** The old profile's memory and the new one's take turns. */
  readonly #scopes: Workspace[];
  #next = 0;

  constructor(
    private readonly space: Workspace,
    private readonly experiment: Experiment,
    readonly species: readonly [number],
    private readonly runs: readonly Run[],
    /** The species that the meshes are made for, which a fit holds still. */
    private readonly design: IdealSolute,
  ) {
    this.#solute = experiment.species[species[0]] as IdealSolute;
    this.#steep = steepRegion(
      design,
      Math.max(...experiment.rotor.speedsUntil(runs.at(-1)?.to ?? 0)),
      experiment.cell,
    );
    this.#scopes = [space.scope(), space.scope()];
    this.profile = this.#emptyProfile(0);
    load(space, this.#solute.loading, this.profile, 0, "nodal");
  }

  /** Distances from the wall that the solute leaves, up to the steep region. */
  #regularRegion(time: number, end: number): number[] {
    const { cell, rotor, solver } = this.experiment;
    const { elements = USUAL_ELEMENTS, mesh = "moving" } = solver;
    if (mesh === "static") return fill(0, end, end / elements);
    const usual = (cell.bottom - cell.meniscus) / elements;
    const halving: number[] = [];
    let regularEnd = end;
    for (let length = usual / 2; length > this.#steep.layer / 2 && regularEnd > end / 2; length /= 2)
      regularEnd -= length;
    for (let length = usual / 2, at = regularEnd + length; at < end - length / 4; length /= 2, at += length)
      halving.push(at);

    const { s, D } = this.design;
    const front = (s < 0 ? cell.bottom : cell.meniscus) * Math.abs(Math.expm1(s * rotor.omega2t(0, time)));
    const reach = 2.5 * Math.sqrt(4 * D * time);
    const fine = (2 * reach) / FRONT_ELEMENTS;
    const isSharp = time > 0 && fine < usual && front - reach < regularEnd - usual;
    const from = !isSharp || front - reach < fine ? 0 : front - reach;
    const to = !isSharp ? 0 : front + reach > regularEnd - usual ? regularEnd : front + reach;
    const last = regularEnd < end ? [...halving, end] : [];
    return [
      ...fill(0, from, usual, LEAST_BEHIND),
      ...fill(from, to, fine),
      ...fill(to, regularEnd, usual),
      ...last,
    ];
  }

  #emptyProfile(time: number): Profile {
    const { meniscus, bottom } = this.experiment.cell;
    const { depth, elements } = this.#steep;
    const start = bottom - meniscus - depth;
    const steep = Array.from(
      { length: elements },
      (_, k) => start + depth * Math.sin((((k + 1) / elements) * Math.PI) / 2),
    );
    const inner = [...this.#regularRegion(time, start), ...steep].slice(0, -1);
    const nodes =
      this.design.s < 0
        ? inner.map((distance) => bottom - distance).reverse()
        : inner.map((distance) => meniscus + distance);
    const scope = this.#scopes[this.steps % 2];
    scope.free();
    return {
      mesh: meshOf(scope, [meniscus, ...nodes, bottom]),
      lanes: 1,
      values: scope.f64(nodes.length + 2),
    };
  }

  advanceTo(time: number, onProgress: (time: number) => void): void {
    const { s, D } = this.#solute;
    for (; this.runs[this.#next]?.to <= time; this.#next++) {
      const { length, omegaSquared, count, to } = this.runs[this.#next];
      for (let left = count - 1; left >= 0; left--) {
        this.steps++;
        const next = this.#emptyProfile(to - left * length);
        carry(this.space, this.profile, 0, next, 0, s * omegaSquared * length, D * length);
        this.profile = next;
        if (this.steps % 64 === 0) onProgress(to - left * length);
      }
    }
  }
}
