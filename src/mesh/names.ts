// Naming the parts of a mesh.
import { locating, SiltflowError } from "../core/errors.js";
import { formula } from "../core/formula/formula.js";
import { formatNumber, quote, suggest } from "../core/text.js";
import { Mesh, type Round } from "./mesh.js";
import type { MeshDomain } from "./mesh-options.js";
import { ontoRound } from "./refine.js";
import { centroid, difference, extentOf } from "./simplex.js";
import { IN_ORDER, TupleIndex } from "./tuples.js";

type Selection = NonNullable<MeshDomain["regions"]>[string];

/** Files often hold coordinates in single precision. */
const SAME_PLACE = 1e-6;

/** Looks up a region or a boundary, or says which there are. */
export function named(mesh: Mesh, kind: "regions" | "boundaries", name: string, key: string): Int32Array {
  if (Object.hasOwn(mesh[kind], name)) return mesh[kind][name];
  const names = Object.keys(mesh[kind]);
  const [noun, other] = kind === "regions" ? ["region", mesh.boundaries] : ["boundary", mesh.regions];
  const aside = Object.hasOwn(other, name)
    ? ` That is the name of a ${kind === "regions" ? "boundary" : "region"}.`
    : "";
  throw new SiltflowError("unknown-key", `The mesh has no ${noun} ${quote(name)}.${aside}`, {
    key,
    hint: names.length > 0 ? suggest(name, names) : `It has none: name some under domain.${kind}.`,
  });
}

/** With `outer` for all the outer facets, and `xmin` to `zmax` for those that lie in the sides of its bounding box, where there are any. */
export function withBoxSides(mesh: Mesh): Mesh {
  const { bounds } = mesh;
  const outer = mesh.outerFacets();
  const sides = mesh.axisNames.flatMap((name, axis) =>
    bounds[axis].map((place, end): [string, number[]] => {
      const slack = SAME_PLACE * (bounds[axis][1] - bounds[axis][0]);
      const isThere = (node: number): boolean =>
        Math.abs(mesh.nodes[node * mesh.dimension + axis] - place) <= slack;
      return [name + ["min", "max"][end], outer.filter((facet) => mesh.nodesOfFacet(facet).every(isThere))];
    }),
  );
  const found = sides
    .filter(([, facets]) => facets.length > 0)
    .map(([name, facets]) => [name, Int32Array.from(facets)]);
  return new Mesh({
    ...mesh,
    boundaries: { ...Object.fromEntries(found), outer: Int32Array.from(outer), ...mesh.boundaries },
  });
}

function chosen(
  mesh: Mesh,
  test: Exclude<Selection, Int32Array>,
  items: number[],
  centres: number[][],
): Int32Array {
  const coordinates = mesh.axisNames.map((name, axis) => [name, centres.map((centre) => centre[axis])]);
  const passes =
    typeof test === "function"
      ? centres.map((centre) => test(...centre))
      : formula(test, mesh.axisNames).evaluate(Object.fromEntries(coordinates));
  const found = Int32Array.from(items.filter((_, at) => passes[at]));
  if (found.length > 0) return found;
  const spans = mesh.bounds.map(
    (ends, axis) => `${mesh.axisNames[axis]} from ${ends.map((end) => formatNumber(end)).join(" to ")}`,
  );
  throw new SiltflowError("bad-value", `This is true nowhere. In metres, the mesh has ${spans.join(", ")}.`);
}

function selectFacets(mesh: Mesh, selection: Selection): Int32Array {
  const { dimension, facetCount } = mesh;
  if (!(selection instanceof Int32Array)) {
    const outer = mesh.outerFacets();
    const centres = outer.map((facet) => centroid(mesh.nodesOfFacet(facet).map((node) => mesh.point(node))));
    return chosen(mesh, selection, outer, centres);
  }
  const index = new TupleIndex(dimension, mesh.nodeCount, facetCount);
  for (let facet = 0; facet < facetCount; facet++) index.add(mesh.facets, facet * dimension, IN_ORDER);
  const facets = Array.from({ length: Math.ceil(selection.length / dimension) }, (_, at) => {
    const nodes = selection.subarray(at * dimension, (at + 1) * dimension);
    const facet = nodes.length === dimension ? index.find(nodes, 0, IN_ORDER) : -1;
    if (facet < 0) throw new SiltflowError("bad-value", `No facet has the nodes ${nodes.join(", ")}.`);
    return facet;
  });
  return Int32Array.from(new Set(facets));
}

function selectCells(mesh: Mesh, selection: Selection): Int32Array {
  if (selection instanceof Int32Array) {
    if (selection.every((cell) => cell >= 0 && cell < mesh.cellCount))
      return Int32Array.from(new Set(selection));
    throw new SiltflowError("bad-value", `The cells are numbered from 0 to ${mesh.cellCount - 1}.`);
  }
  const cells = [...Array(mesh.cellCount).keys()];
  return chosen(
    mesh,
    selection,
    cells,
    cells.map((cell) => mesh.centreOf(cell)),
  );
}

function requireOnRound(mesh: Mesh, name: string, round: Round): void {
  const key = `domain.curved.${name}`;
  if (round.centre.length < 2 || round.centre.length > mesh.dimension)
    throw new SiltflowError("bad-value", "The centre has the wrong number of coordinates.", { key });
  const slack = 1e-3 * round.radius + SAME_PLACE * extentOf(mesh.bounds);
  for (const node of [...named(mesh, "boundaries", name, key)].flatMap((facet) => mesh.nodesOfFacet(facet))) {
    const gap = Math.hypot(...difference(ontoRound(round, mesh.point(node)), mesh.point(node)));
    if (!(gap <= slack))
      throw new SiltflowError(
        "bad-value",
        `A node of this boundary is ${formatNumber(gap, 3)} m off the curve.`,
        { key },
      );
  }
}

/** With the regions, boundaries and curves that a domain adds. */
export function withNames(mesh: Mesh, domain: MeshDomain): Mesh {
  if (!domain.regions && !domain.boundaries && !domain.curved) return mesh;
  const select = (kind: "regions" | "boundaries", pick: typeof selectCells): Record<string, Int32Array> => ({
    ...mesh[kind],
    ...Object.fromEntries(
      Object.entries(domain[kind] ?? {}).map(([name, selection]) => [
        name,
        locating({ key: `domain.${kind}.${name}` }, () => pick(mesh, selection)),
      ]),
    ),
  });
  const curved = { ...mesh.curved, ...domain.curved };
  const result = new Mesh({
    ...mesh,
    regions: select("regions", selectCells),
    boundaries: select("boundaries", selectFacets),
    curved,
  });
  for (const [name, round] of Object.entries(domain.curved ?? {})) requireOnRound(result, name, round);
  return result;
}
