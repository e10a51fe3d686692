// Makes dist/workbench, a flat folder of static files. It needs the rest of dist to be built.
import { copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { build } from "vite";
import { MODELS } from "../dist/src/cases/models.js";
import { exampleFiles, listExamples } from "../dist/src/node/examples.js";
import { STYLE } from "../dist/src/report/style.js";

const OUT = "dist/workbench";

/** One classic script, which unlike a module also loads from a folder on disk, and the licences of what is in it. */
async function bundle(entry) {
  const [{ output }] = await build({
    configFile: false,
    logLevel: "warn",
    build: { write: false, license: true, lib: { entry, formats: ["iife"], name: "siltflow" } },
  });
  return { code: output[0].code, licences: output.find(({ type }) => type === "asset").source };
}

const models = Object.keys(MODELS);
const examples = listExamples()
  .sort((a, b) => models.indexOf(a.model) - models.indexOf(b.model))
  .map((example) => {
    const [[path, text], ...files] = [...exampleFiles(example.name)].map(([name, content]) => [
      name,
      Buffer.concat(content()).toString(),
    ]);
    return { ...example, path, text, files };
  });
const [page, engine] = await Promise.all(["src/web/main.ts", "src/web/worker/main.ts"].map(bundle));

rmSync(OUT, { recursive: true, force: true });
mkdirSync(OUT);
copyFileSync("src/web/index.html", `${OUT}/index.html`);
writeFileSync(`${OUT}/workbench.css`, STYLE + readFileSync("src/web/workbench.css", "utf8"));
writeFileSync(`${OUT}/workbench.js`, page.code);
writeFileSync(
  `${OUT}/contents.js`,
  `const CONTENTS = ${JSON.stringify({ examples, engine: engine.code })};\n`,
);
writeFileSync(`${OUT}/licences.txt`, `${readFileSync("LICENSE", "utf8")}\n${engine.licences}`);
