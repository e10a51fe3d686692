import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { cli, root, scratchFolder, siltflow } from "./support.js";

const BUILT = join(root, "dist/workbench");
let server, url;

beforeAll(async () => {
  server = spawn(process.execPath, [cli, "serve", "--port", "0", "--json"], { cwd: root });
  url = new URL(JSON.parse(await once(server.stdout, "data")).url);
}, 60_000);
afterAll(() => server.kill());

/** The path is sent as it is, which `fetch` would not do. */
async function ask(path, options = {}) {
  const [response] = await once(
    request({ host: url.hostname, port: url.port, path, ...options }).end(),
    "response",
  );
  const body = Buffer.concat(await response.toArray()).toString();
  return { status: response.statusCode, type: response.headers["content-type"], body };
}

test("it serves the workbench on loopback", async () => {
  expect(url.hostname).toBe("127.0.0.1");
  const body = readFileSync(join(BUILT, "index.html"), "utf8");
  expect(await ask("/?from=a-link")).toEqual({ status: 200, type: "text/html; charset=utf-8", body });
  expect(await ask("/workbench.js", { method: "HEAD" })).toEqual({
    status: 200,
    type: "text/javascript; charset=utf-8",
    body: "",
  });
  expect((await ask("/licences.txt", { headers: { host: "localhost:9000" } })).body).toMatch(
    /MIT[^]*yaml[^]*zod/,
  );
});

test("it serves nothing else", async () => {
  for (const path of [
    "/package.json",
    "/../cli.js",
    "/%2e%2e/cli.js",
    "/..%2fcli.js",
    "/..\\cli.js",
    `/${cli}`,
    "/%",
  ])
    expect((await ask(encodeURI(path).replaceAll("%25", "%"))).status, path).toBe(404);
  expect((await ask("/", { method: "POST" })).status).toBe(405);
  for (const host of ["example.test", "localhost.example.test"])
    expect((await ask("/", { headers: { host } })).status).toBe(403);
});

test("a port that is in use is a clear error", () => {
  const { status, stderr } = siltflow(root, "serve", "--port", url.port);
  expect([status, stderr]).toEqual([2, expect.stringContaining(`Port ${url.port} is in use`)]);
});

test("--out copies the folder, to be hosted", () => {
  const folder = scratchFolder();
  expect(siltflow(folder, "serve", "--out", "site").status).toBe(0);
  expect(readdirSync(join(folder, "site"))).toEqual(readdirSync(BUILT));
});
