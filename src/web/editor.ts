import { byId, element } from "./dom.js";

/** A longer case is shown as plain text, since colouring it would slow the typing. */
const MOST_LINES = 2000;
/** The message covers about this many lines. */
const MESSAGE_LINES = 5;
/** A comment, a key, or quoted text, which may hold what looks like either. */
const TOKENS = /("[^"]*"|(?<!\S)#.*|(?<![\w-])[\w-]+(?=:(?: |$)))/;

function lineElement(text: string): HTMLElement {
  const parts = text.split(TOKENS).map((part, index) => {
    if (index % 2 === 0 || part[0] === '"') return part;
    return element("span", { className: part[0] === "#" ? "comment" : "key" }, part);
  });
  // A screen reader has the textarea's text already.
  return element("div", {}, element("span", { ariaHidden: "true" }, ...parts));
}

/** A textarea over a numbered copy of its lines, one of which can be marked with a message. */
export class Editor {
  readonly #area = byId<HTMLTextAreaElement>("text");
  readonly #lines = byId("lines");
  readonly #message = element("div", { id: "message", role: "alert" });
  #shown: string[] = [];
  #markedLine = 0;

  constructor(onEdit: (text: string) => void) {
    this.#area.addEventListener("input", () => {
      this.#copy();
      onEdit(this.#area.value);
    });
    document.addEventListener("selectionchange", () => this.#placeMessage());
  }

  show(text: string, fromTop = false): void {
    this.#area.value = text;
    this.#copy();
    if (!fromTop) return;
    this.#area.setSelectionRange(0, 0);
    byId("editor").scrollTop = 0;
  }

  unmark(): void {
    this.#message.parentElement?.classList.remove("faulty");
    this.#message.remove();
  }

  /** False if that line is not shown. */
  mark(line: number, text: string, reveal: boolean): boolean {
    this.unmark();
    const row = this.#lines.children[Math.min(line, this.#shown.length) - 1];
    if (!row) return false;
    this.#markedLine = line;
    this.#message.textContent = text;
    row.classList.add("faulty");
    row.append(this.#message);
    this.#placeMessage();
    if (reveal) for (const each of [this.#message, row]) each.scrollIntoView({ block: "nearest" });
    return true;
  }

  /** Under its line, unless that would hide the one being typed. */
  #placeMessage(): void {
    if (!this.#message.isConnected) return;
    const below = this.#area.value.slice(0, this.#area.selectionStart).split("\n").length - this.#markedLine;
    const isInTheWay = document.activeElement === this.#area && below > 0 && below <= MESSAGE_LINES;
    const hasRoom = (this.#message.parentElement?.offsetTop ?? 0) >= this.#message.offsetHeight;
    this.#message.classList.toggle("above", isInTheWay && hasRoom);
  }

  #copy(): void {
    this.unmark();
    const all = this.#area.value.split("\n");
    const lines = all.length > MOST_LINES ? [] : all;
    byId("editor").classList.toggle("plain", lines !== all);
    const old = [...this.#lines.children];
    this.#lines.replaceChildren(
      ...lines.map((text, at) => (text === this.#shown[at] ? old[at] : lineElement(text))),
    );
    this.#shown = lines;
  }
}
