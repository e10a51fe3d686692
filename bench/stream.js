// The plume of stokes-darcy at its paper's size. All that is not a sparse factorisation or solve counts as assembly.
import { bestOf, here, measure, report } from "./harness.js";

const ROUNDS = 2;
const assemblyOf = ({ seconds, factoring, solving }) => seconds - factoring - solving;

export function stream() {
  const job = (mode) => () => measure(process.execPath, here("stream-steps.js"), mode);
  const best = bestOf(
    { "a step, factored anew": job("refactor"), "a step, on old factors": job("reuse") },
    ROUNDS,
  );
  const [anew] = Object.values(best);
  console.log(`Edge unknowns: ${anew.unknowns.flow} of the flow and ${anew.unknowns.solute} of the solute`);
  const rounded = (seconds) => Number(seconds.toPrecision(3));
  console.table(
    Object.fromEntries(
      Object.entries(best).map(([name, run]) => [
        name,
        {
          "assembly s": rounded(assemblyOf(run)),
          "factoring s": rounded(run.factoring),
          "solving s": rounded(run.solving),
        },
      ]),
    ),
  );
  report(best, [
    ["assembly's share of a step that factors", assemblyOf(anew) / anew.seconds, 1 / 3],
    ["mass balance", Math.max(...Object.values(best).map(({ massBalance }) => massBalance)), 1e-9],
  ]);
}
