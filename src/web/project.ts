import type { Example } from "./contents.js";
import type { Opened, Problem, Source } from "./messages.js";

let editions = 0;

/** An open case. It lasts as long as the page, whichever is shown. */
export class Project {
  source: Source;
  about: string | undefined;
  /** Changes with the files, and is never another project's. */
  edition = editions++;
  /** Why its last run failed or its files cannot be read, until it is changed. */
  failure: Problem | undefined;
  /** As it was opened or last downloaded. */
  saved: Source;

  constructor(
    readonly name: string,
    private readonly original: Opened,
    readonly example?: Example,
  ) {
    const { about, fault, ...source } = original;
    this.source = this.saved = source;
    [this.about, this.failure] = [about, fault];
  }

  get isEdited(): boolean {
    return this.differsFrom(this.original);
  }

  differsFrom({ text, files }: Source): boolean {
    return text !== this.source.text || files !== this.source.files;
  }

  edit(text: string): void {
    this.source = { ...this.source, text };
    this.failure = undefined;
  }

  setFiles({ files, about, fault }: Opened): void {
    this.source = { ...this.source, files };
    [this.about, this.edition, this.failure] = [about, editions++, fault];
  }

  revert(): void {
    this.edit(this.original.text);
    this.setFiles(this.original);
  }
}
