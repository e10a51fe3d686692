// Set-up steps that serve both a Stencil and a Network. A Matrix is anything with size, anchor, firstLink(node),
// endLink(node), neighbourAt(node, link) and couplingAt(node, link); a link whose coupling is 0 leads nowhere.
//
// Coarsening is by pairs, after Notay, "Aggregation-based algebraic multigrid for convection-diffusion
// equations" (2012). A pair is formed only if it keeps the two-level condition number under a bound,
// which is what makes the method indifferent to contrast and anisotropy.
import { F64s, I32s } from "../core/arrays";
import { Network } from "./network";

const UNPAIRED = -1;
const LEFT_OUT = -2;

/** A later neighbour must be this much better to win, so that ties give regular aggregates. */
const CLEARLY_BETTER: f64 = 0.9;


@inline
function inSeries(a: f64, b: f64): f64 {
  return a > 0 && b > 0 ? a * (b / (a + b)) : 0;
}

/** The unpaired neighbour that gives the least condition number under the bound, or -1. */
@inline
function bestPartner<Matrix>(matrix: Matrix, node: i32, weight: F64s, bound: f64, group: I32s): i32 {
  let partner = -1;
  let toBeat = bound;
  for (let link = matrix.firstLink(node), end = matrix.endLink(node); link < end; link++) {
    const coupling = matrix.couplingAt(node, link);
    const other = matrix.neighbourAt(node, link);
    if (coupling <= 0 || group[other] != UNPAIRED) continue;
    const held = coupling + inSeries(matrix.anchor[node], matrix.anchor[other]);
    const condition = (2 * inSeries(weight[node], weight[other])) / held;
    if (condition < toBeat) {
      partner = other;
      toBeat = CLEARLY_BETTER * condition;
    }
  }
  return partner;
}

/**
 * Joins nodes in pairs and returns the number of groups. `weight` is the sum of the smoother's diagonal over
 * what each node stands for. Nodes that the smoother alone deals with get that number as their group.
 * `members` receives two nodes a group, the second -1 for a node that stays alone.
 */
export function pairNodes<Matrix>(matrix: Matrix, weight: F64s, bound: f64, group: I32s, members: I32s): i32 {
  const size = matrix.size;
  for (let node = 0; node < size; node++) {
    const isDominant = matrix.anchor[node] * bound >= 2 * weight[node];
    group[node] = isDominant || matrix.firstLink(node) == matrix.endLink(node) ? LEFT_OUT : UNPAIRED;
  }
  let groups = 0;
  for (let node = 0; node < size; node++) {
    if (group[node] != UNPAIRED) continue;
    const partner = bestPartner(matrix, node, weight, bound, group);
    group[node] = groups;
    if (partner >= 0) group[partner] = groups;
    members[2 * groups] = node;
    members[2 * groups + 1] = partner;
    groups++;
  }
  for (let node = 0; node < size; node++) if (group[node] == LEFT_OUT) group[node] = groups;
  return groups;
}

/**
 * The Galerkin product for piecewise-constant interpolation: links between groups add up, links within one
 * vanish, and links to nodes left out become anchors. `slot` must be coarse.size zeros.
 */
export function mergePairs<Matrix>(
  fine: Matrix,
  group: I32s,
  members: I32s,
  slot: I32s,
  coarse: Network,
): void {
  const groups = coarse.size;
  const neighbour = coarse.neighbour;
  const coupling = coarse.coupling;
  let links = 0;
  for (let own = 0; own < groups; own++) {
    const start = links;
    let anchor: f64 = 0;
    for (let member = 2 * own; member < 2 * own + 2 && members[member] >= 0; member++) {
      const node = members[member];
      anchor += fine.anchor[node];
      for (let link = fine.firstLink(node), end = fine.endLink(node); link < end; link++) {
        const strength = fine.couplingAt(node, link);
        const other = strength == 0 ? own : group[fine.neighbourAt(node, link)];
        if (other == groups) {
          anchor += strength;
          continue;
        }
        // Whether a link is new cannot be foreseen, so nothing branches on it. One within the group is written
        // where the next new one will be. A slot holds its position plus one, so that those of earlier rows are at most `start`.
        const known = slot[other];
        const isKnown = known > start;
        const at = select(known - 1, links, isKnown);
        coupling[links] = 0;
        coupling[at] += strength;
        neighbour[at] = other;
        slot[other] = select(at + 1, 0, other != own);
        links += (<i32>!isKnown) & (<i32>(other != own));
      }
    }
    coarse.closeRow(own, links, anchor);
  }
}

/** Writes the couplings into a zeroed square, and copies the anchors. */
export function spreadDense<Matrix>(matrix: Matrix, couplings: F64s, anchor: F64s): void {
  for (let node = 0; node < matrix.size; node++) {
    anchor[node] = matrix.anchor[node];
    for (let link = matrix.firstLink(node); link < matrix.endLink(node); link++) {
      const coupling = matrix.couplingAt(node, link);
      if (coupling != 0) couplings[node * matrix.size + matrix.neighbourAt(node, link)] = coupling;
    }
  }
}
