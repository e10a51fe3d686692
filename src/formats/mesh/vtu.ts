// The points and cells of VTK's unstructured grid.
import { formatCount, quote } from "../../core/text.js";
import { type Shape, SHAPES } from "../../mesh/split.js";
import { Elements } from "./elements.js";
import { type Tag, VtkFile } from "./vtk-xml.js";

/** The cell types of each shape: linear first, then those of higher order, whose corners also come first. */
const TYPES: Record<Shape, number[]> = {
  point: [1, 2],
  line: [3, 4, 21, 35, 68, 75],
  triangle: [5, 22, 34, 69, 76],
  quadrilateral: [9, 8, 23, 28, 30, 70, 77],
  tetrahedron: [10, 24, 71, 78],
  hexahedron: [12, 11, 25, 29, 33, 72, 79],
  prism: [13, 26, 31, 32, 73, 80],
  pyramid: [14, 27, 37, 74, 81],
};
const [PIXEL, VOXEL, POLYGON] = [8, 11, 7];
/** Pixels and voxels list their corners row by row, not around. */
const AROUND = [0, 1, 3, 2, 4, 5, 7, 6];
/** What converters and other codes call the cell array that holds group numbers, the likeliest first. */
const GROUP_ARRAYS = [
  "gmsh:physical",
  "cellentityids",
  "materialids",
  "material",
  "attribute",
  "region",
  "medit:ref",
];

const inside = (tag: Tag | undefined, name: string): Tag[] =>
  tag?.children.filter((child) => child.name === name) ?? [];
const arraysOf = (piece: Tag, section: string): Tag[] => inside(inside(piece, section)[0], "DataArray");
const nameOf = (array: Tag): string => array.attributes.get("Name") ?? "";

function readPiece(vtk: VtkFile, piece: Tag, elements: Elements): void {
  const [pointCount, cellCount] = ["NumberOfPoints", "NumberOfCells"].map((key) =>
    Number(piece.attributes.get(key)),
  );
  if (cellCount === 0) return;
  const read = (array: Tag | undefined, what: string, length?: number): number[] => {
    if (!array) throw vtk.error(piece, `This piece has no ${what}.`);
    const values = vtk.values(array);
    if (length !== undefined && values.length !== length)
      throw vtk.error(
        array,
        `The array of ${what} has ${formatCount(values.length, "value")} and needs ${length}.`,
      );
    if (!values.every(Number.isFinite))
      throw vtk.error(array, `The array of ${what} has a value that is not finite.`);
    return values;
  };
  const find = (section: string, name: string): Tag | undefined =>
    arraysOf(piece, section).find((array) => nameOf(array).toLowerCase() === name);

  const [pointArray] = arraysOf(piece, "Points");
  const width = pointArray?.attributes.get("NumberOfComponents") === "2" ? 2 : 3;
  const points = read(pointArray, "points", width * pointCount);
  const firstNode = elements.points.length / 3;
  for (let at = 0; at < points.length; at += width)
    elements.points.push(points[at], points[at + 1], width > 2 ? points[at + 2] : 0);

  const [types, ends] = ["types", "offsets"].map((name) => read(find("Cells", name), name, cellCount));
  const nodes = read(find("Cells", "connectivity"), "connectivity", ends.at(-1));
  const groupArray = GROUP_ARRAYS.map((name) => find("CellData", name)).find(Boolean);
  const groups = groupArray && read(groupArray, nameOf(groupArray), cellCount);
  for (const array of [...arraysOf(piece, "PointData"), ...arraysOf(piece, "CellData")])
    if (array !== groupArray) elements.ignored.add(nameOf(array));

  const shapes = new Map(
    Object.entries(TYPES).flatMap(([shape, own]) => own.map((type) => [type, shape as Shape])),
  );
  const firstLabel = elements.blocks.reduce((total, { labels }) => total + labels.length, 0);
  types.forEach((type, cell) => {
    const own = nodes.slice(ends[cell - 1] ?? 0, ends[cell]);
    const shape =
      type === POLYGON ? ({ 3: "triangle", 4: "quadrilateral" } as const)[own.length] : shapes.get(type);
    if (!shape)
      throw vtk.error(
        piece,
        `Cell ${cell} is of VTK's type ${type}, which is not read.`,
        "Apply ParaView's Tetrahedralize filter first.",
        "unsupported",
      );
    const { corners, dimension } = SHAPES[shape];
    if (own.length < corners || own.some((node) => !Number.isInteger(node) || node < 0 || node >= pointCount))
      throw vtk.error(
        piece,
        `Cell ${cell}, a ${shape}, has the points ${own.slice(0, 27).join(", ")} out of ${pointCount}.`,
      );
    const block = elements.blockFor(shape, groups && Number.isInteger(groups[cell]) ? [groups[cell]] : []);
    block.labels.push(firstLabel + cell);
    if (own.length > corners && dimension > 1) elements.curvedCount++;
    for (let at = 0; at < corners; at++)
      block.corners.push(firstNode + own[type === PIXEL || type === VOXEL ? AROUND[at] : at]);
  });
}

export function readVtu(bytes: Uint8Array, file: string): Elements {
  const vtk = new VtkFile(bytes, file);
  const [grid] = inside(vtk.root, "UnstructuredGrid");
  if (!grid) {
    const reason = `This VTK file holds ${quote(vtk.root.attributes.get("type"))}, not an unstructured grid.`;
    throw vtk.error(
      vtk.root,
      reason,
      "In ParaView, apply Append Datasets and save the result as .vtu.",
      "unsupported",
    );
  }
  const elements = new Elements("VTU");
  elements.repeatsNodes = true;
  for (const piece of inside(grid, "Piece")) readPiece(vtk, piece, elements);
  return elements;
}
