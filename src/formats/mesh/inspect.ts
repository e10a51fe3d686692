import { locating } from "../../core/errors.js";
import { inUnit, type Presentation } from "../../core/presentation.js";
import type { Result } from "../../core/result.js";
import { formatCount, formatNumber } from "../../core/text.js";
import type { Mesh } from "../../mesh/mesh.js";
import { areaVector, boundsOf } from "../../mesh/simplex.js";
import type { FileContents, Files } from "../files.js";
import { normalsOf } from "./plane.js";
import { meshOf, NOT_FLAT, NOT_FLAT_HINT, readElements } from "./read.js";
import { type Simplices, simplicesOf } from "./simplices.js";

/** A name that a case can use. */
export interface MeshPart {
  name: string;
  kind: "region" | "boundary" | "interior boundary";
  /** Of simplices or facets. */
  count: number;
  measure: number;
}

/** Lengths are in the file's own unit. */
export interface MeshSummary {
  format: string;
  dimension: number;
  /** All that the file has, unused and mid-side ones too. */
  nodes: number;
  /** The file's cells of the highest dimension, before any are split. */
  cells: number;
  shapes: Simplices["shapes"];
  /** Their area or volume, from their corners. */
  measure: number;
  /** The lowest and highest x, y and z. */
  bounds: number[][];
  /** The smallest angle between a simplex's facets in radians, or null for a curved surface. */
  leastAngle: number | null;
  /** The file's physical names, of any dimension. */
  names: string[];
  parts: MeshPart[];
  ignored: string[];
}

export type MeshInspection = Result<MeshSummary>;

const total = (values: number[]): number => values.reduce((sum, value) => sum + value, 0);

function partsOf(mesh: Mesh): MeshPart[] {
  const areaOf = (facet: number): number =>
    Math.hypot(...areaVector(mesh.nodesOfFacet(facet).map((node) => mesh.point(node))));
  return [
    ...Object.entries(mesh.regions).map(([name, cells]): MeshPart => ({
      name,
      kind: "region",
      count: cells.length,
      measure: total([...cells].map((cell) => mesh.measureOf(cell))),
    })),
    ...Object.entries(mesh.boundaries).map(([name, facets]): MeshPart => ({
      name,
      kind: facets.some((facet) => mesh.isOuter(facet)) ? "boundary" : "interior boundary",
      count: facets.length,
      measure: total([...facets].map(areaOf)),
    })),
  ];
}

/** What is in a Gmsh or VTU file, and what would be ignored. */
export function inspectMesh(path: string, files: Files | FileContents): MeshInspection {
  const { elements, file } = readElements(path, files);
  const simplices = locating({ file }, () => simplicesOf(elements));
  const mesh = locating({ file }, () => meshOf(simplices));
  const { dimension, labels, shapes } = simplices;
  const names = [...new Set(elements.names.values())];
  const parts = mesh ? partsOf(mesh) : [];
  const unused = mesh ? names.filter((name) => !parts.some((part) => part.name === name)) : [];
  const summary: MeshSummary = {
    format: elements.format,
    dimension,
    nodes: elements.points.length / 3,
    cells: labels.length,
    shapes,
    measure: mesh?.measure ?? total(normalsOf(simplices).map((normal) => Math.hypot(...normal))),
    bounds: boundsOf(3, simplices.points),
    leastAngle: mesh?.leastAngle ?? null,
    names,
    parts,
    ignored: [...unused, ...elements.ignored],
  };
  const warnings = mesh ? [...mesh.warnings] : [...simplices.warnings, `${NOT_FLAT} ${NOT_FLAT_HINT}`];
  return { model: "inspect", summary, series: { time: [] }, diagnostics: {}, warnings };
}

export function presentMesh({ summary }: MeshInspection): Presentation<never> {
  const { format, dimension, nodes, shapes, measure, bounds, leastAngle, parts, ignored } = summary;
  const cells = Object.entries(shapes).map(([shape, count]) => formatCount(count, shape));
  const spans = bounds.map(
    (ends, axis) => `${"xyz"[axis]} ${ends.map((end) => formatNumber(end)).join(" to ")}`,
  );
  const rows = parts.map((part) => [part.name, part.kind, String(part.count), formatNumber(part.measure)]);
  return {
    heading: [
      `${dimension}D mesh in ${format}: ${formatCount(nodes, "node")}, ${cells.join(" and ")}`,
      `${dimension === 2 ? "Area" : "Volume"} ${formatNumber(measure, 10)}, with ${spans.join(", ")}`,
      ...(leastAngle === null ? [] : [`Least angle ${inUnit(leastAngle, "deg", 3)}°`]),
    ].join("\n"),
    findings: rows.length > 0 ? [[["Name", "kind", "cells or facets", "measure"], ...rows]] : [],
    health: `Ignored: ${ignored.join(", ") || "nothing"}`,
    figures: [],
    tables: [],
  };
}
