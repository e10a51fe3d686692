import { readingAt } from "../core/errors.js";
import { type Files, pathFrom } from "../formats/files.js";
import { namesMesh, readMesh } from "../formats/mesh/read.js";
import { needsGrid } from "../mesh/grid-only.js";
import { meshFormOf } from "../mesh/mesh-domain.js";
import type { MeshDomain } from "../mesh/mesh-options.js";

type Options = Record<string, unknown>;

/** Replaces a `domain` that names a mesh file by the mesh, for a model that takes one. */
export function withMesh(options: Options, takesMesh: boolean, caseFile: string, files: Files): Options {
  const domain = options.domain as MeshDomain | undefined;
  if (domain?.file === undefined || !namesMesh(domain.file)) return options;
  if (!takesMesh) throw needsGrid("domain.file");
  meshFormOf(domain);
  const { file, unit, ...rest } = domain;
  const mesh = readingAt("domain.file", () => readMesh(pathFrom(caseFile, file), files, { unit }));
  return { ...options, domain: { ...rest, mesh } };
}
