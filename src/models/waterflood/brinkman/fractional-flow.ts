// From the relative permeabilities and the liquids to the curves that the transport uses.
import type { KernelRecord, Workspace } from "../../../../bindings/workspace.js";
import { missingKey } from "../../../core/schema.js";
import { type Curves, curvesOf } from "../curves.js";
import type { WaterfloodSettings } from "../options.js";
import { loadTables } from "../tables.js";
import type { FluxName } from "./options.js";
import { needsGrid } from "./refusals.js";

/** The curves are tabulated until a broken line is this near to each, relative to its size. */
const TABLE_TOLERANCE = 1e-5;
const MOST_HALVINGS = 24;
/** b counts as concave in f if it is nowhere further below its hull than this share of its peak. */
const CONCAVE_ENOUGH = 1e-4;

/** A liquid in the reservoir, in SI. */
export interface ConstantLiquid {
  viscosity: number;
  density: number;
  volumeFactor: number;
}

/** One saturation's mobilities in 1/(Pa s), with f and b. */
interface Point {
  saturation: number;
  water: number;
  oil: number;
  total: number;
  share: number;
  sinking: number;
}

function pointAt(saturation: number, water: number, oil: number): Point {
  const total = water + oil;
  return { saturation, water, oil, total, share: water / total, sinking: (water * oil) / total };
}

/** The rows of the curves, and more between them where f or b bends. */
function tabulate(curves: Curves, water: ConstantLiquid, oil: ConstantLiquid): Point[] {
  const rows = curves.saturation.map((saturation, row) =>
    pointAt(saturation, curves.water[row] / water.viscosity, curves.oil[row] / oil.viscosity),
  );
  const scale = Math.min(rows[0].total, rows[rows.length - 1].total);
  const points = [rows[0]];
  const reach = (from: Point, to: Point, halvings: number): void => {
    const chord = (key: keyof Point): number => (from[key] + to[key]) / 2;
    const middle = pointAt(chord("saturation"), chord("water"), chord("oil"));
    const error = Math.max(
      Math.abs(middle.share - chord("share")),
      Math.abs(middle.sinking - chord("sinking")) / scale,
    );
    const canSplit =
      halvings < MOST_HALVINGS && middle.saturation > from.saturation && middle.saturation < to.saturation;
    if (error <= TABLE_TOLERANCE || !canSplit) return void points.push(to);
    reach(from, middle, halvings + 1);
    reach(middle, to, halvings + 1);
  };
  for (let row = 1; row < rows.length; row++) reach(rows[row - 1], rows[row], 0);
  return points;
}

const slopeOf = (from: Point, to: Point): number => (to.sinking - from.sinking) / (to.share - from.share);

/** The least concave function of f that is above b. Every extreme of f flow + b pull is at one of its corners. */
function hullOf(points: Point[]): Point[] {
  const hull = [points[0]];
  for (const point of points) {
    if (point.share <= hull[hull.length - 1].share) continue;
    while (
      hull.length > 1 &&
      slopeOf(hull[hull.length - 2], point) >= slopeOf(hull[hull.length - 2], hull[hull.length - 1])
    )
      hull.pop();
    hull.push(point);
  }
  return hull;
}

function isConcave(points: Point[], hull: Point[]): boolean {
  const peak = hull.reduce((most, { sinking }) => Math.max(most, sinking), 0);
  let corner = 0;
  return points.every(({ share, sinking }) => {
    while (corner < hull.length - 2 && hull[corner + 1].share < share) corner++;
    const above =
      hull[corner].sinking + (share - hull[corner].share) * slopeOf(hull[corner], hull[corner + 1]);
    return above - sinking <= CONCAVE_ENOUGH * peak;
  });
}

/** The three slopes of `FlowCurves.steepest`. `most` has the greatest mobility of each liquid in any rock. */
function steepest(points: Point[], flux: FluxName, most: { water: number; oil: number }): number[] {
  let [ofShare, rise, fall] = [0, 0, 0];
  for (let row = 1; row < points.length; row++) {
    const [from, to] = [points[row - 1], points[row]];
    const slope = (key: keyof Point): number => (to[key] - from[key]) / (to.saturation - from.saturation);
    ofShare = Math.max(ofShare, slope("share"));
    rise = Math.max(rise, slope("sinking"));
    fall = Math.max(fall, -slope("sinking"));
    if (flux !== "upstream") continue;
    // Here a liquid may meet the other at its most mobile. The kernels take water's mobility as f times the total.
    const ofWater = Math.max(
      ...[from, to].map(({ share, total }) => slope("share") * total + share * slope("total")),
    );
    rise = Math.max(rise, (ofWater * most.oil) / (from.water + most.oil));
    fall = Math.max(fall, ((ofWater - slope("total")) * most.water) / (to.oil + most.water));
  }
  return [ofShare, rise, fall];
}

function liquidOf(
  name: "oil" | "water",
  given: WaterfloodSettings["oil"],
  hasGravity: boolean,
): ConstantLiquid {
  const { viscosity, density, volumeFactor = 1 } = given ?? {};
  if (viscosity === undefined) throw missingKey(`${name}.viscosity`);
  if (hasGravity && density === undefined) throw missingKey(`${name}.density`, "Gravity needs it.");
  return { viscosity, density: (density ?? 0) / volumeFactor, volumeFactor };
}

/** The two liquids, and how they share the flow in each type of rock. */
export class FractionalFlow {
  readonly oil: ConstantLiquid;
  readonly water: ConstantLiquid;
  /** For each type, the saturations between which both liquids move. */
  readonly ranges: [lowest: number, highest: number][];
  readonly flux: FluxName;
  readonly record: KernelRecord<"FlowCurves">;
  readonly warnings: string[] = [];

  constructor(
    space: Workspace,
    settings: Pick<WaterfloodSettings, "oil" | "water" | "curves">,
    /** In m/s², by axis. */
    readonly gravity: number[],
    flux: FluxName | undefined,
  ) {
    const hasGravity = gravity.some(Boolean);
    this.oil = liquidOf("oil", settings.oil, hasGravity);
    this.water = liquidOf("water", settings.water, hasGravity);
    const all = curvesOf(settings.curves);
    const capillary = all.findIndex(({ capillaryPressure }) => capillaryPressure.some(Boolean));
    if (capillary >= 0) {
      const form = settings.curves?.[capillary].corey ? "corey" : "table";
      throw needsGrid(`curves${all.length > 1 ? `.${capillary}` : ""}.${form}.capillaryPressure`);
    }
    const tables = all.map((curves) => tabulate(curves, this.water, this.oil));
    const hulls = tables.map(hullOf);
    this.ranges = all.map(({ saturation }) => [saturation[0], saturation[saturation.length - 1]]);

    const hasOneTurn =
      !this.buoyancy.some(Boolean) || tables.every((points, type) => isConcave(points, hulls[type]));
    this.flux = flux ?? (hasOneTurn ? "dflu" : "upstream");
    if (!hasOneTurn && this.flux !== "upstream")
      this.warnings.push(
        "With these curves the flux of water can have more than one hump, and the DFLU flux is then not monotone. The flux upstream is.",
      );

    const most = {
      water: Math.max(...tables.map((points) => points[points.length - 1].water)),
      oil: Math.max(...tables.map(([{ oil }]) => oil)),
    };
    let corners = 0;
    this.record = space.record("FlowCurves", {
      tables: loadTables(
        space,
        tables.map((points) => ({
          x: points.map(({ saturation }) => saturation),
          columns: (["share", "sinking", "total"] as const).map((key) => points.map((point) => point[key])),
        })),
      ),
      steepest: space.f64From(tables.flatMap((points) => steepest(points, this.flux, most))),
      hullStart: space.i32From([0, ...hulls.map(({ length }) => (corners += length))]),
      hullSaturation: space.f64From(hulls.flat().map(({ saturation }) => saturation)),
      hullSlope: space.f64From(
        hulls.flatMap((hull) =>
          hull.map((point, at) => (hull[at + 1] ? slopeOf(point, hull[at + 1]) : -Infinity)),
        ),
      ),
    });
  }

  /** (ρw - ρo) g by axis, in N/m³. */
  get buoyancy(): number[] {
    return this.gravity.map((part) => part * (this.water.density - this.oil.density));
  }
}
