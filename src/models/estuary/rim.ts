// The outer sides, and the levels, flows and concentrations that are given on them.
import type { F64s, KernelRecord, Workspace } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import { interpolate } from "../../core/interpolate.js";
import type { AxisName, FieldFunction, ResolvedField } from "../../core/measures.js";
import { kinds } from "../../core/quantities.js";
import { Points } from "../../elements/points.js";
import { Coefficient, type Meaning, type Sites } from "../../mesh/coefficient.js";
import type { Mesh } from "../../mesh/mesh.js";
import { named } from "../../mesh/names.js";
import { describeMapPoint } from "../../mesh/scattered.js";
import { MeshSides } from "../../mesh/sides.js";
import { centroid } from "../../mesh/simplex.js";
import { type Timeline, timelineOf } from "../../volumes/changes.js";
import type { ModalCells } from "./cells.js";
import {
  CONCENTRATION,
  DISCHARGE,
  isTimeTable,
  type Settings,
  type Side,
  SPEED,
  type TimeTable,
} from "./options.js";

/** A named boundary: the stretch of the rim from one place up to another. */
export interface Stretch {
  name: string;
  given: Side;
  from: number;
  to: number;
}

interface RimLayout {
  /** The named boundaries in turn, and then the rest. */
  sides: number[];
  stretches: Stretch[];
}

const isOpen = ({ discharge, level, velocity }: Side): boolean =>
  [discharge, level, velocity?.x, velocity?.y].some((each) => each !== undefined);

function requireSense({ discharge, level, velocity, concentration }: Side, key: string): void {
  if (discharge !== undefined && (level !== undefined || velocity))
    throw new SiltflowError(
      "bad-value",
      `A discharge leaves no freedom for a ${velocity ? "velocity" : "level"} as well.`,
      {
        key,
        hint: "For water that enters faster than waves travel, give velocity and level.",
      },
    );
  if (concentration !== undefined && discharge === undefined && level === undefined && !velocity)
    throw new SiltflowError("bad-value", "No water enters by a wall, so it has no concentration.", {
      key: `${key}.concentration`,
      hint: "Give it a discharge, a level or a velocity.",
    });
}

/** Where names overlap, the first counts. */
export function rimLayout(mesh: Mesh, boundary: Settings["boundary"]): RimLayout {
  const taken = new Set<number>();
  const stretches = Object.entries(boundary).map(([name, given = {}]): Stretch => {
    const [key, from] = [`boundary.${name}`, taken.size];
    const facets = named(mesh, "boundaries", name, key);
    requireSense(given, key);
    if (!facets.every((facet) => mesh.isOuter(facet)))
      throw new SiltflowError("unsupported", "This lies inside the mesh.", {
        key,
        hint: "Make a groyne or an island a hole, or raise the bed there.",
      });
    for (const facet of facets) taken.add(facet);
    if (taken.size === from)
      throw new SiltflowError("bad-value", "The boundaries above this one already cover all of it.", { key });
    return { name, given, from, to: taken.size };
  });
  return { sides: new MeshSides(mesh).of(new Set([...taken, ...mesh.outerFacets()])), stretches };
}

/** The one site of what depends on time alone. A function is called with (t). */
function momentIn(space: Workspace): Sites {
  return {
    space,
    count: 1,
    noun: "point",
    axisNames: [] as AxisName[],
    mask: undefined,
    coordinate: () => undefined,
    call: (valueAt: FieldFunction, time, out) => void out.fill(valueAt(time)),
    describe: () => "in all",
  };
}

type Given = "level" | "velocityX" | "velocityY" | "concentration";

export class Rim {
  readonly count: number;
  readonly stretches: Stretch[];
  /** Those that water may cross. */
  readonly openings: Stretch[];
  /** At each point of each side. */
  readonly values: Record<Given, F64s>;
  readonly discharges: (Stretch & { rate: Coefficient })[] = [];
  /** For each side, the water and the sediment that leave in a second, as the scheme last found them. */
  readonly outflow: F64s;
  readonly record: KernelRecord<"EstuaryRim">;
  readonly timeline: Timeline;
  readonly #sides: number[];
  /** Those that change, each with the place of its values. */
  readonly #varying: { coefficient: Coefficient; target: F64s; offset: number }[] = [];

  constructor(
    private readonly cells: ModalCells,
    { sides, stretches }: RimLayout,
    end: number,
  ) {
    const { space, alongEdge } = cells;
    const count = (this.count = sides.length);
    [this.#sides, this.stretches, this.openings] = [
      sides,
      stretches,
      stretches.filter(({ given }) => isOpen(given)),
    ];
    const [level, velocityX, velocityY, concentration] = [0, 1, 2, 3].map(() =>
      space.f64(count * alongEdge.length),
    );
    this.values = { level, velocityX, velocityY, concentration };
    this.outflow = space.f64(2 * count);
    const flags = (key: keyof Side) => {
      const has = new Int32Array(count);
      for (const { given, from, to } of stretches) has.fill(Number(given[key] !== undefined), from, to);
      return space.i32From(has);
    };
    this.record = space.record("EstuaryRim", {
      count,
      side: space.i32From(sides),
      hasLevel: flags("level"),
      hasVelocity: flags("velocity"),
      hasConcentration: flags("concentration"),
      ...this.values,
      unitDischarge: space.f64(count),
      outflow: this.outflow,
    });
    const rows = stretches.flatMap((stretch) => this.#read(stretch));
    const changing = [
      ...this.#varying.map(({ coefficient }) => coefficient),
      ...this.discharges.map(({ rate }) => rate),
    ];
    const { jumps, maxStep } = timelineOf(
      space,
      changing,
      stretches.map(({ given }) => given),
      end,
    );
    this.timeline = { jumps: [...jumps, ...rows.filter((time) => time > 0 && time < end)], maxStep };
  }

  moveTo(time: number): void {
    for (const { coefficient, target, offset } of this.#varying)
      this.#put(coefficient.at(time), target, offset);
  }

  /** The key of the boundary that has a place on the rim, and where that is. */
  describe(place: number): { key: string; where: string } {
    const [x, y] = centroid(this.#endsOf(this.#sides[place]));
    const name = this.stretches.find(({ from, to }) => place >= from && place < to)?.name;
    return { key: `boundary.${name}`, where: describeMapPoint(x, y) };
  }

  /** Sums over each opening the water (0) or the sediment (1) of an array like `outflow`. */
  totals(bySide: F64s, part: 0 | 1): Record<string, number> {
    const view = bySide.view();
    return Object.fromEntries(
      this.openings.map(({ name, from, to }) => {
        let sum = 0;
        for (let place = from; place < to; place++) sum += view[2 * place + part];
        return [name, sum];
      }),
    );
  }

  #put(values: F64s, target: F64s, offset: number): void {
    this.cells.space.kernels.putStrided(values.length, values, offset, 1, target);
  }

  #endsOf(side: number): number[][] {
    const { mesh } = this.cells;
    return new MeshSides(mesh).nodesOf(side).map((node) => mesh.point(node));
  }

  /** Returns the times of its tables' rows. */
  #read(stretch: Stretch): number[] {
    const { space, alongEdge } = this.cells;
    const { name, given, from, to } = stretch;
    const ends = this.#sides.slice(from, to).map((side) => this.#endsOf(side));
    const place = [0, 1].map((axis) =>
      space.f64From(
        ends.flatMap(([a, b]) => alongEdge.map((share) => a[axis] + share * (b[axis] - a[axis]))),
      ),
    );
    const rows: number[][] = [];
    const coefficientOf = (sites: Sites, field: ResolvedField | TimeTable, meaning: Meaning): Coefficient => {
      const own = { ...meaning, key: `boundary.${name}.${meaning.key}` };
      if (!isTimeTable(field)) return new Coefficient(sites, field, own);
      rows.push(field.time);
      return new Coefficient(
        sites,
        (...at) => interpolate(field.time, field.values, at[sites.axisNames.length]),
        own,
      );
    };
    const onPoints: [Given, ResolvedField | TimeTable | undefined, Meaning][] = [
      ["level", given.level, { key: "level", kind: kinds.length }],
      ["velocityX", given.velocity?.x, { key: "velocity.x", kind: SPEED }],
      ["velocityY", given.velocity?.y, { key: "velocity.y", kind: SPEED }],
      [
        "concentration",
        given.concentration,
        { key: "concentration", kind: CONCENTRATION, range: "nonNegative" },
      ],
    ];
    for (const [what, field, meaning] of onPoints) {
      if (field === undefined) continue;
      const coefficient = coefficientOf(new Points(space, place), field, meaning);
      const [target, offset] = [this.values[what], from * alongEdge.length];
      this.#put(coefficient.at(0), target, offset);
      if (coefficient.varies) this.#varying.push({ coefficient, target, offset });
    }
    if (given.discharge !== undefined)
      this.discharges.push({
        ...stretch,
        rate: coefficientOf(momentIn(space), given.discharge, { key: "discharge", kind: DISCHARGE }),
      });
    return rows.flat();
  }
}
