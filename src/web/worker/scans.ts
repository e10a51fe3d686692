// The workbench's one part that knows a model: the scans of an ultracentrifuge, with their meniscus and window.
import { withScans } from "../../cases/scan-folder.js";
import { units } from "../../core/units.js";
import type { AucFitSettings } from "../../models/auc-fit/options.js";
import { ScanPreview } from "../../models/auc-fit/preview.js";
import { linePlot } from "../../report/line-plot.js";
import type { MarkName, ScanPicture, Source } from "../messages.js";
import { blobFiles } from "./blob-files.js";
import { withValue } from "./case-text.js";
import { withSettings } from "./check.js";

const { cm } = units;
/** In cm. A bound that the meniscus is dragged past is moved this far beyond it. */
const LEEWAY = 0.01;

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
  const written = (radius: number): string => `${Number(radius.toFixed(4))} cm`;
  const { cell, isListed } = withSettings(source, (checked, { data }) => ({
    cell: (checked as AucFitSettings).cell,
    isListed: Array.isArray(data.window),
  }));
  if (moved !== "meniscus") {
    // One end alone is changed where that can be done, which keeps a comment beside the other.
    return isListed
      ? withValue(source.text, ["window", moved === "from" ? "0" : "1"], written(marks[moved]))
      : withValue(source.text, ["window"], [marks.from, marks.to].map(written));
  }
  const { meniscus, from } = marks;
  if (typeof cell.meniscus === "number")
    return withValue(source.text, ["cell", "meniscus"], written(meniscus));
  const { min = 0, max = Infinity } = cell.meniscus ?? {};
  const changes = {
    fit: meniscus,
    ...(meniscus * cm <= min && { min: meniscus - LEEWAY }),
    ...(meniscus * cm >= max && { max: Math.min(from, meniscus + LEEWAY) }),
  };
  return Object.entries(changes).reduce(
    (text, [key, radius]) => withValue(text, ["cell", "meniscus", key], written(radius)),
    source.text,
  );
}
