// The tridiagonal systems of Yuan's model problem, on nodes, laid out for the batched Thomas algorithm.
import { F64s } from "../../core/arrays";


@unmanaged
export class NodeLines {
  /** Nodes along a line, and lines. Node i of line s is at i * lines + s. The first and last of a line are given. */
  length: i32;
  lines: i32;
  lower: F64s;
  diagonal: F64s;
  upper: F64s;
}

/**
 * Storage, diffusion and Samarskii's upwinding along each line: the paper's (18a). The diffusion is reduced by what the
 * upwinding adds, which leaves an error of second order.
 */
export function nodeLinesAssemble(
  system: NodeLines,
  storage: F64s,
  conductivity: F64s,
  velocity: F64s,
  spacing: f64,
  duration: f64,
): void {
  const lines = system.lines;
  const end = (system.length - 1) * lines;
  for (let line = 0; line < lines; line++) {
    system.diagonal[line] = system.diagonal[end + line] = 1;
    system.upper[line] = system.lower[end + line] = 0;
  }
  for (let at = lines; at < end; at++) {
    const own = conductivity[at];
    const peclet = (spacing * velocity[at]) / own;
    const reduced = 1 / (1 + abs(peclet) / 2);
    const scale = duration / (2 * spacing * spacing);
    const back = scale * (own + conductivity[at - lines]) * (reduced + max(peclet, 0));
    const ahead = scale * (own + conductivity[at + lines]) * (reduced - min(peclet, 0));
    system.lower[at] = -back;
    system.upper[at] = -ahead;
    system.diagonal[at] = storage[at] + back + ahead;
  }
}

/** Adds to `gain` what a column sends into the bed at its level `end` from the level `next`, times `scale`. */
export function nodeLinesExchange(
  lines: i32,
  end: i32,
  next: i32,
  conductivity: F64s,
  value: F64s,
  scale: f64,
  gain: F64s,
): void {
  for (let line = 0; line < lines; line++) {
    const bed = end * lines + line;
    const inside = next * lines + line;
    gain[line] += (scale * (conductivity[bed] + conductivity[inside]) * (value[inside] - value[bed])) / 2;
  }
}
