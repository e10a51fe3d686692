// Derives the TypeScript view of the kernels from their AssemblyScript source, so that a signature,
// a record's layout or an enum is written once and the type checker sees every call across the boundary.
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import ts from "typescript";

const PLAIN = { i32: "number", f64: "number", bool: "boolean", void: "void", usize: "number" };
const ARRAYS = ["F64s", "I32s", "F64List"];

const parse = (path) => ts.createSourceFile(path, readFileSync(path, "utf8"), ts.ScriptTarget.Latest, true);
const isExported = (node) => node.modifiers?.some(({ kind }) => kind === ts.SyntaxKind.ExportKeyword);
const comment = (node) => node.jsDoc?.at(-1).getText() ?? "";

function typeName(node) {
  const name = node.getText();
  return PLAIN[name] ?? (ARRAYS.includes(name) ? name : `KernelRecord<"${name}">`);
}

const typed = (node) => `${node.name.getText()}: ${typeName(node.type)}`;

function signature(node) {
  // A Wasm boolean reaches JavaScript as 0 or 1.
  const result = node.type.getText() === "bool" ? "0 | 1" : typeName(node.type);
  return `${comment(node)}\n${node.name.text}(${node.parameters.map(typed).join(", ")}): ${result};`;
}

function recordOf(node, _, all) {
  const fields = node.members.filter(ts.isPropertyDeclaration);
  const words = ["i32", ...ARRAYS, ...all.map(({ name }) => name.text)];
  const odd = fields.find((field) => !words.includes(field.type.getText()));
  if (odd)
    throw new Error(`${node.name.text}.${odd.name.getText()}: a record holds only i32, arrays and records`);
  return {
    type: `${node.name.text}: { ${fields.map(typed).join("; ")} };`,
    layout: `${node.name.text}: ${JSON.stringify(fields.map((field) => field.name.getText()))},`,
  };
}

/** The text of bindings/kernels.ts, for the files that `index` re-exports. */
export function declareKernels(index) {
  const nodes = parse(index)
    .statements.filter(ts.isExportDeclaration)
    .flatMap((node) => parse(join(dirname(index), `${node.moduleSpecifier.text}.ts`)).statements)
    .filter(isExported);
  const records = nodes.filter(ts.isClassDeclaration).map(recordOf);
  return [
    "// Generated from assembly/ by the build. Do not edit.",
    `import type { ${ARRAYS.join(", ")}, KernelRecord } from "./arrays.js";`,
    ...nodes.filter(ts.isEnumDeclaration).map((node) => node.getText()),
    `export interface Kernels {\n${nodes.filter(ts.isFunctionDeclaration).map(signature).join("\n")}\n}`,
    `export interface Records {\n${records.map(({ type }) => type).join("\n")}\n}`,
    `export const recordLayouts = {\n${records.map(({ layout }) => layout).join("\n")}\n};\n`,
  ].join("\n");
}
