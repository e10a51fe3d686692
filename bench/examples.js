// Every bundled example's CPU time, and the share of it that is inside Wasm.
import { readdirSync } from "node:fs";
import { here, measure } from "./harness.js";

export function examples() {
  const names = readdirSync(here("../examples")).flatMap((file) => /^(.*)\.yaml$/.exec(file)?.[1] ?? []);
  const rows = names.map((name) => {
    console.error(name);
    return { name, ...measure(process.execPath, here("example-profile.js"), name) };
  });
  console.table(
    Object.fromEntries(
      rows
        .sort((a, b) => b.seconds - a.seconds)
        .map(({ name, model, seconds, wasmShare }) => [
          name,
          { model, "CPU s": Number(seconds.toPrecision(2)), "% in Wasm": Math.round(100 * wasmShare) },
        ]),
    ),
  );
}
