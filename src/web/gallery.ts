import { type Example, examples } from "./contents.js";
import { byId, element } from "./dom.js";

/** The first sentence of the comment that an example starts with. */
function blurbOf({ text }: Example): string {
  const comment = /^(#.*\n)*/.exec(text)?.[0].replace(/^# ?/gm, "").replaceAll("\n", " ") ?? "";
  return comment.split(/(?<=[.?]) /)[0];
}

export function fillGallery(onPick: (example: Example) => void): void {
  const cards = examples.map((example) => {
    const button = element(
      "button",
      { type: "button", name: example.name, onclick: () => onPick(example) },
      element("span", { className: "model" }, example.model),
      element("strong", {}, example.title),
      element("span", { className: "quiet" }, blurbOf(example)),
    );
    return element("li", {}, button);
  });
  byId("examples").replaceChildren(...cards);
}

/** The gallery and the open case take turns on the page. */
export function showGallery(isShown: boolean): void {
  byId("gallery").hidden = !isShown;
  byId("bench").hidden = isShown;
  scrollTo(0, 0);
}
