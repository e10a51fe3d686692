// Messages at the top of the page, about files and downloads.
import { byId, element } from "./dom.js";
import { Refusal } from "./engine.js";
import type { Problem } from "./messages.js";

export function problemElement({ text, file, line, excerpt }: Problem): HTMLElement {
  const place = [file, line && `line ${line}`].filter(Boolean).join(", ");
  return element(
    "div",
    { className: "problem" },
    ...(place ? [element("strong", {}, `${place}: `)] : []),
    text,
    ...(excerpt ? [element("pre", {}, excerpt)] : []),
  );
}

/** In place of those before. */
export function notify(...notices: (string | Problem)[]): void {
  const rows = notices.map((notice) => {
    const close = element("button", { type: "button", onclick: () => row.remove() }, "Close");
    const content = typeof notice === "string" ? element("div", {}, notice) : problemElement(notice);
    const row = element("div", { className: "notice" }, content, close);
    return row;
  });
  byId("notices").replaceChildren(...rows);
  rows[0]?.scrollIntoView({ block: "nearest" });
}

/** Shows why some work failed, unless it was only that its worker was stopped. */
export function complain(error: unknown): void {
  if (!(error instanceof Refusal)) notify({ text: String(error) });
  else if (error.problem) notify(error.problem);
}

/** Calls that come while `work` is under way make it run once more afterwards, so a dragged slider builds no queue. */
export function coalesced(work: () => Promise<unknown>): () => Promise<void> {
  let running: Promise<void> | undefined;
  let isWanted = false;
  const loop = async (): Promise<void> => {
    while (isWanted) {
      isWanted = false;
      await work().catch(complain);
    }
    running = undefined;
  };
  return () => {
    isWanted = true;
    return (running ??= loop());
  };
}
