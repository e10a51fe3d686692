import type * as z from "zod";
import { SiltflowError } from "../core/errors.js";
import type { Measures } from "../core/measures.js";
import type { Presentation } from "../core/presentation.js";
import type { RunControl } from "../core/progress.js";
import type { Result } from "../core/result.js";
import { missingKey } from "../core/schema.js";
import { quote, suggest } from "../core/text.js";
import type { Cells } from "../mesh/mesh-domain.js";
import { acidizing } from "../models/acidizing/acidizing.js";
import { acidizingSchema } from "../models/acidizing/options.js";
import { presentAcidizing } from "../models/acidizing/present.js";
import { aucFit } from "../models/auc-fit/auc-fit.js";
import { aucFitSchema } from "../models/auc-fit/options.js";
import { caseValuesOf, presentAucFit } from "../models/auc-fit/present.js";
import { darcy } from "../models/darcy/darcy.js";
import { darcySchema } from "../models/darcy/options.js";
import { presentDarcy } from "../models/darcy/present.js";
import { estuary } from "../models/estuary/estuary.js";
import { estuarySchema } from "../models/estuary/options.js";
import { presentEstuary } from "../models/estuary/present.js";
import { lamm } from "../models/lamm/lamm.js";
import { lammSchema } from "../models/lamm/options.js";
import { presentLamm } from "../models/lamm/present.js";
import { migration } from "../models/migration/migration.js";
import { migrationSchema } from "../models/migration/options.js";
import { presentMigration } from "../models/migration/present.js";
import { miscible } from "../models/miscible/miscible.js";
import { miscibleSchema } from "../models/miscible/options.js";
import { presentMiscible } from "../models/miscible/present.js";
import { settlingSchema } from "../models/settling/options.js";
import { presentSettling } from "../models/settling/present.js";
import { settling } from "../models/settling/settling.js";
import { stokesSchema } from "../models/stokes/options.js";
import { presentStokes } from "../models/stokes/present.js";
import { stokes } from "../models/stokes/stokes.js";
import { stokesDarcySchema } from "../models/stokes-darcy/options.js";
import { presentStokesDarcy } from "../models/stokes-darcy/present.js";
import { stokesDarcy } from "../models/stokes-darcy/stokes-darcy.js";
import { suspensionSchema } from "../models/suspension/options.js";
import { presentSuspension } from "../models/suspension/present.js";
import { suspension } from "../models/suspension/suspension.js";
import { transportSchema } from "../models/transport/options.js";
import { presentTransport } from "../models/transport/present.js";
import { transport } from "../models/transport/transport.js";
import { upscaleSchema } from "../models/upscale/options.js";
import { presentUpscale } from "../models/upscale/present.js";
import { upscale } from "../models/upscale/upscale.js";
import { waterfloodSchema } from "../models/waterflood/options.js";
import { presentWaterflood } from "../models/waterflood/present.js";
import { waterflood } from "../models/waterflood/waterflood.js";

/** All that case files, the command, the JSON Schema and the report know of a model. */
export interface Model {
  schema(measures: Measures): z.ZodObject;
  /** Takes what its schema returns. */
  run(options: never, control: RunControl): Result;
  present(result: never): Presentation<Cells>;
  /** Whether its domain may be a mesh. */
  takesMesh?: boolean;
  /** What the run chose for itself, by dotted path, to be written into the saved case. */
  caseValues?(result: never): Record<string, unknown>;
}

export const MODELS = {
  darcy: { schema: darcySchema, run: darcy, present: presentDarcy, takesMesh: true },
  upscale: { schema: upscaleSchema, run: upscale, present: presentUpscale },
  transport: { schema: transportSchema, run: transport, present: presentTransport },
  miscible: { schema: miscibleSchema, run: miscible, present: presentMiscible },
  waterflood: { schema: waterfloodSchema, run: waterflood, present: presentWaterflood, takesMesh: true },
  acidizing: { schema: acidizingSchema, run: acidizing, present: presentAcidizing },
  migration: { schema: migrationSchema, run: migration, present: presentMigration },
  stokes: { schema: stokesSchema, run: stokes, present: presentStokes, takesMesh: true },
  "stokes-darcy": {
    schema: stokesDarcySchema,
    run: stokesDarcy,
    present: presentStokesDarcy,
    takesMesh: true,
  },
  settling: { schema: settlingSchema, run: settling, present: presentSettling },
  suspension: { schema: suspensionSchema, run: suspension, present: presentSuspension, takesMesh: true },
  estuary: { schema: estuarySchema, run: estuary, present: presentEstuary, takesMesh: true },
  lamm: { schema: lammSchema, run: lamm, present: presentLamm },
  "auc-fit": { schema: aucFitSchema, run: aucFit, present: presentAucFit, caseValues: caseValuesOf },
} satisfies Record<string, Model>;

/** The result of any model. Its `model` says which. */
export type ModelResult = ReturnType<(typeof MODELS)[keyof typeof MODELS]["run"]>;

export function modelNamed(name: unknown): Model {
  const names = Object.keys(MODELS);
  if (typeof name === "string" && names.includes(name)) return MODELS[name as keyof typeof MODELS];
  const hint = suggest(String(name ?? ""), names);
  if (name === undefined || name === null) throw missingKey("model", hint);
  throw new SiltflowError("bad-value", `There is no model ${quote(name)}.`, { key: "model", hint });
}

export function present(result: ModelResult): Presentation<Cells> {
  return modelNamed(result.model).present(result as never);
}
