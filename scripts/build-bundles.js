// Bundles the built modules for Node and Deno, and into one file for a page with no bundler.
import { chmodSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { build } from "rolldown";

const ENTRIES = {
  cli: "dist/src/node/cli.js",
  "bundled/sweep-thread": "dist/src/node/sweep/thread.js",
  "bundled/run-thread": "dist/src/node/threads/thread.js",
  ...Object.fromEntries(
    ["index", "node", "queue", "verify"].map((name) => [`bundled/${name}`, `dist/${name}.js`]),
  ),
};

/** One character beyond ASCII makes an engine decode and hold a whole file at two bytes a character. */
const ascii = {
  name: "ascii",
  generateBundle(_, chunks) {
    const escape = (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`;
    for (const chunk of Object.values(chunks)) chunk.code = chunk.code.replace(/[\x80-\uffff]/g, escape);
  },
};

function licenceOf(folder) {
  // The loader comes without its licence, which is the compiler's.
  const home = folder.replace(/@assemblyscript[\\/]loader$/, "assemblyscript");
  const file = readdirSync(home).find((name) => /^licen[cs]e/i.test(name));
  const { name } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
  return `${name}, in browser.js and bundled/:\n\n${readFileSync(`${home}/${file}`, "utf8")}`;
}

const bundles = await Promise.all([
  build({
    input: ENTRIES,
    platform: "node",
    external: /^(#wasm|commander|cli-progress|piscina|bullmq|ioredis)$/,
    plugins: [ascii],
    output: {
      dir: "dist",
      chunkFileNames: "bundled/part-[hash].js",
      postBanner: ({ name }) => (name === "cli" ? "#!/usr/bin/env node" : ""),
      comments: false,
    },
  }),
  build({
    input: "dist/index.js",
    platform: "browser",
    // Tools that guess a file's format by patterns do not find the minified exports.
    output: { file: "dist/browser.js", minify: true, postFooter: "export {};" },
  }),
]);
chmodSync("dist/cli.js", 0o755);

const modules = bundles.flatMap(({ output }) => output.flatMap(({ moduleIds }) => moduleIds));
const folders = new Set(
  modules.flatMap((id) => /.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(id)?.[0] ?? []),
);
writeFileSync("dist/vendor/LICENSES", [...folders].map(licenceOf).join("\n\n"));
