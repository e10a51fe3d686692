/** A number for people: at most `digits` significant digits, with an exponent only when it is very large or small. */
export function formatNumber(value: number, digits = 6): string {
  if (!Number.isFinite(value) || value === 0) return String(value === 0 ? 0 : value);
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size >= 1e-3 && size < 1e7 ? String(rounded) : rounded.toExponential().replace("e+", "e");
}

/** "1 cell", "1,122,000 cells", "6 tetrahedra". */
export function formatCount(count: number, noun: string): string {
  const plural = noun.endsWith("hedron") ? `${noun.slice(0, -2)}a` : `${noun}s`;
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ",")} ${count === 1 ? noun : plural}`;
}

/** A user's value inside a message, cut short if it is long. */
export function quote(value: unknown): string {
  if (value === null || value === undefined) return "nothing";
  if (typeof value === "function") return "a function";
  if (typeof value === "object") return "length" in value ? "a list" : "a map";
  const text = String(value);
  const short = text.length > 60 ? `${text.slice(0, 57)}...` : text;
  return typeof value === "string" ? JSON.stringify(short) : short;
}

/** Edits that turn one word into the other, a swap of neighbours counting as one. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const replace = rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1);
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        replace,
        rows[i - 1][j] + 1,
        row[j - 1] + 1,
        swapped ? rows[i - 2][j - 2] + 1 : Infinity,
      );
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}

/** The choice that `word` is probably a slip for. */
export function nearest(word: string, choices: readonly string[]): string | undefined {
  const typed = word.slice(0, 64).toLowerCase();
  let best: string | undefined;
  let least = Math.max(1, Math.floor(typed.length / 3)) + 1;
  for (const choice of choices) {
    const distance = editDistance(typed, choice.toLowerCase());
    if (distance < least) [best, least] = [choice, distance];
  }
  return best ?? choices.find((choice) => typed.length >= 3 && choice.toLowerCase().startsWith(typed));
}

/** A hint for a word that is none of `choices`. */
export function suggest(word: string, choices: readonly string[]): string {
  const guess = nearest(word, choices);
  return `${guess ? `Did you mean "${guess}"? ` : ""}The choices are ${choices.join(", ")}.`;
}
