import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { root, scratchFolder } from "./support.js";

export const binary = (name) => join(root, "node_modules/.bin", name);

/** A user's project with these files, in which Siltflow is installed. */
export function projectWith(files) {
  const folder = scratchFolder({ "package.json": '{ "type": "module" }', ...files });
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(root, join(folder, "node_modules/siltflow"), "junction");
  return folder;
}
