// The example in examples/edge, built and served as its page in the docs says.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import workerd from "workerd";
import { exampleTexts } from "./examples.js";
import { binary, projectWith } from "./project.js";
import { expectNear, outputOf, root } from "./support.js";

const COLUMN = `siltflow: 1
model: darcy
domain: { size: [2 m, 1 m], cells: [60, 30] }
fluid: { viscosity: 1 cP }
rock: { permeability: { formula: "x < 1 ? 4e-12 : 1e-12" } }
boundary: { xmin: { pressure: 1 bar }, xmax: { pressure: 0 bar } }`;
const ROCK = "DIMENS\n2 1 1 /\nEQUALS\nDX 1 /\nDY 1 /\nDZ 1 /\n/\nPERMX\n10 30 /";
const upscaling = (file) => `siltflow: 1\nmodel: upscale\ndomain: { file: ${JSON.stringify(file)} }`;

async function startWorker() {
  const names = ["worker.js", "rolldown.config.js", "config.capnp"];
  const folder = projectWith({
    ...Object.fromEntries(names.map((name) => [name, readFileSync(join(root, "examples/edge", name))])),
    "rock.grdecl": ROCK,
  });
  outputOf(binary("rolldown"), ["--config"], folder);
  const flags = ["--socket-addr", "http=127.0.0.1:0", "--control-fd", "3"];
  const server = spawn(workerd, ["serve", "config.capnp", ...flags], {
    cwd: folder,
    stdio: ["ignore", "ignore", "inherit", "pipe"],
  });
  onTestFinished(() => void server.kill("SIGKILL"));
  const [listening] = await once(server.stdio[3], "data");
  return { folder, address: `http://127.0.0.1:${JSON.parse(listening).port}` };
}

function formOf(caseText, files = {}) {
  const form = new FormData();
  form.append("case", caseText);
  for (const [name, content] of Object.entries(files)) form.append("file", new Blob([content]), name);
  return form;
}

test("the edge worker solves what is posted, refuses what it should, and goes on serving", async () => {
  const { folder, address } = await startWorker();
  const post = async (body, headers) => {
    const response = await fetch(address, { method: "POST", body, headers });
    return { status: response.status, ...(await response.json()) };
  };
  const refusal = (status, error) => ({ status, error });

  const column = await post(COLUMN);
  expect(column).toMatchObject({ status: 200, siltflow: 1, model: "darcy" });
  expectNear(column.summary.outflow.xmax, 8e-5);
  const withFile = await post(formOf(upscaling("rock.grdecl"), { "rock.grdecl.gz": gzipSync(ROCK) }));
  expectNear(withFile.summary.permeability.x, 15 * 9.869233e-16);

  // The file lies beside the running server.
  for (const file of ["rock.grdecl", join(folder, "rock.grdecl")])
    expect(await post(upscaling(file))).toMatchObject(refusal(400, { code: "missing-file", line: 3 }));
  expect(await post(COLUMN.replace("1 cP", "1 m"))).toMatchObject(
    refusal(400, { key: "fluid.viscosity", line: 4 }),
  );
  expect(await post("")).toMatchObject(refusal(400, { code: "bad-file" }));
  expect(await post("?", { "content-type": "multipart/form-data" })).toMatchObject(
    refusal(400, { code: "bad-file" }),
  );
  expect(await post(`${COLUMN}\nsolver: { maxIterations: 1 }`)).toMatchObject(
    refusal(422, { code: "not-converged" }),
  );
  expect((await fetch(address)).status).toBe(405);

  const tooMuch = [
    [COLUMN.replace("[60, 30]", "[600, 300]"), /50,000 cells/],
    [exampleTexts["driven-cavity.yaml"], /48 MB/],
    [exampleTexts["tracer-column.yaml"].replace("end: 20 h", "end: 20 h\n  steps: 20000"), /10,000 steps/],
    [formOf(upscaling("a.gz"), { "a.gz": gzipSync(Buffer.alloc(6e7, " ")) }), /48 MB/],
    [`${COLUMN}\n#${" ".repeat(5e5)}`, /500 kB/],
  ];
  for (const [body, message] of tooMuch)
    expect(await post(body)).toMatchObject(
      refusal(413, { code: "over-limit", message: expect.stringMatching(message) }),
    );
  expect(await post(COLUMN)).toEqual(column);
});
