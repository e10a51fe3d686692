import { packColumns, packRows, subtractProduct } from "../direct/product";
import { expectClose, irregular, zeros } from "./arrays";

function expectProduct(rows: i32, columns: i32, depth: i32): void {
  const stride = rows + 2;
  const room = stride * (columns + 4);
  const a = irregular(stride * depth, 1);
  const b = irregular(depth * columns, 2);
  const before = irregular(room, 3);
  const after = irregular(room, 3);
  const left = irregular((rows + 3) * depth, 4);
  const right = irregular((columns + 3) * depth, 5);
  packRows(rows, depth, a, stride, left);
  packColumns(columns, depth, b, depth, right);
  subtractProduct(rows, columns, depth, left, right, after, stride, false);

  const product = zeros(room);
  for (let j = 0; j < columns; j++) {
    for (let k = 0; k < depth; k++)
      for (let i = 0; i < rows; i++) product[i + j * stride] += a[i + k * stride] * b[k + j * depth];
  }
  for (let at = 0; at < room; at++) expectClose(after[at], before[at] - product[at]);
}

describe("the dense product", () => {
  it("is right at every edge of a tile, and changes nothing beside its target", () => {
    for (let rows = 1; rows <= 9; rows++)
      for (let columns = 1; columns <= 5; columns++) expectProduct(rows, columns, 1 + ((rows + columns) % 3));
  });

  it("is right across blocks of rows", () => {
    expectProduct(197, 6, 7);
  });
});
