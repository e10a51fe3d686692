import * as z from "zod";
import { SiltflowError } from "../core/errors.js";
import type { Measures } from "../core/measures.js";
import { isMap } from "../core/schema.js";
import { domainSchema } from "./domain.js";
import { Grid } from "./grid.js";
import { meshDomainSchema } from "./mesh-options.js";

export const needsGrid = (key?: string): SiltflowError =>
  new SiltflowError("unsupported", "This model needs a grid, not a mesh.", {
    key,
    hint: "Give a box or a radial domain, and cut its shape with rock.active.",
  });

/** A grid's keys. Those of a mesh are refused as such, not as unknown. */
export function gridOnlySchema(measures: Measures): ReturnType<typeof domainSchema> {
  const schema = domainSchema(measures);
  const everyKey = meshDomainSchema(measures) as unknown as z.ZodPipe<z.ZodType, z.ZodObject>;
  const meshKeys = Object.keys(everyKey.out.shape).filter((key) => !(key in schema.shape));
  return z.preprocess((given, context) => {
    // A grid's getters must not be taken for keys.
    const domain = given instanceof Grid ? { ...given } : given;
    const isMesh = isMap(domain) && [...meshKeys, "grid"].some((key) => domain[key] !== undefined);
    if (isMesh) context.addIssue({ code: "custom", params: { error: needsGrid() } });
    return domain;
  }, schema) as unknown as typeof schema;
}
