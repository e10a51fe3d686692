// A user at the workbench: what they do with the pointer, the keys and their files, and what they then see.
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { expect } from "vitest";
import { parse, parseDocument } from "yaml";
import { root } from "./support.js";

export const HOSTED_AT = "/people/ann/siltflow/";
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };

/** A plain static host, which sends no policy of its own, and notes all that it is asked for. */
export async function staticHost() {
  const requests = [];
  const server = createServer(({ url }, response) => {
    requests.push(url);
    const name = url.slice(HOSTED_AT.length) || "index.html";
    if (!url.startsWith(HOSTED_AT) || !TYPES[extname(name)]) return response.writeHead(404).end();
    response.writeHead(200, { "Content-Type": TYPES[extname(name)] });
    response.end(readFileSync(join(root, "dist/workbench", name)));
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  return { server, requests, url: `http://127.0.0.1:${server.address().port}${HOSTED_AT}` };
}

export const soon = (read) => expect.poll(read, { timeout: 60_000, interval: 100 });

export class User {
  constructor(page) {
    this.page = page;
  }

  sees(selector) {
    return soon(async () => (await this.page.locator(selector).allTextContents()).join(" "));
  }

  get text() {
    return this.page.inputValue("#text");
  }

  type(text) {
    return this.page.fill("#text", text);
  }

  /** Each is KEY=VALUE, as for `--set`. */
  async change(settings) {
    const document = parseDocument(await this.text);
    for (const [key, value] of settings.map((each) => each.split("=")))
      document.setIn(key.split("."), parse(value));
    await this.type(document.toString());
  }

  async pick(name) {
    if (await this.page.isHidden("#gallery")) await this.page.click("#show-gallery");
    await this.page.click(`#examples [name="${name}"]`);
  }

  /** Drags files or folders from the disk onto the page. */
  async drop(folder, ...names) {
    const session = await this.page.context().newCDPSession(this.page);
    const data = { items: [], files: names.map((name) => join(folder, name)), dragOperationsMask: 1 };
    for (const type of ["dragEnter", "dragOver", "drop"])
      await session.send("Input.dispatchDragEvent", { type, x: 150, y: 20, data });
    await session.detach();
    await this.sees("#notices").not.toMatch(/Reading/);
  }

  /** Returns what the page then says of the run. */
  async run() {
    await this.page.keyboard.press("Control+Enter");
    await this.sees("#status").toMatch(/^Solved|failed/);
    await this.drawn();
    return this.page.textContent("#status");
  }

  async solve() {
    const status = await this.run();
    expect(status, (await this.page.locator("#fault, #message").allTextContents()).join()).toMatch(/^Solved/);
  }

  drawn() {
    return soon(() => this.page.locator("#result:visible .view:not([aria-busy=false])").count()).toBe(0);
  }

  figure(title) {
    return this.page
      .locator("#plots figure")
      .filter({ has: this.page.locator("figcaption", { hasText: title }) })
      .first();
  }

  /** Points at a map, by the shares of its width and height from its top left corner. */
  async pointAt(view, across, down) {
    await view.scrollIntoViewIfNeeded();
    const { x, y, width, height } = await view.locator("image").first().boundingBox();
    await this.page.mouse.move(x + across * width, y + down * height);
  }

  reads(view) {
    return soon(() => view.locator(".reading").textContent());
  }

  async download(button) {
    const [download] = await Promise.all([
      this.page.waitForEvent("download"),
      this.page.getByRole("button", { name: button }).click(),
    ]);
    return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
  }
}
