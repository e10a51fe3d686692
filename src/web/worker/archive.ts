import { Zip, ZipDeflate } from "fflate";
import { type OutputFiles, stemOf } from "../../cases/result-files.js";
import { type Files, join, nameOf } from "../../formats/files.js";
import { unzip } from "../../formats/zip.js";
import type { Source } from "../messages.js";
import { blobOf, bytesOf } from "./blob-files.js";

export function zipOf(name: string, files: OutputFiles): File {
  const parts: Uint8Array[] = [];
  const zip = new Zip((error, part) => {
    if (error) throw error;
    parts.push(part);
  });
  for (const [path, content] of files) {
    const member = new ZipDeflate(path, { level: 1 });
    zip.add(member);
    for (const chunk of content())
      member.push(typeof chunk === "string" ? new TextEncoder().encode(chunk) : chunk);
    member.push(new Uint8Array(), true);
  }
  zip.end();
  return new File([blobOf(parts)], `${name}.zip`, { type: "application/zip" });
}

function membersOf(archive: Files, folder: string): [string, Blob][] {
  return archive.list(folder).flatMap((name) => {
    const path = join(folder, name);
    const bytes = archive.read(path);
    return bytes ? [[path, blobOf([bytes])]] : membersOf(archive, path);
  });
}

/** A zip's files, in a folder of its name unless they are in one already. */
export function unpack(path: string, blob: Blob): [string, Blob][] {
  const members = membersOf(unzip(bytesOf(blob, path), path), "").filter(
    ([name]) => !/^\.\.\/|^__MACOSX\//.test(name),
  );
  const isInFolder = members.every(([name]) => name.startsWith(`${members[0][0].split("/")[0]}/`));
  return members.map(([name, content]) => [join(isInFolder ? "" : stemOf(path), name), content]);
}

/** A case may name files above its own folder or by their whole path, and all must stay inside an archive. */
export function placesInArchive({ files }: Source): (path: string) => string {
  const depth = [...files.keys()].reduce((most, path) => Math.max(most, path.split("../").length - 1), 0);
  return (path) => join("case/".repeat(depth), path.replace(/^([a-z]:)?\/+/i, ""));
}

/** The case alone if it has no files, and otherwise a zip of them all. */
export function packCase(source: Source): File {
  const { path, text, files } = source;
  if (files.size === 0) return new File([text], nameOf(path), { type: "text/yaml" });
  const placeOf = placesInArchive(source);
  const members: OutputFiles = new Map(
    [...files].map(([name, blob]) => [placeOf(name), () => [bytesOf(blob, name)]]),
  );
  return zipOf(
    stemOf(path),
    members.set(placeOf(path), () => [text]),
  );
}
