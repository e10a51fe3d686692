import js from "@eslint/js";
import ts from "typescript-eslint";

/** From the top down. A folder may import from its own layer and those below. */
const LAYERS = [
  ["node", "web"],
  ["sweep"],
  ["cases", "verify", "report"],
  ["models", "formats"],
  ["volumes", "elements", "centrifuge", "solids"],
  ["solvers", "mesh"],
  ["core"],
];

/** `depth` is how many folders down from `folder` the files are. */
function importRules(folder, above, depth = 1) {
  const patterns = [
    {
      regex: `^(\\.\\./)+(${above.join("|")})/`,
      message: "Imports point down only: see docs/architecture.md.",
    },
    { regex: "^node:", message: "Only src/node may use Node's modules." },
    { regex: "bindings/(?!workspace)|#wasm", message: "Reach Wasm through bindings/workspace.js." },
    ...(folder === "models"
      ? [{ regex: `^(\\.\\./){${depth}}[^.]|/models/`, message: "What two models need moves down a layer." }]
      : []),
  ];
  return {
    files: [`src/${folder}/${depth > 1 ? "*/*/*" : "**"}`],
    rules: {
      "no-restricted-imports": ["error", { patterns }],
      "no-restricted-globals": ["error", "process", "Buffer"],
    },
  };
}

/** AssemblyScript allows decorators on functions, and TypeScript's parser does not. */
const withoutDecorators = {
  preprocess: (text) => [text.replace(/^(\s*)@inline\s*$/gm, "$1//")],
  postprocess: (messages) => messages.flat(),
};

export default ts.config(
  { ignores: ["dist", "bindings/kernels.ts", "bench/build", "*-results*"] },
  js.configs.recommended,
  ts.configs.strict,
  {
    rules: {
      eqeqeq: "error",
      "no-eval": "error",
      "no-new-func": "error",
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_", varsIgnorePattern: "^_" }],
    },
  },
  ...LAYERS.slice(1).flatMap((folders, index) =>
    folders.map((folder) => importRules(folder, LAYERS.slice(0, index + 1).flat())),
  ),
  importRules("web", ["node"]),
  importRules("models", LAYERS.slice(0, 3).flat(), 2),
  { files: ["assembly/**/*.ts"], processor: withoutDecorators, rules: { eqeqeq: "off" } },
  {
    files: ["**/*.js"],
    languageOptions: {
      globals: {
        process: "readonly",
        console: "readonly",
        URL: "readonly",
        Buffer: "readonly",
        AbortController: "readonly",
        structuredClone: "readonly",
        WebAssembly: "readonly",
        fetch: "readonly",
        Blob: "readonly",
        FormData: "readonly",
        Response: "readonly",
      },
    },
  },
);
