import type { Shape } from "../../mesh/split.js";

/** A run of elements with one shape and the same groups. */
export interface Block {
  shape: Shape;
  /** Each element's corners, as positions among the points. */
  corners: number[];
  /** What the file calls each element. */
  labels: number[];
  /** The numbers of its groups, which count apart in each dimension. */
  groups: readonly number[];
}

/** What a mesh file holds, whatever its format. */
export class Elements {
  /** x, y and z of each node. */
  readonly points: number[] = [];
  readonly blocks: Block[] = [];
  /** By "dimension number". */
  readonly names = new Map<string, string>();
  readonly ignored = new Set<string>();
  readonly warnings: string[] = [];
  /** Elements that have more nodes than their corners. */
  curvedCount = 0;
  /** Whether nodes in one place are meant to be one node, as they are in files for display. */
  repeatsNodes = false;

  constructor(readonly format: string) {}

  /** The block that the next element goes into. */
  blockFor(shape: Shape, groups: readonly number[]): Block {
    const last = this.blocks.at(-1);
    const isSame =
      last?.groups.length === groups.length && groups.every((group, at) => group === last.groups[at]);
    if (last?.shape === shape && isSame) return last;
    const block = { shape, groups, corners: [], labels: [] };
    this.blocks.push(block);
    return block;
  }
}
