// The workbench's one part that knows a model: the scans of an ultracentrifuge, with their meniscus and window.
import { withScans } from "../../cases/scan-folder.js";
import { isFit } from "../../core/fit.js";
import { units } from "../../core/units.js";
import type { AucFitSettings } from "../../models/auc-fit/options.js";
import { ScanPreview } from "../../models/auc-fit/preview.js";
import { linePlot } from "../../report/line-plot.js";
import type { MarkName, ScanPicture, Source } from "../messages.js";
import { blobFiles } from "./blob-files.js";
import { withValue } from "./case-text.js";
import { withSettings } from "./check.js";

const { cm } = units;

/** Reading the scans takes far longer than a keystroke. */
let kept: { key: string; preview: ScanPreview } | undefined;

/** Undefined for a case of another model. `edition` must change whenever the files do. */
export function pictureScans(source: Source, edition: number, width: number): ScanPicture | undefined {
  return withSettings(source, (checked) => {
    if (checked.model !== "auc-fit") return undefined;
    const settings = checked as AucFitSettings;
    const key = JSON.stringify([edition, settings.scans, settings.equilibrium, settings.measured]);
    if (kept?.key !== key) {
      const { options } = withScans(settings, source.path, blobFiles(source.files));
      kept = { key, preview: new ScanPreview(options as AucFitSettings) };
    }
    const { preview } = kept;
    const { meniscus, window, limit, isGuess } = preview.marks(settings);
    const { text, frame } = linePlot(preview.plot(settings, window), width);
    return {
      svg: text,
      frame,
      extent: preview.extent.map((radius) => radius / cm),
      marks: { meniscus: meniscus / cm, from: window[0] / cm, to: window[1] / cm },
      limit: limit / cm,
      isGuess,
    };
  });
}

/** The case's text with one mark moved. A meniscus that is fixed stays so, and any other is fitted from its new place. */
export function moveMark(source: Source, moved: MarkName, marks: Record<MarkName, number>): string {
  const { text } = source;
  const written = (name: MarkName): string => `${Number(marks[name].toFixed(4))} cm`;
  const { cell, window } = withSettings(source, (checked) => checked as AucFitSettings);
  if (moved !== "meniscus") {
    // One end alone is changed where that can be done, which keeps a comment beside the other.
    return window
      ? withValue(text, ["window", moved === "from" ? "0" : "1"], written(moved))
      : withValue(text, ["window"], `[${written("from")}, ${written("to")}]`);
  }
  const key = ["cell", "meniscus"];
  if (typeof cell.meniscus === "number") return withValue(text, key, written(moved));
  const { min = 0, max = Infinity } = isFit(cell.meniscus) ? cell.meniscus : {};
  const isInBounds = min <= marks.meniscus * cm && marks.meniscus * cm <= max;
  return isInBounds
    ? withValue(text, [...key, "fit"], written(moved))
    : withValue(text, key, `{ fit: ${written(moved)} }`);
}
