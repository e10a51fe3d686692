import { SiltflowError } from "../../core/errors.js";
import { formatNumber } from "../../core/text.js";
import { describeMeshCell, type Mesh } from "../../mesh/mesh.js";

/** The search for a stable penalty goes up in steps of this factor, and gives up after so many. */
const [STEP, MOST_STEPS] = [1.2, 60];

/** Refuses a user's penalty if `firstUnstable` finds a cell whose form is indefinite with it. */
export function requireStable(
  mesh: Mesh,
  penalty: number,
  key: string,
  firstUnstable: (penalty: number) => number,
): void {
  const cell = firstUnstable(penalty);
  if (cell < 0) return;
  const enough = Array.from({ length: MOST_STEPS }, (_, step) =>
    Math.ceil(Math.max(1, penalty) * STEP ** (step + 1)),
  ).find((trial) => firstUnstable(trial) < 0);
  throw new SiltflowError(
    "bad-value",
    `The penalty ${formatNumber(penalty)} is too small to be stable in ${describeMeshCell(mesh, cell)}.`,
    {
      key,
      hint: `${enough ? `Raise it to ${enough}, or leave` : "Leave"} it out, so that each side takes what its cell needs.`,
    },
  );
}
