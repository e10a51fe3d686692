// The keywords that define and control wells.
import type { Place } from "../../../core/errors.js";
import { quote, suggest } from "../../../core/text.js";
import { units } from "../../../core/units.js";
import type { WellSettings } from "../../../models/waterflood/options.js";
import type { Context } from "./context.js";
import type { DeckRecord } from "./records.js";

type Completion = NonNullable<WellSettings["completions"]>[number];
type Limit = "oilRate" | "waterRate" | "liquidRate" | "reservoirRate" | "pressure";

/** A well as the deck has it so far. */
export interface DeckWell {
  name: string;
  head: number[];
  datum?: number;
  isOpen: boolean;
  type?: WellSettings["type"];
  limits: Partial<Record<Limit, number>>;
  polymer: number;
  completions: Map<string, { completion: Completion; isOpen: boolean; place: Place }>;
  /** The last record that set each part. */
  places: { control: Place; polymer?: Place };
  /** What has changed since time last moved on. */
  changed: Set<"control" | "completions">;
}

/** For each mode of control: the limit that it names, and that limit's item. */
const PRODUCER_MODES: Record<string, [Limit, number]> = {
  ORAT: ["oilRate", 4],
  WRAT: ["waterRate", 5],
  LRAT: ["liquidRate", 7],
  RESV: ["reservoirRate", 8],
  BHP: ["pressure", 9],
};
const INJECTOR_MODES: Record<string, [Limit, number]> = {
  RATE: ["waterRate", 5],
  RESV: ["reservoirRate", 6],
  BHP: ["pressure", 7],
};
/** The format's limits on the pressure where a deck gives none. */
const USUAL_PRESSURE = { producer: units.atm, injector: 1e5 * units.psi };

function isOpenIn(record: DeckRecord, item: number): boolean {
  const status = record.word(item) ?? "OPEN";
  if (status === "AUTO") throw record.refusal(item, "Wells that open by themselves are not simulated.");
  if (!["OPEN", "SHUT", "STOP"].includes(status))
    throw record.error(item, `Item ${item} must be OPEN, SHUT or STOP, not ${quote(status)}.`);
  return status === "OPEN";
}

export class DeckWells {
  readonly all: DeckWell[] = [];

  constructor(private readonly context: Context) {}

  /** Applies one record of a keyword. */
  apply(keyword: string, record: DeckRecord): void {
    if (keyword === "WELSPECS") return this.#define(record);
    for (const well of this.#named(record)) {
      well.changed.add("control");
      if (keyword === "COMPDAT") this.#complete(well, record);
      else if (keyword === "WCONPROD") this.#control(well, record, "producer");
      else if (keyword === "WCONINJE") this.#control(well, record, "injector");
      else if (keyword === "WELOPEN") this.#open(well, record);
      else if (keyword === "WELTARG") this.#retarget(well, record);
      else this.#addPolymer(well, record);
    }
  }

  #named(record: DeckRecord): DeckWell[] {
    const name = record.text(1) ?? "";
    const pattern = new RegExp(
      `^${name
        .replace(/[^\w*?]/g, "\\$&")
        .replace(/\*+/g, ".*")
        .replaceAll("?", ".")}$`,
    );
    const exact = this.all.filter((well) => pattern.test(well.name));
    const wells =
      exact.length > 0 ? exact : this.all.filter((well) => new RegExp(pattern, "i").test(well.name));
    if (wells.length > 0) return wells;
    const hint =
      this.all.length > 0
        ? suggest(
            name,
            this.all.map((well) => well.name),
          )
        : "WELSPECS must come first.";
    throw record.error(
      1,
      `There is no well ${quote(name)}.`,
      /^[A-Z]{5,8}$/.test(name) ? `Is the / that ends the list missing? ${hint}` : hint,
    );
  }

  #define(record: DeckRecord): void {
    const name = record.requireAtMost(17).text(1);
    if (name === undefined) throw record.error(1, "Item 1, the well's name, is required.");
    const [head, depth] = [
      [record.number(3, "the well's i"), record.number(4, "the well's j")],
      record.optional(5, this.context.units.length),
    ];
    const own = { head, datum: depth !== undefined && depth >= 0 ? depth : undefined };
    const earlier = this.all.find((well) => well.name === name);
    if (earlier) Object.assign(earlier, own).changed.add("control");
    else
      this.all.push({
        name,
        ...own,
        isOpen: false,
        limits: {},
        polymer: 0,
        completions: new Map(),
        places: { control: record.place() },
        changed: new Set(),
      });
  }

  #complete(well: DeckWell, record: DeckRecord): void {
    const { units: unit, deck } = this.context;
    const [i, j] = well.head.map((own, axis) => record.requireAtMost(14).optional(2 + axis) || own);
    const [first, last] = [record.number(4, "the first layer"), record.number(5, "the last layer")];
    const fits = [i, j, first, last].every(
      (position, at) =>
        Number.isInteger(position) && position >= 1 && position <= deck.shape[Math.min(at, 2)],
    );
    if (!fits || first > last)
      throw record.error(
        2,
        `The well ${quote(well.name)} at i = ${i}, j = ${j}, layers ${first} to ${last}, is not within the ${deck.shape.join(" × ")} grid.`,
        undefined,
        "bad-value",
      );
    const positive = (item: number, factor: number): number | undefined => {
      const value = record.optional(item, factor);
      return value !== undefined && value > 0 ? value : undefined;
    };
    const index = positive(8, (units.cP * unit.volume) / unit.time / unit.pressure);
    if ((record.optional(7) ?? 0) > (deck.arrays.has("SATNUM") ? 0 : 1))
      throw record.refusal(7, "A connection cannot have curves of its own.");
    if (record.optional(12)) throw record.refusal(12, "A skin that depends on the rate is not simulated.");
    if (index === undefined && record.optional(14))
      throw record.refusal(14, "An equivalent radius is not read. Give the connection's factor, item 8.");
    const direction = (record.word(13) ?? "Z").toLowerCase();
    if (direction !== "x" && direction !== "y" && direction !== "z")
      throw record.error(13, `Item 13 must be X, Y or Z, not ${quote(record.text(13))}.`);
    const bore = {
      direction,
      index,
      diameter: record.optional(9, unit.length) || units.ft,
      kh: positive(10, units.mD * unit.length),
      skin: record.optional(11),
    } as const;
    for (let k = first; k <= last; k++)
      well.completions.set([i, j, k].join(), {
        completion: { cell: [i, j, k], ...bore },
        isOpen: isOpenIn(record, 6),
        place: record.place(),
      });
    well.changed.add("completions");
  }

  #unitOf(limit: Limit): number {
    const { pressure, volume, time } = this.context.units;
    return limit === "pressure" ? pressure : volume / time;
  }

  #control(well: DeckWell, record: DeckRecord, type: "producer" | "injector"): void {
    const [modes, statusItem] = type === "producer" ? [PRODUCER_MODES, 2] : [INJECTOR_MODES, 3];
    if (type === "injector" && !record.word(2)?.startsWith("WAT"))
      throw record.refusal(2, `Only water can be injected, not ${quote(record.text(2))}.`);
    well.isOpen = isOpenIn(record, statusItem);
    const mode = record.word(statusItem + 1);
    if (mode === undefined ? well.isOpen : !Object.hasOwn(modes, mode))
      throw record.refusal(
        statusItem + 1,
        `A ${type}'s control must be one of ${Object.keys(modes).join(", ")}, not ${quote(mode)}.`,
      );
    if (mode !== undefined && mode !== "BHP") record.number(modes[mode][1], `the rate that ${mode} controls`);
    const tubing = modes.BHP[1] + 1;
    if (record.optional(tubing) && record.optional(tubing + 1))
      throw record.refusal(tubing, "A limit on the pressure at the tubing's head is not simulated.");
    well.type = type;
    well.limits = Object.fromEntries(
      Object.values(modes).map(([limit, item]) => [limit, record.optional(item, this.#unitOf(limit))]),
    );
    const [zero] =
      Object.entries(modes).find(
        ([other, [limit]]) => other !== mode && limit !== "pressure" && well.limits[limit] === 0,
      ) ?? [];
    if (zero && well.isOpen) {
      const { file, line } = record.place();
      this.context.warnings.push(
        `${file}:${line}: The well ${quote(well.name)} has a limit of 0 on ${zero}, which shuts it. Write 1* for no limit.`,
      );
    }
    well.limits.pressure ??= USUAL_PRESSURE[type];
    well.places.control = record.place();
  }

  #open(well: DeckWell, record: DeckRecord): void {
    const isOpen = isOpenIn(record.requireAtMost(7), 2);
    const [cell, numbers] = [
      [3, 4, 5],
      [6, 7],
    ].map((items) => items.map((item) => record.optional(item)));
    if (numbers.some((number = 0) => number > 0))
      throw record.refusal(6, "Completions cannot be chosen by their numbers. Give i, j and k.");
    if ([...cell, ...numbers].every((value = -1) => value < 0)) {
      if (isOpen && !well.type)
        throw record.error(1, `The well ${quote(well.name)} has no WCONPROD or WCONINJE yet.`);
      well.isOpen = isOpen;
      return;
    }
    for (const own of well.completions.values())
      if (cell.every((position = 0, axis) => position <= 0 || position === own.completion.cell[axis]))
        own.isOpen = isOpen;
    well.changed.add("completions");
  }

  #retarget(well: DeckWell, record: DeckRecord): void {
    if (!well.type) throw record.error(1, `The well ${quote(well.name)} has no WCONPROD or WCONINJE yet.`);
    const mode = record.requireAtMost(3).word(2) ?? "";
    if (!Object.hasOwn(PRODUCER_MODES, mode))
      throw record.refusal(
        2,
        `The target must be one of ${Object.keys(PRODUCER_MODES).join(", ")}, not ${quote(mode)}.`,
      );
    const [limit] = PRODUCER_MODES[mode];
    well.limits[limit] = record.number(3, "the new value", this.#unitOf(limit));
    well.places.control = record.place();
  }

  #addPolymer(well: DeckWell, record: DeckRecord): void {
    if (record.requireAtMost(5).optional(3)) throw record.refusal(3, "Salt is not simulated.");
    well.polymer = record.number(2, "the concentration", this.context.units.concentration);
    well.places.polymer = record.place();
  }
}
