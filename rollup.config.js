import { chmodSync, copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { nodeResolve } from "@rollup/plugin-node-resolve";
import typescript from "@rollup/plugin-typescript";
import { dts } from "rollup-plugin-dts";

const libraries = {
  index: "src/index.ts",
  node: "src/node/index.ts",
  queue: "src/node/queue/index.ts",
  verify: "src/verify/index.ts",
};
// Dependencies stay imports, and so does #wasm, which each runtime resolves in its own way.
const isPackage = (id) => /^[#@a-z]/.test(id) && !id.startsWith("src/");

function licenceOf(folder) {
  const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  return `${JSON.parse(readFileSync(`${folder}/package.json`, "utf8")).name}, in cli.js and bundled.js:\n\n${readFileSync(`${folder}/${file}`, "utf8")}`;
}

export default [
  {
    input: {
      ...libraries,
      "src/node/cli": "src/node/cli.ts",
      "src/node/sweep/thread": "src/node/sweep/thread.ts",
    },
    // Deno would pick yaml's Node build, which needs permission to read the environment, so its portable build is copied in.
    external: (id) => isPackage(id) && id !== "yaml",
    // One file a module, so that a user's bundler can leave out the models that they do not import.
    output: {
      dir: "dist",
      preserveModules: true,
      // npm leaves any folder named node_modules out of a package.
      entryFileNames: ({ name }) => `${name.replace("node_modules", "vendor")}.js`,
    },
    plugins: [
      nodeResolve(),
      typescript({ noEmitOnError: true }),
      {
        name: "finish",
        writeBundle() {
          copyFileSync("node_modules/yaml/LICENSE", "dist/vendor/yaml/LICENSE");
        },
      },
    ],
  },
  {
    // Finding and loading a thousand modules took longer than most runs, so the command and a sweep's thread are bundled.
    input: { cli: "dist/src/node/cli.js", "sweep-thread": "dist/src/node/sweep/thread.js" },
    external: (id) =>
      /^(node:|#wasm$|commander$|cli-progress$|piscina$|bullmq$|ioredis$|@assemblyscript)/.test(id),
    output: {
      dir: "dist",
      chunkFileNames: "bundled.js",
      banner: ({ name }) => (name === "cli" ? "#!/usr/bin/env node" : ""),
    },
    plugins: [
      nodeResolve(),
      {
        name: "finish",
        writeBundle(_, chunks) {
          const moduleIds = Object.values(chunks).flatMap((chunk) => chunk.moduleIds);
          chmodSync("dist/cli.js", 0o755);
          const folders = new Set(
            moduleIds.flatMap((id) => /.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(id)?.[0] ?? []),
          );
          writeFileSync("dist/vendor/LICENSES", [...folders].map(licenceOf).join("\n\n"));
        },
      },
    ],
  },
  {
    input: libraries,
    external: isPackage,
    output: { dir: "dist", chunkFileNames: "types-[hash].d.ts" },
    plugins: [dts()],
  },
];
