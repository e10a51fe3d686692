// The whole library as one module, for a page with no bundler.
import { build } from "vite";

await build({
  configFile: false,
  logLevel: "warn",
  build: {
    outDir: "dist",
    emptyOutDir: false,
    license: { fileName: "vendor/LICENSES-browser.md" },
    lib: { entry: "dist/index.js", formats: ["es"], fileName: "browser" },
    rolldownOptions: { output: { minify: true } },
  },
});
