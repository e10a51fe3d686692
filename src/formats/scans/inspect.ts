import { bySpeed, type ScanHeader } from "../../centrifuge/scan.js";
import { describeSeries, type Series, seriesOf } from "../../centrifuge/scan-selection.js";
import { inUnit, type Presentation } from "../../core/presentation.js";
import type { Result } from "../../core/result.js";
import { median } from "../../core/statistics.js";
import { formatCount } from "../../core/text.js";
import { asFiles, type FileContents, type Files } from "../files.js";
import { findScans, loadEntries } from "./folder.js";

/** One sample through one set of optics. Each pair is the least and the greatest, in SI. */
export interface SeriesSummary extends Omit<Series<unknown>, "scans">, Pick<ScanHeader, "description"> {
  scans: number;
  speeds: number[];
  numbers: number[];
  time: number[];
  radius: number[];
  temperature: number[];
}

export type ScanInspection = Result<{ scans: number; series: SeriesSummary[]; ignored: string[] }>;

const span = (values: number[]): number[] => [Math.min(...values), Math.max(...values)];

/** What is in a folder, zip or file of scans. Every scan is read, so that damaged ones are named. */
export function inspectScans(path: string, files: Files | FileContents): ScanInspection {
  const { entries, ignored, skipped: warnings } = findScans(path, asFiles(files));
  const series = seriesOf(entries).flatMap(({ scans: all, ...keys }): SeriesSummary[] => {
    const scans = loadEntries(all, warnings);
    if (scans.length === 0) return [];
    return [
      {
        ...keys,
        description: scans[0].description,
        scans: scans.length,
        speeds: bySpeed(scans).map((group) => median(group.map(({ speed = 0 }) => speed))),
        numbers: span(scans.map(({ number = 0 }) => number)),
        time: span(scans.map(({ time }) => time)),
        radius: span(scans.flatMap(({ radius }) => [radius[0], radius[radius.length - 1]])),
        temperature: span(scans.map(({ temperature = NaN }) => temperature)),
      },
    ];
  });
  const summary = { scans: series.reduce((count, each) => count + each.scans, 0), series, ignored };
  return { model: "inspect", summary, series: { time: [] }, diagnostics: {}, warnings };
}

export function presentScans({ summary: { scans, series, ignored } }: ScanInspection): Presentation<never> {
  const range = (ends: number[], unit: string): string =>
    [...new Set(ends.map((end) => inUnit(end, unit, 4)))].join(" to ");
  const rows = series.map((each) => [
    describeSeries(each),
    String(each.scans),
    range(each.numbers, ""),
    each.speeds.map((speed) => inUnit(speed, "rpm")).join(", "),
    range(each.time, "h"),
    range(each.radius, "cm"),
    each.description ?? "",
  ]);
  return {
    heading: `${formatCount(scans, "scan")} in ${series.length} series`,
    findings: [[["Series", "scans", "numbers", "speed (rpm)", "time (h)", "radius (cm)", "title"], ...rows]],
    health: `Ignored files: ${ignored.join(", ") || "none"}`,
    figures: [],
    tables: [],
  };
}
