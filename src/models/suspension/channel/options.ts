// The keys of `method` that belong to the schemes for a tilted rectangle.
import * as z from "zod";

export const CHANNEL_SCHEMES = ["multiresolution", "godunov"] as const;

const BOTH = "For `multiresolution` and `godunov`";

export function channelMethodKeys() {
  return {
    threshold: z
      .number()
      .min(0)
      .max(1)
      .optional()
      .describe(
        "For `multiresolution`, ε: the least detail that the finest level keeps, as a volume fraction. It falls fourfold with each coarser level.",
      ),
    predictionReach: z
      .literal([1, 2])
      .optional()
      .describe("For `multiresolution`, s: the cells each way that a prediction reads. 1 unless given."),
    split: z
      .boolean()
      .optional()
      .describe(`${BOTH}: step along y and then along x, in place of both at once.`),
    flow: z
      .boolean()
      .optional()
      .describe(`${BOTH}: false holds the mixture still, so that the solids only settle.`),
    flowTolerance: z
      .number()
      .min(0)
      .max(0.5)
      .optional()
      .describe(
        `${BOTH}, the share of the peak speed by which the flow may change between solves: 0.05 unless given. 0 solves at every step.`,
      ),
    stabilisation: z
      .number()
      .min(1e-9)
      .max(10)
      .optional()
      .describe(
        `${BOTH}, α in ∇·v = α h²/μ Δp, with a cell's shorter side h and the clear liquid's μ. 0.001 unless given.`,
      ),
    balanced: z
      .boolean()
      .optional()
      .describe(
        `${BOTH}: false puts the weight at the cells' centres, where it stirs layers that are at rest.`,
      ),
  };
}

export type ChannelMethod = z.output<z.ZodObject<ReturnType<typeof channelMethodKeys>>>;
