import { I32s } from "../../core/arrays";
import { Reservoir } from "./reservoir";

/**
 * Lists the cells that hold fluid, each after those that flow into it, and returns how many there are. A circulation
 * is cut anywhere. The search is depth first, so that cells near each other in the list are so in memory too.
 * `nextLink` must be zeros.
 */
export function orderAlongFlow(reservoir: Reservoir, order: I32s, stack: I32s, nextLink: I32s): i32 {
  const links = reservoir.links;
  let count = 0;
  for (let root = 0; root < reservoir.size; root++) {
    if (nextLink[root] != 0 || reservoir.poreVolume[root] == 0) continue;
    stack[0] = root;
    // Links are counted from 1 here, so that 0 can mean not yet reached.
    nextLink[root] = 1;
    for (let top = 0; top >= 0;) {
      const cell = stack[top];
      let source = -1;
      let link = nextLink[cell] - 1;
      for (; link < links && source < 0; link++) {
        const other = cell + reservoir.offsets[link];
        const flux = reservoir.flux[link >> 1];
        if ((link & 1 ? flux[other] < 0 : flux[cell] > 0) && nextLink[other] == 0) source = other;
      }
      if (source < 0) {
        order[count++] = cell;
        top--;
      } else {
        nextLink[cell] = link + 1;
        nextLink[source] = 1;
        stack[++top] = source;
      }
    }
  }
  return count;
}
