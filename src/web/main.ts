// The page: the list of open cases, and the ways to add to it.
import { formatCount } from "../core/text.js";
import { Bench } from "./bench.js";
import { type Example, examples } from "./contents.js";
import { byId, element, onClick } from "./dom.js";
import { watchForFiles } from "./dropping.js";
import { Engine } from "./engine.js";
import { fillGallery, showGallery } from "./gallery.js";
import type { Opened } from "./messages.js";
import { complain, notify } from "./notices.js";
import { Project } from "./project.js";

const projects: Project[] = [];
const helper = new Engine();
const bench = new Bench(helper, listProjects);
const chooser = byId<HTMLSelectElement>("cases");

function listProjects(): void {
  const options = projects.map((project) =>
    element(
      "option",
      { selected: project === bench.project },
      project.name + (project.isEdited ? " (edited)" : ""),
    ),
  );
  chooser.replaceChildren(...options);
  // Over the gallery none is chosen, so that choosing any goes back to it.
  if (byId("bench").hidden) chooser.selectedIndex = -1;
  byId("cases-label").hidden = projects.length === 0;
}

function show(project: Project): void {
  showGallery(false);
  bench.show(project);
  document.title = `${project.name} – Siltflow`;
  history.replaceState(null, "", `#${project.example?.name ?? ""}`);
}

function add(opened: Opened, example?: Example): Project {
  const stem = opened.path.replace(/^.*\/|\.[^.]*$/g, "");
  let name = stem;
  for (let copy = 2; projects.some((other) => other.name === name); copy++) name = `${stem} (${copy})`;
  const project = new Project(name, opened, example);
  projects.push(project);
  return project;
}

/** One that is open already comes back with its edits. */
function pick(example: Example): void {
  const { path, text } = example;
  const files = new Map(example.files.map(([name, content]) => [name, new Blob([content])]));
  notify();
  show(projects.find((project) => project.example === example) ?? add({ path, text, files }, example));
  byId("run").focus();
}

function pickFromAddress(): void {
  const example = examples.find(({ name }) => `#${name}` === location.hash);
  if (example) pick(example);
}

async function open(pending: Promise<Map<string, Blob>>, isExtra: boolean): Promise<void> {
  notify("Reading…");
  const present = byId("bench").hidden ? undefined : bench.project;
  const files = await pending;
  const { opened, added, problems } = await (isExtra && present
    ? helper.call("addFiles", files, present.source)
    : helper.call("openFiles", files, present?.source));
  const notes: string[] = [];
  if (added && present) {
    present.setFiles(added);
    show(present);
    const what = files.size === 1 ? [...files.keys()][0] : formatCount(files.size, "file");
    notes.push(`Added ${what} to ${present.name}. A case reads only the files that it or its deck names.`);
  }
  const [first, ...others] = opened.map((each) => add(each));
  if (first) show(first);
  if (others.length > 0)
    notes.push(`Opened ${formatCount(opened.length, "case")}. Choose among them under "Case".`);
  notify(...problems, ...notes);
}

fillGallery(pick);
watchForFiles((files, isExtra) => open(files, isExtra).catch(complain));
chooser.addEventListener("change", () => show(projects[chooser.selectedIndex]));
onClick("show-gallery", () => {
  showGallery(true);
  listProjects();
  byId("gallery-heading").focus();
});
addEventListener("hashchange", pickFromAddress);
addEventListener("beforeunload", (event) => {
  if (projects.some((project) => project.differsFrom(project.saved))) event.preventDefault();
});
pickFromAddress();
