import type { FieldPlot, Figure, Presentation } from "../core/presentation.js";
import { Grid } from "../mesh/grid.js";
import type { Cells } from "../mesh/mesh-domain.js";
import { bitmap, mapOfRow } from "./bitmap.js";
import type { Drawing } from "./drawing.js";
import { fieldPanel } from "./field-panel.js";
import { linePlot } from "./line-plot.js";
import { meshStacks } from "./mesh-slices.js";
import { rangePlot } from "./range-plot.js";
import { type Stack, stacksOf } from "./slices.js";

/** Which of a view's drawings is wanted. */
export interface Choice {
  /** Its place among the panel's times. */
  time: number;
  /** Its place among the view's slices. The middle unless given. */
  position?: number;
  /** In pixels. */
  width?: number;
}

export interface View {
  /** For a view of a 3D field. */
  slices?: Omit<Stack, "slice">;
  draw(choice: Choice): { caption: string; drawing: Drawing };
}

/** One figure. Each of its views can be drawn at each of its times. */
export interface Panel {
  title: string;
  /** Their labels. A figure that does not change has one, which may be empty. */
  times: string[];
  views: View[];
}

function viewsOf(figure: Exclude<Figure, FieldPlot>): View[] {
  if (figure.kind === "maps") {
    return figure.maps.map(({ caption }, index) => ({
      draw: ({ width }) => ({ caption, drawing: mapOfRow(figure, index, width) }),
    }));
  }
  const draw = (width?: number): Drawing =>
    figure.kind === "lines"
      ? linePlot(figure, width)
      : figure.kind === "bitmap"
        ? bitmap(figure, width)
        : rangePlot(figure, width);
  return [{ draw: ({ width }) => ({ caption: "", drawing: draw(width) }) }];
}

/**
 * The report holds all its drawings, so it has only some of a field's times, and colours that suit the middle slices.
 * `isWhole` gives every time, and colours that suit every slice.
 */
export function* panelsOf({ figures, cells }: Presentation<Cells>, isWhole = false): Generator<Panel> {
  const stacks =
    cells &&
    (cells.grid instanceof Grid ? stacksOf(cells.grid, cells.active) : meshStacks(cells.grid, cells.active));
  for (const figure of figures) {
    if (figure.kind !== "field") yield { title: figure.title, times: [""], views: viewsOf(figure) };
    else if (stacks) yield fieldPanel(figure, stacks, cells.active, isWhole);
    else throw new Error("A field plot needs its grid.");
  }
}
