import type { Layers } from "../../mesh/grid.js";

/** Some of a deck's layers as a tensor grid. */
export interface Box {
  /** Along i, j and k, in the deck's unit of length. The last are depths. */
  edges: Float64Array[];
  /** False if the real cells are not at those depths. */
  isLevel: boolean;
  warnings: string[];
}

/** The shape of a deck's cells, however it was given. */
export interface DeckGeometry {
  readonly kind: "block-centred" | "corner-point";
  /** In the deck's unit of length, cubed. */
  volume(cell: number): number;
  /** Throws `unsupported`, naming a cell or pillar, if those layers are not a box. */
  box(layers: Layers): Box;
}
