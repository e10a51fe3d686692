import { Markup } from "../formats/markup.js";
import type { Frame } from "./axes.js";

/** A datum of a plot: a point's place on a curve and that curve, or a cell's column and row. */
export type Cursor = readonly [number, number];

export interface Reading {
  cursor: Cursor;
  /** Where the datum is drawn, in the SVG's pixels. */
  at: number[];
  /** What it is and its values, in the units of the axes. */
  parts: string[];
}

/** Reads the values off a plot. They come from the data, so they are finer than its pixels. */
export interface Reader {
  /** The datum at a point of the SVG. */
  nearest(point: number[]): Cursor | undefined;
  /** The datum so many steps to the right and up the page. With none to start from, one in the middle. */
  step(from: Cursor | undefined, right: number, up: number): Cursor | undefined;
  read(cursor: Cursor): Reading;
}

/** A plot's SVG, with the rectangle inside its axes and a way to read it. */
export class Drawing extends Markup {
  constructor(
    svg: Markup,
    readonly frame: Frame,
    readonly reader?: Reader,
  ) {
    super(svg.text);
  }
}

/** The nearest of 0 to `count` - 1. */
export const clampIndex = (index: number, count: number): number => Math.max(0, Math.min(count - 1, index));
