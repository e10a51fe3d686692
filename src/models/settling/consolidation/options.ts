import * as z from "zod";
import { SiltflowError } from "../../../core/errors.js";

/** The keys of `method` that belong to the scheme `mass-pressure`. */
export function massPressureKeys() {
  return {
    iteration: z
      .enum(["gauss-seidel", "newton"])
      .optional()
      .describe("`mass-pressure`: `gauss-seidel` unless given. `newton` is much faster on many cells."),
    residual: z
      .number()
      .min(1e-12)
      .max(1e-2)
      .optional()
      .describe("`mass-pressure`: a step's largest residual, over the gel point. 1e-8 unless given."),
    tilt: z
      .number()
      .min(0)
      .max(1)
      .optional()
      .describe(
        "`mass-pressure`: the share by which the network compresses before it yields. 0 unless given.",
      ),
  };
}

export type MassPressureMethod = z.output<z.ZodObject<ReturnType<typeof massPressureKeys>>>;

export function refuseMassPressureKeys(method: MassPressureMethod & { scheme?: string }): void {
  if (method.scheme === "mass-pressure") return;
  for (const key of ["iteration", "residual", "tilt"] as const)
    if (method[key] !== undefined)
      throw new SiltflowError("bad-value", "This belongs to the scheme mass-pressure.", {
        key: `method.${key}`,
        hint: "Set method.scheme to that, or leave this out.",
      });
}
