// Compiles the kernels, embeds the binary for #wasm, and writes the kernels' TypeScript declarations.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import asc from "assemblyscript/asc";
import { declareKernels } from "./declare-kernels.js";

rmSync("dist", { recursive: true, force: true });
mkdirSync("dist");

const { error } = await asc.main(["assembly/index.ts", "--target", "release"], { stderr: process.stderr });
if (error) process.exit(1);

writeFileSync(
  "dist/wasm-inline.js",
  `const base64 = "${readFileSync("dist/core.wasm").toString("base64")}";
let compiled;
function decodeSlowly() {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}
export function getModule() {
  return (compiled ??= new WebAssembly.Module(
    Uint8Array.fromBase64?.(base64) ?? globalThis.Buffer?.from(base64, "base64") ?? decodeSlowly(),
  ));
}
`,
);
// workerd refuses to compile from bytes while it handles a request, so it imports the binary as a module.
writeFileSync(
  "dist/wasm-static.js",
  `import compiled from "./core.wasm";\nexport function getModule() {\n  return compiled;\n}\n`,
);
writeFileSync("bindings/kernels.ts", declareKernels("assembly/index.ts"));
