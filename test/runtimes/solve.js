// What each runtime is asked to do. It runs in all of them, so it imports nothing.

/** Every number of a result, fields included, by its path. */
function numbersOf(value, path, found) {
  if (typeof value === "number") found[path] = [value];
  else if (ArrayBuffer.isView(value) || typeof value?.[0] === "number") found[path] = Array.from(value);
  else if (typeof value === "object")
    for (const [key, own] of Object.entries(value ?? {})) numbersOf(own, `${path}.${key}`, found);
  return found;
}

export function solveAll({ runCase, renderReport }, { cases, files }) {
  const solved = cases.map(({ path, set }) => {
    const result = runCase(path, files, { set });
    const { snapshots: _, ...last } = result;
    return [
      result.model,
      { numbers: numbersOf(last, "", {}), plots: renderReport(result).split("<svg").length - 1 },
    ];
  });
  return JSON.stringify(Object.fromEntries(solved));
}
