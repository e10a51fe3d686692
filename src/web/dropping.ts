// Collects the files that are dropped or picked, by their paths.
import { byId, onClick } from "./dom.js";

type Found = [path: string, file: File][];

/** A browser refuses to read a file that has changed on disk, so a case keeps copies, up to this many bytes. */
const MOST_COPIED = 3e8;
const MOST_FILES = 20_000;

async function filesIn(entry: FileSystemEntry, found: Found): Promise<void> {
  if (found.length > MOST_FILES)
    throw new Error(`That is more than ${MOST_FILES} files. Drop a smaller folder.`);
  if (entry.isFile) {
    const file = await new Promise<File>((resolve, reject) =>
      (entry as FileSystemFileEntry).file(resolve, reject),
    );
    return void found.push([entry.fullPath.slice(1), file]);
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  // A folder's entries come a hundred at a time.
  for (;;) {
    const entries = await new Promise<FileSystemEntry[]>((resolve, reject) =>
      reader.readEntries(resolve, reject),
    );
    if (entries.length === 0) return;
    await Promise.all(
      entries.filter(({ name }) => !name.startsWith(".")).map((each) => filesIn(each, found)),
    );
  }
}

async function droppedFiles({ items }: DataTransfer): Promise<Found> {
  const found: Found = [];
  // The items are gone once the event is over, so all are taken before anything is awaited.
  const walks = [...items].map((item) => {
    const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
    return entry?.isDirectory ? filesIn(entry, found) : file && found.push([file.name, file]);
  });
  await Promise.all(walks);
  return found;
}

async function copied(found: Found): Promise<Map<string, Blob>> {
  let bytes = 0;
  const copies = found
    .toSorted(([, a], [, b]) => a.size - b.size)
    .map(
      async ([path, file]) =>
        [path, (bytes += file.size) > MOST_COPIED ? file : new Blob([await file.arrayBuffer()])] as const,
    );
  return new Map(await Promise.all(copies));
}

/** `isExtra` is true for files that are picked to be added to the open case. */
export function watchForFiles(take: (files: Promise<Map<string, Blob>>, isExtra: boolean) => void): void {
  const pickers = {
    "open-files": "file-picker",
    "open-folder": "folder-picker",
    "add-files": "extra-picker",
  };
  for (const [button, id] of Object.entries(pickers)) {
    const picker = byId<HTMLInputElement>(id);
    onClick(button, () => picker.click());
    picker.addEventListener("change", () => {
      const found: Found = [...(picker.files ?? [])].map((file) => [
        file.webkitRelativePath || file.name,
        file,
      ]);
      // Or picking the same file again would be no change.
      picker.value = "";
      take(copied(found), id === "extra-picker");
    });
  }

  let depth = 0;
  const on = (
    type: "dragenter" | "dragleave" | "dragover" | "drop",
    act: (data: DataTransfer) => unknown,
  ): void =>
    addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      act(event.dataTransfer);
      document.body.classList.toggle("dropping", depth > 0);
    });
  on("dragenter", () => depth++);
  on("dragleave", () => depth--);
  on("dragover", (data) => (data.dropEffect = "copy"));
  on("drop", (data) => {
    depth = 0;
    take(droppedFiles(data).then(copied), false);
  });
}
