import { writeFileSync } from "node:fs";
import { caseJsonSchema } from "../dist/index.js";

writeFileSync("dist/case.schema.json", `${JSON.stringify(caseJsonSchema())}\n`);
