// Times one product with a matrix of about 400 MB, the best of ten: node product.js stencil|csr
import { Workspace } from "../dist/bindings/workspace.js";
import { loadMatrix } from "../dist/src/solvers/sparse-matrix.js";
import { cpuSecondsOf } from "./harness.js";
import { laplacian, laplacianStencil } from "./matrices.js";

const space = new Workspace();
const FORMS = {
  stencil() {
    const { size, product } = laplacianStencil(space, [200, 200, 200]);
    // Three couplings, the row sum, x and y.
    return { size, product, moved: 6 * 8 * size };
  },
  csr() {
    const { size, record, value } = loadMatrix(space, laplacian([160, 160, 160]));
    const product = (x, y) => space.kernels.csrProduct(record, x, y);
    return { size, product, moved: 12 * value.length + (4 + 2 * 8) * size };
  },
};
const { size, product, moved } = FORMS[process.argv[2]]();
const [x, y] = [space.f64(size).fill(1), space.f64(size)];
const seconds = Math.min(...Array.from({ length: 10 }, () => cpuSecondsOf(() => product(x, y))));
console.log(JSON.stringify({ seconds, moved }));
