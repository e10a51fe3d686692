import type { Presentation } from "../core/presentation.js";
import { type DeckInspection, inspectDeck, presentDeck } from "../formats/deck/inspect.js";
import type { Files } from "../formats/files.js";
import { inspectMesh, type MeshInspection, presentMesh } from "../formats/mesh/inspect.js";
import { namesMesh } from "../formats/mesh/read.js";
import { namesScans } from "../formats/scans/folder.js";
import { inspectScans, presentScans, type ScanInspection } from "../formats/scans/inspect.js";

export type Inspected = { presentation: Presentation<never> } & (
  | { kind: "scans"; inspection: ScanInspection }
  | { kind: "mesh"; inspection: MeshInspection }
  | { kind: "deck"; inspection: DeckInspection }
);

/** What is in a folder of scans, a mesh or, failing those, a deck. */
export function inspectFile(path: string, files: Files, isFolder: boolean): Inspected {
  if (isFolder || namesScans(path)) {
    const inspection = inspectScans(path, files);
    return { kind: "scans", inspection, presentation: presentScans(inspection) };
  }
  if (namesMesh(path)) {
    const inspection = inspectMesh(path, files);
    return { kind: "mesh", inspection, presentation: presentMesh(inspection) };
  }
  const inspection = inspectDeck(path, files);
  return { kind: "deck", inspection, presentation: presentDeck(inspection) };
}
