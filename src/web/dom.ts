export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

/** Strings among the children stay text. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export const onClick = (id: string, act: () => unknown): void => byId(id).addEventListener("click", act);

export function download(file: File): void {
  const href = URL.createObjectURL(file);
  element("a", { href, download: file.name }).click();
  // The browser may not have begun to read it yet.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Plots are drawn at the width that they are shown at, so that their text keeps its size. */
const [LEAST_WIDTH, MOST_WIDTH] = [300, 1100];

export const plotWidth = ({ clientWidth }: HTMLElement): number =>
  Math.max(LEAST_WIDTH, Math.min(MOST_WIDTH, clientWidth));

/** Calls `redraw` when an element is first shown, and whenever its plot would have another width. */
export function watchWidth(target: HTMLElement, redraw: () => void): ResizeObserver {
  let last: number | undefined;
  const observer = new ResizeObserver(() => {
    if (target.clientWidth === 0 || plotWidth(target) === last) return;
    last = plotWidth(target);
    redraw();
  });
  observer.observe(target);
  return observer;
}

/** The size of the SVG in an element, in its own pixels. */
export function viewOf(holder: HTMLElement): { width: number; height: number } {
  return (holder.querySelector("svg") as SVGSVGElement).viewBox.baseVal;
}

export const percent = (part: number, whole: number): string => `${(100 * part) / whole}%`;
