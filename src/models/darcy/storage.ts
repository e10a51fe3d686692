import type { F64s } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import type { ResolvedField } from "../../core/measures.js";
import { kinds } from "../../core/quantities.js";
import { missingKey } from "../../core/schema.js";
import { Coefficient } from "../../mesh/coefficient.js";
import type { DarcyProblem } from "./problem.js";

/** The volume that each cell takes up for a rise of 1 Pa, in m³/Pa. */
export function capacityOf({ space, rock, settings }: DarcyProblem): F64s {
  const { combine, multiply } = space.kernels;
  const capacity = space.f64(rock.cells.count);
  const n = capacity.length;
  const add = (key: string, field: ResolvedField | undefined): void => {
    if (field === undefined) return;
    const values = new Coefficient(rock.cells, field, {
      key,
      kind: kinds.compressibility,
      range: "nonNegative",
    }).constant();
    combine(n, 1, capacity, 1, values, capacity);
  };
  const isCompressible =
    settings.rock.compressibility !== undefined || settings.fluid.compressibility !== undefined;

  if (settings.rock.storage !== undefined) {
    if (isCompressible) {
      throw new SiltflowError("bad-value", "This already includes the compressibilities.", {
        key: "rock.storage",
        hint: "Give one or the other.",
      });
    }
    add("rock.storage", settings.rock.storage);
    multiply(n, capacity, rock.volume, capacity);
    return capacity;
  }
  if (!isCompressible)
    throw missingKey(
      "fluid.compressibility",
      "A run in time needs it with rock.porosity, or else rock.storage.",
    );
  const poreVolume = rock.poreVolume(space);
  if (!poreVolume) throw missingKey("rock.porosity", "A run in time needs it, or else rock.storage.");
  add("fluid.compressibility", settings.fluid.compressibility);
  add("rock.compressibility", settings.rock.compressibility);
  multiply(n, capacity, poreVolume, capacity);
  return capacity;
}
