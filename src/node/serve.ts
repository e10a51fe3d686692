// The workbench's server. It hands out the built page and nothing else: all solving is done in the browser.
import { readdirSync, readFileSync } from "node:fs";
import type { IncomingMessage, Server, ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join } from "node:path";
import { jsonText } from "../cases/result-files.js";
import { SiltflowError } from "../core/errors.js";
import { FORMAT_VERSION } from "../core/result.js";
import { errorCode } from "./disk.js";
import { inPackage } from "./examples.js";
import { writeFolder } from "./output-folder.js";
import type { OutputFlags } from "./run-commands.js";
import { print } from "./terminal.js";

const LOOPBACK = "127.0.0.1";
const USUAL_PORT = 8750;
/** Another name means that some site has pointed its own at this machine. A forwarded port may have any number. */
const OWN_HOST = /^(127\.0\.0\.1|localhost)(:\d+)?$/i;
const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
};

/** Read once, so that no request ever reaches the disk. */
function workbenchFiles(): Map<string, Buffer> {
  const folder = inPackage("dist/workbench");
  return new Map(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]));
}

function answer(files: Map<string, Buffer>, request: IncomingMessage, response: ServerResponse): void {
  const send = (status: number, body: string | Buffer, type = "text/plain"): void => {
    response.writeHead(status, {
      "Content-Type": `${type}; charset=utf-8`,
      "Content-Length": Buffer.byteLength(body),
      "Cache-Control": "no-cache",
      "X-Content-Type-Options": "nosniff",
      Allow: "GET, HEAD",
    });
    response.end(body);
  };
  const { method, url = "", headers } = request;
  if (!OWN_HOST.test(headers.host ?? "")) return send(403, `Open this page at ${LOOPBACK} or localhost.\n`);
  if (method !== "GET" && method !== "HEAD") return send(405, "This server only hands out the workbench.\n");
  const name = url.split("?")[0].slice(1) || "index.html";
  const content = files.get(name);
  return content ? send(200, content, TYPES[extname(name)]) : send(404, "There is no such file.\n");
}

function listen(server: Server, port: number): Promise<void> {
  return new Promise((resolve, reject) => server.once("error", reject).listen(port, LOOPBACK, resolve));
}

function portOf(text: string): number {
  if (/^\d+$/.test(text) && Number(text) < 2 ** 16) return Number(text);
  throw new SiltflowError("bad-value", "This must be a whole number from 0 to 65535.", { key: "--port" });
}

export async function serveCommand({
  port,
  out,
  json,
  force = false,
}: OutputFlags & { port?: string }): Promise<void> {
  const files = workbenchFiles();
  if (out !== undefined) {
    writeFolder(out, new Map([...files].map(([name, content]) => [name, () => [content]])), force);
    const paths = [...files.keys()].map((name) => join(out, name));
    const text = `Wrote the workbench to ${out}. Put that folder on any web server, or open ${join(out, "index.html")}.`;
    return print(json ? jsonText({ siltflow: FORMAT_VERSION, files: paths }) : text);
  }
  const wanted = port === undefined ? USUAL_PORT : portOf(port);
  // Loaded here, since the other commands start sooner without it.
  const { createServer } = await import("node:http");
  const server = createServer((request, response) => answer(files, request, response));
  try {
    await listen(server, wanted).catch((error) =>
      port === undefined ? listen(server, 0) : Promise.reject(error),
    );
  } catch (cause) {
    const why = errorCode(cause) === "EADDRINUSE" ? "is in use" : `cannot be opened (${errorCode(cause)})`;
    throw new SiltflowError("bad-value", `Port ${wanted} ${why}.`, {
      key: "--port",
      hint: "Choose another, or 0 for any that is free.",
      cause,
    });
  }
  const url = `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`;
  print(
    json ? jsonText({ siltflow: FORMAT_VERSION, url }) : `The workbench is at ${url}\nStop it with Ctrl-C.`,
  );
}
