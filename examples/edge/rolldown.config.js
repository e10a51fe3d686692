// Bundles worker.js for workerd, which cannot compile Wasm from bytes and so gets it as a module of its own.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

const wasm = createRequire(import.meta.url).resolve("siltflow/core.wasm");

export default {
  input: "worker.js",
  output: { dir: "build", minify: true },
  resolve: { conditionNames: ["workerd", "browser", "import", "default"] },
  external: /\.wasm$/,
  makeAbsoluteExternalsRelative: false,
  plugins: [
    {
      name: "wasm",
      generateBundle() {
        this.emitFile({ type: "asset", fileName: "core.wasm", source: readFileSync(wasm) });
      },
    },
  ],
};
