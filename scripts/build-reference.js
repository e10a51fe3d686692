// Writes docs/keys.md from the models' schemas. With --check, fails if the page is out of date.
import { readFileSync, writeFileSync } from "node:fs";
import { format } from "prettier";
import { caseJsonSchema } from "../dist/index.js";

const PAGE = "docs/keys.md";
const TYPE_NAMES = { string: "text", integer: "whole number", boolean: "true or false" };

function typeOf(schema) {
  if (schema.title) return schema.title;
  if (schema.enum || "const" in schema)
    return (schema.enum ?? [schema.const]).map((choice) => `\`${choice}\``).join(", ");
  if (schema.additionalProperties?.title) return `for each name, a ${schema.additionalProperties.title}`;
  if (schema.items) return `list of ${typeOf(schema.items).replace("list of", "lists of")}`;
  return (schema.anyOf?.map(typeOf) ?? [schema.type].flat().map((type) => TYPE_NAMES[type] ?? type)).join(
    " or ",
  );
}

function rowsOf(schema, prefix = "") {
  return Object.entries(schema.properties).flatMap(([name, key]) => {
    if (prefix === "" && name === "model") return "| `model` | its name | required | |";
    if (key.additionalProperties?.properties && !key.title)
      return rowsOf(key.additionalProperties, `${prefix}${name}.NAME.`);
    if (key.properties && !key.title) return rowsOf(key, `${prefix}${name}.`);
    if (key.anyOf?.[0].properties && !key.title) return rowsOf(key.anyOf[0], `${prefix}${name}.`);
    if (prefix === "schedule[]." && name === "wells")
      return `| \`${prefix}wells\` | list of wells | required | ${key.description} |`;
    if (key.items?.properties && !key.title) return rowsOf(key.items, `${prefix}${name}[].`);
    const usual = schema.required?.includes(name)
      ? "required"
      : ["string", "number"].includes(typeof key.default)
        ? `\`${key.default}\``
        : "";
    return `| \`${prefix}${name}\` | ${typeOf(key)} | ${usual} | ${key.description ?? ""} |`;
  });
}

const models = caseJsonSchema().allOf.map(({ then }) => ({
  name: then.properties.model.const,
  rows: rowsOf(then),
}));
const isCommon = (row) => models.every(({ rows }) => rows.includes(row));
const sections = new Map([["Every model", models[0].rows.filter(isCommon)]]);
/** The first model to have each section of keys, by that section's rows. */
const firstWith = new Map();
for (const { name, rows } of models) {
  const byKey = new Map();
  for (const row of rows.filter((each) => !isCommon(each))) {
    const [key] = /\w+/.exec(row);
    byKey.set(key, [...(byKey.get(key) ?? []), row]);
  }
  const own = [...byKey].flatMap(([key, all]) => {
    const earlier = all.length > 1 && firstWith.get(all.join());
    if (!earlier) firstWith.set(all.join(), name);
    return earlier ? `| \`${key}\` | | | As in [${earlier}](#${earlier}). |` : all;
  });
  sections.set(name, own);
}
const table = (title, rows) =>
  `## ${title}\n\n| key | value | default | meaning |\n|---|---|---|---|\n${rows.join("\n")}\n`;
const text = await format(
  [
    "# Keys\n\nThe keys of [case files](cases.md), which are also the options of the models' functions. A key marked required",
    "is needed whenever its section is given. `npm run docs` writes this page from the schemas.\n",
    ...[...sections].map(([title, rows]) => table(title, rows)),
  ].join("\n"),
  { parser: "markdown" },
);

if (!process.argv.includes("--check")) {
  writeFileSync(PAGE, text);
} else if (readFileSync(PAGE, "utf8") !== text) {
  console.error(`${PAGE} is out of date: run "npm run docs".`);
  process.exitCode = 1;
}
