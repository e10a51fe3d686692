import { copyFileSync } from "node:fs";
import { nodeResolve } from "@rollup/plugin-node-resolve";
import typescript from "@rollup/plugin-typescript";
import { dts } from "rollup-plugin-dts";

const libraries = {
  index: "src/index.ts",
  node: "src/node/index.ts",
  queue: "src/node/queue/index.ts",
  verify: "src/verify/index.ts",
};
const programs = ["src/node/cli", "src/node/sweep/thread", "src/node/threads/thread"];
// Dependencies stay imports, and so does #wasm, which each runtime resolves in its own way.
const isPackage = (id) => /^[#@a-z]/.test(id) && !id.startsWith("src/");

export default [
  {
    input: { ...libraries, ...Object.fromEntries(programs.map((path) => [path, `${path}.ts`])) },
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
    input: libraries,
    external: isPackage,
    output: { dir: "dist", chunkFileNames: "types-[hash].d.ts" },
    plugins: [dts()],
  },
];
