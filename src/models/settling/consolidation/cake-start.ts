// A cake has no height at time 0, so the compression zone starts a little later, from a quadratic profile.
import type { Network } from "./network.js";

/** The start's share of the shortest time in which anything changes. */
const EARLINESS = 1e-5;

/** M: the head's derivative by the concentration at the gel point, in m. */
export function stiffnessOf({ heads: { nodes, values } }: Network): number {
  return (values[1] - values[0]) / (nodes[1] - nodes[0]);
}

/** In s. `speed` is u0, the velocity at the gel point. */
export function startTime(network: Network, speed: number): number {
  const stiffness = stiffnessOf(network);
  const { height } = network.column;
  // The times to fall to the floor, to compress much, and for the cake to grow as far as it can.
  const lengths = [height, stiffness, (height - network.bearableDepth) ** 2 / stiffness];
  return (EARLINESS * Math.min(...lengths)) / speed;
}

/**
 * The cake once the interface has fallen by `fall`. φ − φ0 = a (y − 1)² + b (y − 1) has no flux at the floor, has the
 * overburden's at the top, and holds the solids that have fallen: equations (52) to (54) of the paper.
 */
export function startingCake(
  network: Network,
  fall: number,
): { height: number; excessAt(place: number): number } {
  const { gelPoint, bearableDepth, column } = network;
  const stiffness = stiffnessOf(network);
  const top = column.height - fall;
  const coefficients = (height: number): number[] => {
    const b = (-height * gelPoint * bearableDepth) / (stiffness * (top - height));
    return [(gelPoint - b + (stiffness * b) / height) / ((2 * stiffness) / height - 1), b];
  };
  let [low, high] = [0, Math.min(2 * stiffness, top - bearableDepth)];
  while (high - low > 1e-14 * high) {
    const middle = (low + high) / 2;
    const [a, b] = coefficients(middle);
    if (middle * (a / 3 - b / 2) < gelPoint * fall) low = middle;
    else high = middle;
  }
  const [a, b] = coefficients(low);
  return { height: low, excessAt: (place) => a * (place - 1) ** 2 + b * (place - 1) };
}
