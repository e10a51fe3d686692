// The units of the numbers in each model's summary, and which of them people look at first.
import { TIME_UNITS } from "../core/presentation.js";

/** The SI unit, and those to show it in, from the smallest up. */
export interface ResultKind {
  si: string;
  shown: readonly string[];
}

const kind = (si: string, ...shown: string[]): ResultKind => ({ si, shown: shown.length > 0 ? shown : [si] });

const plain = kind("");
const time = kind("s", ...TIME_UNITS);
const length = kind("m", "um", "mm", "m");
const radius = kind("m", "cm");
const area = kind("m2");
const volume = kind("m3", "ml", "l", "m3");
const rate = kind("m3/s", "ml/h", "ml/min", "m3/day");
const flow = kind("m3/s", "ul/s", "ml/s", "l/s", "m3/s");
const speed = kind("m/s", "um/s", "mm/s", "m/s");
const settlingSpeed = kind("m/s", "m/h");
const pressure = kind("Pa", "Pa", "kPa", "bar");
const mass = kind("kg", "g", "kg", "t");
const density = kind("kg/m3");

type Rows = [names: RegExp, kind: ResultKind][];

const MOLECULES: Rows = [
  [/\.(s|s20w)$/, kind("s", "S")],
  [/Mass$(?<!reducedMass)/, kind("kg/mol", "kDa")],
  [/^rmsd$|^frictionalRatio$|\.(signal|share)$/, plain],
  [/\.(D|D20w)$/, kind("m2/s", "cm2/s")],
  [/\.transitTime$/, time],
  [/\.(width|range\.\d)$/, kind("s", "S")],
  [/\.reducedMass$/, kind("1/m2", "1/cm2")],
  [/^(meniscus|bottom|window)/, radius],
];

/** The first row that matches counts. The amount of a solute is in the case's own unit, and so has none here. */
const BY_MODEL: Record<string, Rows> = {
  darcy: [
    [/^outflow\./, rate],
    [/^probes\.\d+\.pressure$/, pressure],
    [/^pressure\./, pressure],
    [/^(entering\.|sourceRate)/, rate],
    [/^volumes\./, volume],
    [/\.velocity\./, kind("m/s", "m/day")],
    [/^specificWeight/, kind("N/m3")],
  ],
  upscale: [
    [/^permeability\./, kind("m2", "mD")],
    [/^bounds\./, kind("m2", "mD")],
  ],
  transport: [
    [/^(probes|outflow)\..*\.concentration$/, plain],
    [/\.time$/, time],
  ],
  miscible: [
    [/^recovery$|^breakthrough\.poreVolumesInjected$/, plain],
    [/\.time$/, time],
    [/^producedConcentration$/, plain],
    [/\.pressure$/, pressure],
    [/^(wells|sides)\.[^.]*\.rate$/, rate],
    [/^(poreVolume$|volumes\.|balance\.(?!defect))/, volume],
  ],
  waterflood: [
    [/^(recovery|waterCut)$/, plain],
    [/^(oil|water)(Produced|Injected)$/, volume],
    [/\.breakthrough$/, time],
    [/^meanPressure$|\.pressure$/, pressure],
    [/Rate$/, rate],
    [/polymer(Produced|Injected|InPlace)$/, mass],
    [/(Produced|Injected|InPlace|poreVolume)$/, volume],
  ],
  acidizing: [
    [/\.poreVolumes$/, plain],
    [/(^|\.)time$/, time],
    [/^penetration$/, length],
    [/^pressureDrop\./, pressure],
    [/(^|\.)rate$|\.between\./, rate],
    [/(^|\.)velocity$/, speed],
    [/^(poreVolume|dissolved)$/, volume],
    [/^acid\./, kind("mol")],
  ],
  migration: [
    [/^oil\.(pooled|inPlace|lost)$/, volume],
    [/\.volume$/, volume],
    [/\.(columnHeight|crestDepth|contactDepth)$/, length],
    [/^(oil|water)\./, volume],
    [/\.area$/, kind("m2", "m2", "km2")],
  ],
  stokes: [
    [/^outflow\./, flow],
    [/^boundaryPressure\./, pressure],
    [/^(force|rockForce)\./, kind("N", "nN", "uN", "mN", "N")],
    [/^speed\.|\.velocity\./, speed],
    [/^pressure\.|\.pressure$/, pressure],
    [/^entering\./, flow],
  ],
  "stokes-darcy": [
    [/^(exchange|outflow)\./, flow],
    [/^speed\.|\.velocity\./, speed],
    [/\.pressure$/, pressure],
    [/\.time$/, time],
  ],
  settling: [
    [/^(interface|blanket|bed|finalBed)Height$|^highestBlanket$/, length],
    [/^(underflow|overflow|highestOverflow|finalFloor|finalMean)Concentration$|^overloaded$/, plain],
    [/(\.area|Area|areaNeeded)$/, area],
    [/(Velocity|Rate|Flux)$/, settlingSpeed],
    [/(Height|Level)$/, length],
    [/^weirTime$|\.time$/, time],
    [/Point\.(flow|underflow)$/, rate],
    [/^solidsHeld$/, volume],
    [/^solidsDensity$/, density],
  ],
  suspension: [
    [/^(clearVolume|solids)$/, volume],
    [/\.concentration$/, plain],
    [/^peakSpeed$/, speed],
    [/^centroid\./, length],
    [/^pnkRate$|\.outflow$/, flow],
    [/^volume$|\.solidsLeft$/, volume],
    [/^solidsDensity$/, density],
  ],
  estuary: [
    [/^bed\.(deposited|eroded)$/, volume],
    [/^bed\./, length],
    [/^sediment\./, mass],
    [/^outflow\./, flow],
    [/^sedimentOutflow\./, kind("kg/s")],
    [/^water\./, volume],
    [/^dryArea$/, area],
    [/^morphologicalTime$/, time],
  ],
  lamm: MOLECULES,
  "auc-fit": MOLECULES,
};

/** A result that has no row is shown as its number in SI, after those that have. */
export function kindOfResult(model: string, name: string): ResultKind & { rank: number } {
  const rows: Rows = [...(Object.hasOwn(BY_MODEL, model) ? BY_MODEL[model] : []), [/\.at\.\d$/, kind("m")]];
  const rank = rows.findIndex(([names]) => names.test(name));
  return rank < 0 ? { ...plain, rank: rows.length } : { ...rows[rank][1], rank };
}
