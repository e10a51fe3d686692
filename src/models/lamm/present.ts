import { clockUnit } from "../../centrifuge/rotor.js";
import { thinned } from "../../core/interpolate.js";
import {
  type Curve,
  type DataTable,
  inUnit,
  type LinePlot,
  type Presentation,
} from "../../core/presentation.js";
import { total } from "../../core/statistics.js";
import { formatCount, formatNumber } from "../../core/text.js";
import type { Concentrations, LammResult } from "./result.js";

const MOST_CURVES = 40;
/** More curves than these are told apart by a colour bar, not a legend. */
const MOST_NAMED = 7;
const MOST_SPECIES_PLOTS = 6;
/** The layer at the wall can be a thousand times the loading, so plots stop at this multiple of it. */
const HEADROOM = 2;

function profilePlot(title: string, curves: Curve[], loading: number, timeUnit?: string): LinePlot {
  const largest = curves.reduce((most, { y }) => Array.from(y).reduce((a, b) => Math.max(a, b), most), 0);
  const middles = curves.flatMap(({ x, y }) =>
    Array.from(y).filter(
      (_, i) => Math.abs(x[i] - (x[0] + x[x.length - 1]) / 2) < 0.47 * (x[x.length - 1] - x[0]),
    ),
  );
  const top = HEADROOM * middles.reduce((a, b) => Math.max(a, b), loading);
  const isRamped = timeUnit !== undefined && curves.length > MOST_NAMED;
  return {
    kind: "lines",
    title: largest > 2 * top ? `${title}, cut off below its peak of ${formatNumber(largest, 4)}` : title,
    x: { label: "Radius", unit: "cm" },
    y: { label: "Concentration", unit: "", ...(largest > 2 * top && { range: [0, top] }) },
    curves: isRamped ? curves.map((curve) => ({ ...curve, label: "" })) : curves,
    ...(isRamped && { colour: { label: "Time", unit: timeUnit } }),
  };
}

/** One row for each radius of each profile. */
function profileTable(
  name: string,
  heading: string,
  keys: number[],
  profiles: Concentrations[],
  names: string[],
): DataTable {
  const own = names.length > 1 ? names : [];
  return {
    name,
    columns: [
      [heading, profiles.flatMap(({ radius }, i) => radius.map(() => keys[i]))],
      ["radius (m)", profiles.flatMap(({ radius }) => radius)],
      ["concentration", profiles.flatMap(({ concentration }) => concentration)],
      ...own.map((each, k): DataTable["columns"][number] => [
        each,
        profiles.flatMap(({ species }) => species?.[k] ?? []),
      ]),
    ],
  };
}

export function presentLamm({
  summary,
  series,
  profiles,
  equilibrium = [],
  diagnostics,
}: LammResult): Presentation<never> {
  const { species, meniscus, bottom } = summary;
  const names = species.map(({ name }) => name);
  const loading = total(species.map((each) => each.loading));
  const timeUnit = clockUnit(series.time);
  const shown = thinned(profiles, MOST_CURVES);
  const overTime = (valuesOf: (profile: Concentrations) => number[]): Curve[] =>
    shown.map((profile) => ({
      label: `${inUnit(profile.time, timeUnit, 3)} ${timeUnit}`,
      level: profile.time,
      x: profile.radius,
      y: valuesOf(profile),
    }));
  const atSpeeds = equilibrium.map(({ speed, radius, concentration }) => ({
    label: `${inUnit(speed, "rpm")} rpm`,
    x: radius,
    y: concentration,
  }));
  const apart = species.length > 1 && species.length <= MOST_SPECIES_PLOTS && shown.length > 0 ? species : [];
  const known = (value: number | undefined, unit: string): string =>
    value === undefined ? "" : inUnit(value, unit, 4);
  const ends = ({ concentration }: Concentrations): string[] =>
    [concentration[0], concentration[concentration.length - 1]].map((value) => formatNumber(value, 5));
  const rows = [
    ...thinned(profiles, 12).map((profile) => [
      `${inUnit(profile.time, timeUnit, 4)} ${timeUnit}`,
      ...ends(profile),
    ]),
    ...equilibrium.map((profile, i) => [`equilibrium at ${atSpeeds[i].label}`, ...ends(profile)]),
  ];
  const { radius } = profiles[0] ?? equilibrium[0];
  return {
    heading: `Sedimentation of ${species.length} species between ${inUnit(meniscus, "cm")} and ${inUnit(bottom, "cm")} cm`,
    findings: [
      [
        ["Species", "loading", "s (S)", "D (cm2/s)", "M (kDa)", `crosses in (${timeUnit})`],
        ...species.map((each) => [
          each.name,
          formatNumber(each.loading, 4),
          known(each.s, "S"),
          known(each.D, "cm2/s"),
          known(each.molarMass, "kDa"),
          known(each.transitTime, timeUnit),
        ]),
      ],
      [
        [
          "Concentration",
          ...[radius[0], radius[radius.length - 1]].map((each) => `at ${inUnit(each, "cm")} cm`),
        ],
        ...rows,
      ],
    ],
    health:
      diagnostics.steps === 0
        ? "No time steps were needed."
        : `${formatCount(diagnostics.elements, "element")} and ${formatCount(diagnostics.steps, "step")} of the ${diagnostics.scheme} scheme; mass is kept to ${formatNumber(diagnostics.massBalance, 2)}.`,
    figures: [
      ...(shown.length > 0
        ? [
            profilePlot(
              "Total concentration",
              overTime(({ concentration }) => concentration),
              loading,
              timeUnit,
            ),
          ]
        : []),
      ...apart.map((each, k) =>
        profilePlot(
          each.name,
          overTime((profile) => profile.species?.[k] ?? []),
          each.loading,
          timeUnit,
        ),
      ),
      ...(atSpeeds.length > 0 ? [profilePlot("Equilibrium", atSpeeds, loading)] : []),
    ],
    tables: [
      ...(profiles.length > 0
        ? [
            profileTable(
              "profiles",
              "time (s)",
              profiles.map(({ time }) => time),
              profiles,
              names,
            ),
          ]
        : []),
      ...(equilibrium.length > 0
        ? [
            profileTable(
              "equilibrium",
              "speed (rad/s)",
              equilibrium.map(({ speed }) => speed),
              equilibrium,
              names,
            ),
          ]
        : []),
    ],
  };
}
