// A matrix with four blocks for each cell: its own, and one for the cell beyond each side. Rows lie side by side.
import { F64s } from "../../core/arrays";
import { ModalCells } from "./cells";
import { valueOf } from "./rows";

export function multiplyCellBlocks(cells: ModalCells, blocks: F64s, x: F64s, out: F64s): void {
  const modes = cells.modes;
  const size = modes * modes;
  for (let cell = 0; cell < cells.count; cell++) {
    // An outer side's block is zeros.
    const first = x.from((max(0, cells.facing[3 * cell]) / 3) * modes);
    const second = x.from((max(0, cells.facing[3 * cell + 1]) / 3) * modes);
    const third = x.from((max(0, cells.facing[3 * cell + 2]) / 3) * modes);
    for (let mode = 0; mode < modes; mode++) {
      const row = blocks.from(4 * cell * size + mode * modes);
      out[cell * modes + mode] =
        valueOf(row, x.from(cell * modes), modes) +
        valueOf(row.from(size), first, modes) +
        valueOf(row.from(2 * size), second, modes) +
        valueOf(row.from(3 * size), third, modes);
    }
  }
}

/** Inverts each cell's own block, by Gauss and Jordan. The mass over the step makes pivoting needless. */
export function invertCellBlocks(cells: ModalCells, blocks: F64s, inverses: F64s): void {
  const modes = cells.modes;
  for (let cell = 0; cell < cells.count; cell++) {
    const block = inverses.from(cell * modes * modes);
    for (let at = 0; at < modes * modes; at++) block[at] = blocks[4 * cell * modes * modes + at];
    for (let pivot = 0; pivot < modes; pivot++) {
      const own = block.from(pivot * modes);
      const scale = 1 / own[pivot];
      own[pivot] = 1;
      for (let column = 0; column < modes; column++) own[column] *= scale;
      for (let row = 0; row < modes; row++) {
        if (row == pivot) continue;
        const other = block.from(row * modes);
        const factor = other[pivot];
        other[pivot] = 0;
        for (let column = 0; column < modes; column++) other[column] -= factor * own[column];
      }
    }
  }
}

export function applyCellInverses(cells: ModalCells, inverses: F64s, x: F64s, out: F64s): void {
  const modes = cells.modes;
  for (let cell = 0; cell < cells.count; cell++)
    for (let row = cell * modes; row < (cell + 1) * modes; row++)
      out[row] = valueOf(inverses.from(row * modes), x.from(cell * modes), modes);
}
