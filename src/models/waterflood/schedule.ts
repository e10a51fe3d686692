// The wells as they stand from each time on.
import { SiltflowError, within } from "../../core/errors.js";
import { missingKey } from "../../core/schema.js";
import { formatNumber, quote, suggest } from "../../core/text.js";
import { type Perforation, wellNames, WellPlacer } from "../../volumes/wells.js";
import type { Formation } from "./formation.js";
import type { WaterfloodSettings, WellSettings } from "./options.js";
import type { Reservoir } from "./reservoir.js";
import { badEntry } from "./tables.js";

export const RATES = ["waterRate", "oilRate", "liquidRate", "reservoirRate"] as const;
/** A change that gives one of these moves the well. */
const FORMS = ["at", "cell", "completions", "side"] as const;
const BORE = [...FORMS, "layers", "direction", "diameter", "skin"] as const;

/** What an open well is told to do. Limits that it does not have are infinite. */
export interface Orders extends Record<(typeof RATES)[number], number> {
  /** 1 for a producer and -1 for an injector. */
  sign: number;
  pressure: number;
  /** As a share of the polymer's highest concentration. */
  polymer: number;
  /** From the top down. */
  perforations: Perforation[];
  /** g · x where its pressure is taken. */
  datum: number;
}

export interface Schedule {
  names: string[];
  /** In order of time. A well with no orders is shut. */
  changes: { time: number; well: number; orders: Orders | undefined }[];
}

/** A side of the grid as a well: each of its faces is a perforation half a cell long. */
function sidePerforations(formation: Formation, name: string): Perforation[] {
  const { grid, geometry, space } = formation;
  const side = grid.sides.find((each) => each.name === name);
  if (!side)
    throw badEntry(
      "side",
      `There is no side ${quote(name)}.`,
      suggest(
        name,
        grid.sides.map((each) => each.name),
      ),
    );
  const faces = geometry.faces[side.axis];
  const indices = space.scratch((scope) =>
    faces
      .takeSideFaces(side, formation.faceTransmissibility(scope, side.axis), scope.f64(faces.section.length))
      .read(),
  );
  const open = Array.from(faces.sideCells(side), (cell, at) => ({ cell, index: indices[at] })).filter(
    ({ index }) => index > 0,
  );
  if (open.length === 0) throw badEntry("side", "No active, permeable cell touches this side.");
  return open;
}

function perforationsOf(formation: Formation, well: WellSettings, key: string): Perforation[] {
  const { side } = well;
  const stray =
    side === undefined ? undefined : BORE.find((other) => other !== "side" && well[other] !== undefined);
  if (stray) throw badEntry(`${key}.${stray}`, "This cannot be given together with side.");
  const perforations =
    side === undefined
      ? new WellPlacer(formation.grid, formation.rock, formation.permeability).perforate(well, key)
      : within(key, () => sidePerforations(formation, side));
  const head = formation.head.view();
  return perforations.sort((a, b) => head[a.cell] - head[b.cell]);
}

function ordersOf(
  { formation, polymer: laws }: Reservoir,
  well: WellSettings,
  perforations: Perforation[],
): Orders | undefined {
  if (well.type === undefined) throw missingKey("type", "It is injector or producer.");
  const sign = well.type === "producer" ? 1 : -1;
  const limit = (value: number | "none" | undefined, none = Infinity): number =>
    typeof value === "number" ? value : none;
  const rates = Object.fromEntries(RATES.map((key) => [key, limit(well[key])])) as Record<
    (typeof RATES)[number],
    number
  >;
  const negative = [...RATES, "polymer" as const].find((key) => limit(well[key]) < 0);
  if (negative)
    throw badEntry(
      negative,
      "This cannot be negative.",
      negative === "polymer" ? undefined : "The well's type gives the direction.",
    );
  if (sign < 0 && rates.oilRate < Infinity)
    throw badEntry("oilRate", "An injector injects water only.", "Set it to none.");
  const pressure = limit(well.pressure, -sign * Infinity);
  const tightest = Math.min(...Object.values(rates));
  if (tightest === Infinity && !Number.isFinite(pressure))
    throw missingKey("pressure", "An open well needs a pressure or a rate.");

  const polymer = sign < 0 ? (well.polymer ?? 0) : 0;
  if (polymer > 0 && !laws) throw badEntry("polymer", "The polymer's properties are not given.");
  if (laws && polymer > laws.highest * (1 + 1e-12))
    throw badEntry(
      "polymer",
      `The polymer's tables end at ${formatNumber(laws.highest)} kg/m3, below this ${formatNumber(polymer)} kg/m3.`,
    );
  if (tightest === 0) return undefined;
  const datum =
    well.datum === undefined
      ? formation.head.view()[perforations[0].cell]
      : formation.headAt(well.datum, "datum");
  return { sign, ...rates, pressure, polymer: laws ? polymer / laws.highest : 0, perforations, datum };
}

/** A well's keys after a change. */
export function changedWell(before: WellSettings, change: WellSettings): WellSettings {
  const given = Object.entries(change).filter(([, value]) => value !== undefined);
  const moves = FORMS.some((form) => change[form] !== undefined);
  const dropped = moves ? [...FORMS, "layers"].map((key) => [key, undefined]) : [];
  return Object.fromEntries([...Object.entries(before), ...dropped, ...given]) as WellSettings;
}

/** Checks every well at every time, before the run starts. */
export function scheduleOf(reservoir: Reservoir, { wells, schedule }: WaterfloodSettings): Schedule {
  const names = wellNames(wells);
  const entries = [
    ...wells.map((change, well) => ({ time: 0, well, change, key: `wells.${well}` })),
    ...schedule.flatMap(({ time, wells: changes }, entry) =>
      changes.map((change, at) => {
        const key = `schedule.${entry}.wells.${at}`;
        if (time < 0) throw badEntry(`schedule.${entry}.time`, "This cannot be negative.");
        if (change.name === undefined) throw missingKey(`${key}.name`);
        const well = names.indexOf(change.name);
        if (well >= 0) return { time, well, change, key };
        throw new SiltflowError("bad-value", `There is no well ${quote(change.name)}.`, {
          key: `${key}.name`,
          hint: suggest(change.name, names),
        });
      }),
    ),
  ].sort((a, b) => a.time - b.time);

  const states = names.map((): { keys: WellSettings; perforations?: Perforation[] } => ({ keys: {} }));
  const changes = entries.map(({ time, well, change, key }) => {
    const state = states[well];
    state.keys = changedWell(state.keys, change);
    const isOpen = state.keys.open !== false;
    if (BORE.some((name) => change[name] !== undefined) || (isOpen && !state.perforations))
      state.perforations = perforationsOf(reservoir.formation, state.keys, key);
    const { keys, perforations = [] } = state;
    return {
      time,
      well,
      orders: isOpen ? within(key, () => ordersOf(reservoir, keys, perforations)) : undefined,
    };
  });
  return { names, changes };
}
