// The cases that a dropped file starts with. They are for editing, so they are text with comments.
import { describeSeries } from "../../centrifuge/scan-selection.js";
import type { Inspected } from "../../cases/inspect.js";
import { inUnit } from "../../core/presentation.js";
import { kinds } from "../../core/quantities.js";
import { FORMAT_VERSION } from "../../core/result.js";
import { formatCount, formatNumber } from "../../core/text.js";
import type { DeckSummary } from "../../formats/deck/inspect.js";
import type { Files } from "../../formats/files.js";
import type { MeshSummary } from "../../formats/mesh/inspect.js";
import type { SeriesSummary } from "../../formats/scans/inspect.js";
import { TIME_COLUMN } from "../../formats/table/headings.js";
import { Table } from "../../formats/table/table.js";

/** A user's name as YAML that means just that text, on one line. */
const yaml = (name: string): string =>
  /^[a-z][\w./-]*$/i.test(name) && !/^(true|false|null)$/i.test(name) ? name : JSON.stringify(name);

function caseText(comment: string, model: string, title: string, body: string): string {
  return `# ${comment}\nsiltflow: ${FORMAT_VERSION}\nmodel: ${model}\ntitle: ${yaml(title)}\n\n${body}\n`;
}

export function floodStarter(file: string, title: string): string {
  const body = `deck:\n  file: ${yaml(file)}\n\n# oil: { viscosity: 10 cP }\n\n# For the effective permeability instead, change the model to upscale and "deck" to "domain".`;
  return caseText(
    "The deck's own waterflood. Keys given here change what it says.",
    "waterflood",
    title,
    body,
  );
}

export function rockStarter(file: string, title: string, note = ""): string {
  const body = `domain:\n  file: ${yaml(file)}\n  # layers: 1-3\n\naxes: xyz${note}`;
  return caseText("The effective permeability of this rock.", "upscale", title, body);
}

function deckStarter(
  file: string,
  name: string,
  { title = name, floodKeywords, refused }: DeckSummary,
): string {
  if (!floodKeywords.includes("WELSPECS")) return rockStarter(file, title);
  if (refused.length === 0) return floodStarter(file, title);
  return rockStarter(
    file,
    title,
    `\n\n# This is not run as a waterflood, which would refuse ${refused.join(", ")}.`,
  );
}

function meshStarter(file: string, name: string, { parts, bounds }: MeshSummary): string {
  const named = (kind: string): string[] =>
    parts.filter((part) => part.kind === kind).map((part) => part.name);
  const own = named("boundary");
  const sides = own.length > 0 ? own : ["outer"];
  const [inlet, outlet] = [/^(in|left|west|xmin)/i, /^(outl|outf|out$|right|east|xmax)/i].map((pattern) =>
    sides.find((side) => pattern.test(side)),
  );
  const axis = bounds[0][1] > bounds[0][0] ? 0 : 1;
  const [low, high] = bounds[axis].map((end) => formatNumber(end));
  // Boundaries of unknown purpose may touch or overlap, and one pressure field suits any of them.
  const falling = `{ formula: "(${high} - ${"xy"[axis]}) / (${high} - (${low}))", unit: bar }`;
  const open = new Map(
    inlet && outlet
      ? [
          [inlet, "1 bar"],
          [outlet, "0 bar"],
        ]
      : (sides.includes("outer") ? ["outer"] : sides).map((side) => [side, falling]),
  );
  const lines = [...sides, ...named("interior boundary")].map(
    (side) => `  ${open.has(side) ? "" : "# "}${yaml(side)}: { pressure: ${open.get(side) ?? "0 bar"} }`,
  );
  const regions = named("region").map((region) => `${yaml(region)}: 1 D`);
  const body = [
    `domain:\n  file: ${yaml(file)}\n  unit: m # of the file's coordinates`,
    ...(sides === own
      ? []
      : ['  boundaries: { outer: "1" } # all of the outside, since the file names none of it']),
    "\nfluid:\n  viscosity: 1 cP\n\nrock:\n  permeability: 1 D",
    ...(regions.length > 0 ? [`  # permeability: { regions: { ${regions.join(", ")} } }`] : []),
    "\n# A boundary that is not named is closed.\nboundary:",
    ...lines,
  ];
  return caseText(
    "Darcy flow through this mesh. The values are only a start.",
    "darcy",
    name,
    body.join("\n"),
  );
}

function scanStarter(folder: string, name: string, all: SeriesSummary[]): string {
  const series = all.find(({ type }) => type !== "wavelength") ?? all[0];
  const keys = (["type", "cell", "channel", "wavelength", "subfolder"] as const).flatMap((key) => {
    const value = series[key];
    if (value === undefined || all.every((other) => other[key] === value)) return [];
    return `  ${key}: ${typeof value === "string" ? yaml(value) : key === "cell" ? value : `${inUnit(value, "nm")} nm`}`;
  });
  const others = all
    .filter((other) => other !== series)
    .slice(0, 12)
    .map(
      (other) => `  # Or ${JSON.stringify(describeSeries(other))}, with ${formatCount(other.scans, "scan")}.`,
    );
  const body = [
    `scans:\n  folder: ${yaml(folder)}`,
    ...keys,
    ...others,
    "  # every: 2\n",
    "# For s20,w and masses, give the buffer and the solute.",
    "# buffer: { density: 0.99823 g/ml, viscosity: 1.002 cP }",
    "# partialSpecificVolume: 0.73 ml/g\n",
    "# For a run at equilibrium, set the window, and fit a mass instead.",
    "# equilibrium: true",
    "# species: [{ molarMass: { fit: 50 kDa } }]",
  ];
  return caseText(
    "c(s) of these scans. What is not given is found from them.",
    "auc-fit",
    name,
    body.join("\n"),
  );
}

/** `file` is the path to write in the case. */
export function starterFor(file: string, name: string, { kind, inspection }: Inspected): string {
  if (kind === "deck") return deckStarter(file, name, inspection.summary);
  if (kind === "mesh") return meshStarter(file, name, inspection.summary);
  return scanStarter(file, name, inspection.summary.series);
}

const TANK = `vessel: { height: 4 m, diameter: 30 m }
solids: { density: 1050 kg/m3 }
liquid: { density: 998 kg/m3 }
velocity: { law: vesilind, terminal: 8 m/h, hindrance: 0.42 m3/kg }
underflow: 350 m3/h
time: { end: 24 h }`;

const CYLINDER = `# Give the height that the cylinder was filled to, and the concentration.
vessel: { height: 36 cm }
initial: 3 g/l
solids: { density: 1050 kg/m3 }
liquid: { density: 998 kg/m3 }

velocity:
  law: vesilind
  terminal: { fit: 4 m/h }
  hindrance: { fit: 0.4 m3/kg }`;

/** A table with a flow is a thickener's feed, and any other a settling test. */
export function tableStarter(file: string, name: string, path: string, files: Files): string {
  const flow = { kind: kinds.volumeRate, names: ["flow", "feed", "inflow", "influent", "q"] };
  const table = Table.read(files, path, { time: TIME_COLUMN, flow });
  return table.has("flow")
    ? caseText(
        "A thickener with this feed. The other values are only a start.",
        "settling",
        name,
        `feed:\n  file: ${yaml(file)}\n  level: 3 m\n\n${TANK}`,
      )
    : caseText(
        "A law fitted to this settling test. The other values are only a start.",
        "settling",
        name,
        `data:\n  - file: ${yaml(file)}\n\n${CYLINDER}`,
      );
}
