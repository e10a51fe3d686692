// The beds of a basin over its plan, sampled and checked.
import { SiltflowError } from "../../core/errors.js";
import type { ResolvedField } from "../../core/measures.js";
import { type Kind, kinds } from "../../core/quantities.js";
import { missingKey } from "../../core/schema.js";
import { formatNumber, quote } from "../../core/text.js";
import type { Meaning } from "../../mesh/coefficient.js";
import { describeMapPoint } from "../../mesh/scattered.js";
import type { Mapped, Plan } from "./maps.js";
import { type BedSettings, CAPILLARY_PRESSURE } from "./options.js";

/** Surfaces closer than this, in m, touch: maps are rounded. */
export const TOUCHING = 0.01;

const PROPERTIES = {
  porosity: [kinds.number, "finite"],
  permeability: [kinds.permeability, "nonNegative"],
  verticalPermeability: [kinds.permeability, "nonNegative"],
  sealPermeability: [kinds.permeability, "nonNegative"],
  entryPressure: [CAPILLARY_PRESSURE, "positive"],
  poreSizeIndex: [kinds.number, "positive"],
  residualWater: [kinds.number, "fraction"],
  initialOil: [kinds.number, "fraction"],
} satisfies Record<string, [Kind, Meaning["range"]]>;
type Property = keyof typeof PROPERTIES;

/** Arrays are by cell of the plan. */
export interface Bed extends Record<Property | "top" | "thickness", Float64Array> {
  name: string;
  layers: number;
  /** Its first among the layers of all beds. */
  firstLayer: number;
  /** 1 where it is known and active, even if it has pinched out. */
  isKnown: Uint8Array;
  /** 1 where it has cells. */
  isRock: Uint8Array;
}

function sampleBed(
  plan: Plan,
  given: BedSettings,
  key: string,
  above?: Bed,
): Omit<Bed, "name" | "firstLayer"> {
  const { layers, name: _, ...maps } = given;
  if (given.base !== undefined && given.thickness !== undefined)
    throw new SiltflowError("bad-value", "Give only one of base and thickness.", { key });
  if ((given.base ?? given.thickness) === undefined)
    throw missingKey(`${key}.thickness`, "Or give the base.");
  if (given.top === undefined && !above) throw missingKey(`${key}.top`);
  if (given.sealPermeability !== undefined && !above)
    throw new SiltflowError("bad-value", "There is no bed above this one to leak into.", {
      key: `${key}.sealPermeability`,
      hint: "Give it for the lower of the two beds.",
    });

  const isKnown =
    above && given.top === undefined ? above.isKnown.slice() : new Uint8Array(plan.grid.cellCount).fill(1);
  const fields = Object.fromEntries(
    Object.entries<Mapped | undefined>(maps).map(([name, map]) => [
      name,
      map === undefined ? undefined : plan.resolve(map, `${key}.${name}`, isKnown),
    ]),
  );
  const sample = (
    name: string,
    kind: Kind,
    where: Uint8Array,
    usual: ResolvedField,
    range?: Meaning["range"],
  ): Float64Array => plan.sample(fields[name] ?? usual, { key: `${key}.${name}`, kind, range }, where);
  const refuse = (
    name: string,
    where: Uint8Array,
    isBad: (cell: number) => boolean,
    reason: (cell: number) => string,
  ): void => {
    const cell = where.findIndex((isThere, at) => isThere === 1 && isBad(at));
    if (cell < 0) return;
    const place = describeMapPoint(...(plan.grid.centreOf(cell) as [number, number]));
    throw new SiltflowError("bad-value", `At ${place}, ${reason(cell)}.`, { key: `${key}.${name}` });
  };

  sample("active", kinds.number, isKnown, 1).forEach((own, cell) => own === 0 && (isKnown[cell] = 0));
  const top = sample(
    "top",
    kinds.length,
    isKnown,
    above?.top.map((own, cell) => own + above.thickness[cell]) ?? 0,
  );
  const thickness =
    given.base === undefined
      ? sample("thickness", kinds.length, isKnown, 0)
      : sample("base", kinds.length, isKnown, 0).map((base, cell) => base - top[cell]);
  refuse(
    given.base === undefined ? "thickness" : "base",
    isKnown,
    (cell) => thickness[cell] < -TOUCHING,
    (cell) => `the bed's surfaces cross: its base is ${formatNumber(-thickness[cell], 3)} m above its top`,
  );
  const isRock = isKnown.map((own, cell) => Number(own && thickness[cell] >= TOUCHING));
  if (!isRock.includes(1))
    throw new SiltflowError(
      "bad-value",
      "This bed has no cells: it is inactive, has no data or has no thickness everywhere.",
      { key },
    );

  const properties = Object.fromEntries(
    Object.entries(PROPERTIES).map(([name, [kind, range]]) => [
      name,
      sample(name, kind, isRock, (name === "verticalPermeability" && fields.permeability) || 0, range),
    ]),
  ) as Record<Property, Float64Array>;
  const { porosity, residualWater, initialOil } = properties;
  refuse(
    "porosity",
    isRock,
    (cell) => !(porosity[cell] > 0 && porosity[cell] < 1),
    (cell) => `the porosity is ${formatNumber(porosity[cell])}, and must be above 0 and below 1`,
  );
  refuse(
    given.initialOil === undefined ? "residualWater" : "initialOil",
    isRock,
    (cell) => residualWater[cell] + initialOil[cell] >= 1,
    () => "the residual water and the initial oil leave no water that can move",
  );
  return { layers, isKnown, isRock, top, thickness, ...properties };
}

/** Every bed must lie below all that are listed before it. */
function requireBelow(plan: Plan, bed: Bed, above: readonly Bed[]): void {
  for (const other of above) {
    const overlap = (cell: number): number => other.top[cell] + other.thickness[cell] - bed.top[cell];
    const cell = bed.isRock.findIndex((own, at) => own * other.isRock[at] === 1 && overlap(at) > TOUCHING);
    if (cell < 0) continue;
    const place = describeMapPoint(...(plan.grid.centreOf(cell) as [number, number]));
    throw new SiltflowError(
      "bad-value",
      `The beds cross: at ${place}, the top of ${quote(bed.name)} is ${formatNumber(overlap(cell), 3)} m above the base of ${quote(other.name)}.`,
      { key: `beds.${above.length}.top`, hint: "List the beds from the top down. Depths count downward." },
    );
  }
}

export function sampleBeds(plan: Plan, given: readonly BedSettings[]): Bed[] {
  const beds: Bed[] = [];
  for (const [index, settings] of given.entries()) {
    const [above, { name = `bed ${index + 1}` }] = [beds.at(-1), settings];
    if (beds.some((bed) => bed.name === name))
      throw new SiltflowError("bad-value", `Two beds are named ${quote(name)}.`, {
        key: `beds.${index}.name`,
      });
    const firstLayer = above ? above.firstLayer + above.layers : 0;
    const bed = { name, firstLayer, ...sampleBed(plan, settings, `beds.${index}`, above) };
    requireBelow(plan, bed, beds);
    beds.push(bed);
  }
  return beds;
}
