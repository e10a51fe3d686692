// Where and when fluid enters a basin, and whether there is room for it.
import { SiltflowError } from "../../core/errors.js";
import { kinds } from "../../core/quantities.js";
import { missingKey } from "../../core/schema.js";
import { formatNumber, quote, suggest } from "../../core/text.js";
import { units } from "../../core/units.js";
import { describeMapPoint } from "../../mesh/scattered.js";
import type { Bed } from "./beds.js";
import { History } from "./history.js";
import type { Plan } from "./maps.js";
import type { BasinNetwork } from "./network.js";
import type { Settings } from "./options.js";

export const FLOWS = ["oil", "water", "withdrawal"] as const;
export type Flow = (typeof FLOWS)[number];

export interface Source {
  cells: Int32Array;
  /** They add up to 1. */
  shares: Float64Array;
  rates: Record<Flow, History>;
}

type Given = Settings["sources"][number];

/** The source's strength at each place of the plan. */
function weightsOf(
  plan: Plan,
  network: BasinNetwork,
  bed: Bed,
  { at, area }: Given,
  key: string,
): Float64Array {
  const bad = (name: string, reason: string): SiltflowError =>
    new SiltflowError("bad-value", reason, { key: `${key}.${name}` });
  if (at && area !== undefined) throw bad("area", "Give only one of at and area.");
  if (area !== undefined) {
    const present = bed.isRock.slice();
    const field = plan.resolve(area, `${key}.area`, present);
    const weights = plan.sample(
      field,
      { key: `${key}.area`, kind: kinds.number, range: "nonNegative" },
      present,
    );
    if (!weights.some(Boolean)) throw bad("area", `This is 0 in every cell of ${quote(bed.name)}.`);
    return weights.map((weight, place) => weight * network.areaOf(place));
  }
  if (!at) throw missingKey(`${key}.at`, "Or give an area.");
  if (at.length !== 2) throw bad("at", "This needs x and y.");
  const [place, named] = [plan.grid.cellAt(at), describeMapPoint(at[0], at[1])];
  if (place === undefined) throw bad("at", `${named} is outside the domain.`);
  if (!bed.isRock[place]) throw bad("at", `${quote(bed.name)} is inactive or has pinched out at ${named}.`);
  return new Float64Array(plan.grid.cellCount).fill(1, place, place + 1);
}

export function placeSources(plan: Plan, network: BasinNetwork, sources: Settings["sources"]): Source[] {
  return sources.map((given, index) => {
    const [key, { beds }, { from = 0, until = Infinity }] = [`sources.${index}`, network, given];
    const bed = given.bed === undefined ? beds.at(-1) : beds.find(({ name }) => name === given.bed);
    if (!bed) {
      const hint = suggest(
        String(given.bed),
        beds.map(({ name }) => name),
      );
      throw new SiltflowError("bad-value", `There is no bed ${quote(given.bed)}.`, {
        key: `${key}.bed`,
        hint,
      });
    }
    if (FLOWS.every((flow) => given[flow] === undefined))
      throw missingKey(`${key}.oil`, "Or give water or withdrawal.");
    if (until <= from)
      throw new SiltflowError(
        "bad-value",
        "This must be later than from: times count from the start of the run, and are not ages.",
        { key: `${key}.until` },
      );
    const weights = weightsOf(plan, network, bed, given, key);
    const total = weights.reduce((sum, weight) => sum + weight);
    const places = Int32Array.from(weights.keys()).filter((place) => weights[place] > 0);
    return {
      cells: places.map((place) => network.cellAt(bed.firstLayer + bed.layers - 1, place)),
      shares: Float64Array.from(places, (place) => weights[place] / total),
      rates: Object.fromEntries(
        FLOWS.map((flow) => [flow, new History(given[flow] ?? 0, from, until)]),
      ) as Source["rates"],
    };
  });
}

/** The times within the run at which a rate jumps or bends. */
export function breaksOf(sources: readonly Source[], end: number): number[] {
  const all = sources.flatMap(({ rates }) => FLOWS.flatMap((flow) => rates[flow].breaks));
  return [...new Set(all)].filter((time) => time > 0 && time < end).sort((a, b) => a - b);
}

/** The parts of the rock that no link joins to the outside, each by its cells. */
export function closedCompartments(network: BasinNetwork): number[][] {
  const isSeen = new Uint8Array(network.size);
  const closed: number[][] = [];
  for (const start of network.cells) {
    if (isSeen[start]) continue;
    let isOpen = false;
    isSeen[start] = 1;
    const cells = network.flood(start, (other) => {
      isOpen ||= network.role[other] < 0;
      if (network.role[other] < 0 || isSeen[other]) return false;
      isSeen[other] = 1;
      return true;
    });
    if (!isOpen) closed.push(cells);
  }
  return closed;
}

/** Neither fluid can be compressed, so what enters a closed compartment must be withdrawn from it at the same time. */
export function requireRoom(
  network: BasinNetwork,
  closed: number[][],
  sources: readonly Source[],
  end: number,
): void {
  const compartmentOf = new Int32Array(network.size).fill(closed.length);
  closed.forEach((cells, compartment) => cells.forEach((cell) => (compartmentOf[cell] = compartment)));
  const shares = sources.map((source) => {
    const sums = new Float64Array(closed.length + 1);
    source.cells.forEach((cell, at) => (sums[compartmentOf[cell]] += source.shares[at]));
    return sums;
  });
  // A straight piece of a history is 0 throughout if its integral over each half is.
  const times = [0, ...breaksOf(sources, end), end].flatMap((time, at, all) =>
    at ? [(all[at - 1] + time) / 2, time] : [time],
  );
  for (const [piece, to] of times.slice(1).entries()) {
    const volumes = sources.map(({ rates }) => FLOWS.map((flow) => rates[flow].volume(times[piece], to)));
    for (const [compartment, cells] of closed.entries()) {
      const [oil, water, taken] = FLOWS.map((_, flow) =>
        volumes.reduce((sum, own, at) => sum + own[flow] * shares[at][compartment], 0),
      );
      const net = oil + water - taken;
      if (Math.abs(net) <= 1e-9 * taken) continue;
      const place = describeMapPoint(
        ...(network.grid.centreOf(network.placeOf(cells[0])) as [number, number]),
      );
      const what =
        cells.length === network.cells.length
          ? "The basin is closed"
          : `The part of ${quote(network.bedOf[network.layerOf(cells[0])].name)} that holds ${place} is closed off`;
      const rate = formatNumber((Math.abs(net) / (to - times[piece])) * units.year, 3);
      throw new SiltflowError(
        "unbalanced",
        `${what}, and has a net ${net > 0 ? "injection" : "withdrawal"} of ${rate} m3/year. The fluids cannot be compressed.`,
        {
          key: `sources.${shares.findIndex((own) => own[compartment] > 0)}`,
          hint: "Open a side under boundary, or the outline if the beds end in cells with no data, or keep the sources out of this part.",
        },
      );
    }
  }
}
