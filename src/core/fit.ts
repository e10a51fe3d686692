// Values marked { fit: START } in a model's options.
import { SiltflowError } from "./errors.js";
import { isMap } from "./schema.js";
import { formatNumber } from "./text.js";

/** Marks a parameter to be fitted, from this start and within these bounds. */
export interface Fit<Value = number> {
  fit: Value;
  min?: Value;
  max?: Value;
}

/** The same options with a number in place of every mark. */
export type Fixed<Options> = Options extends Fit
  ? number
  : Options extends Float64Array | ((...values: never[]) => unknown)
    ? Options
    : { [Key in keyof Options]: Fixed<Options[Key]> };

export interface FreeParameter {
  /** Its dotted path. */
  key: string;
  start: number;
  min: number;
  max: number;
}

export function isFit(value: unknown): value is Fit {
  return isMap(value) && "fit" in value;
}

export function startOf(value: number | Fit): number {
  return isFit(value) ? value.fit : value;
}

function replaceMarks(tree: unknown, path: string[], valueOf: (mark: Fit, key: string) => number): unknown {
  if (isFit(tree)) return valueOf(tree, path.join("."));
  const visit = (value: unknown, step: string | number): unknown =>
    replaceMarks(value, [...path, String(step)], valueOf);
  if (Array.isArray(tree)) return typeof tree[0] === "number" ? tree : tree.map(visit);
  return isMap(tree)
    ? Object.fromEntries(Object.entries(tree).map(([key, value]) => [key, visit(value, key)]))
    : tree;
}

/** The marks in some options, in order. `usualBounds` gives the bounds that a mark leaves out. */
export function freeParameters(
  options: unknown,
  usualBounds: (key: string, start: number) => readonly number[],
): FreeParameter[] {
  const found: FreeParameter[] = [];
  replaceMarks(options, [], ({ fit: start, ...given }, key) => {
    const [low, high] = usualBounds(key, start);
    const { min = Math.min(low, start), max = Math.max(high, start) } = given;
    if (!(min <= start && start <= max && min < max)) {
      throw new SiltflowError(
        "bad-value",
        `The start, ${formatNumber(start)} in SI, must lie between min and max, which are ${formatNumber(min)} and ${formatNumber(max)}.`,
        { key },
      );
    }
    return found.push({ key, start, min, max });
  });
  return found;
}

/** Puts values, in the order of `freeParameters`, in place of the marks. Without them, each mark's start. */
export function withValues<Options>(options: Options, values?: readonly number[]): Fixed<Options> {
  let next = 0;
  return replaceMarks(options, [], ({ fit }) => values?.[next++] ?? fit) as Fixed<Options>;
}
