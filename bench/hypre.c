/* The peer: hypre's CG with default BoomerAMG on the upscaling problem along x, assembled here independently.
 *
 *   hypre FILE NX NY NZ DX DY DZ [LEVELS]
 *
 * LEVELS are coarsened aggressively: none unless given.
 * FILE holds three arrays of doubles: kx, ky, kz. Prints one JSON object; only set-up and solve are timed. */
#include <HYPRE.h>
#include <HYPRE_krylov.h>
#include <HYPRE_parcsr_ls.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static double cpu_seconds(void) { return (double)clock() / CLOCKS_PER_SEC; }

static HYPRE_IJVector make_vector(int n, const double *values) {
  HYPRE_IJVector vector;
  HYPRE_IJVectorCreate(MPI_COMM_WORLD, 0, n - 1, &vector);
  HYPRE_IJVectorSetObjectType(vector, HYPRE_PARCSR);
  HYPRE_IJVectorInitialize(vector);
  HYPRE_IJVectorSetValues(vector, n, NULL, values);
  HYPRE_IJVectorAssemble(vector);
  return vector;
}

/* Pressure 1 on the xmin face and 0 on the xmax face. `inlet` receives the right-hand side. */
static HYPRE_IJMatrix make_matrix(const int cells[3], const double width[3], const double *k, double *inlet) {
  const int n = cells[0] * cells[1] * cells[2], stride[3] = {1, cells[0], cells[0] * cells[1]};
  HYPRE_IJMatrix matrix;
  HYPRE_IJMatrixCreate(MPI_COMM_WORLD, 0, n - 1, 0, n - 1, &matrix);
  HYPRE_IJMatrixSetObjectType(matrix, HYPRE_PARCSR);
  HYPRE_IJMatrixInitialize(matrix);
  for (HYPRE_BigInt cell = 0; cell < n; cell++) {
    HYPRE_BigInt columns[7] = {cell};
    double values[7] = {0};
    HYPRE_Int count = 1;
    for (int axis = 0; axis < 3; axis++) {
      const double half = 2 * width[0] * width[1] * width[2] / (width[axis] * width[axis]);
      const double *along = k + (size_t)axis * n;
      for (int step = -1; step <= 1; step += 2) {
        const int layer = cell / stride[axis] % cells[axis] + step, other = cell + step * stride[axis];
        if (layer >= 0 && layer < cells[axis]) {
          columns[count] = other;
          values[count] = -half / (1 / along[cell] + 1 / along[other]);
          values[0] -= values[count++];
        } else if (axis == 0) {
          values[0] += half * along[cell];
          if (step < 0) inlet[cell] = half * along[cell];
        }
      }
    }
    HYPRE_IJMatrixSetValues(matrix, 1, &count, &cell, columns, values);
  }
  HYPRE_IJMatrixAssemble(matrix);
  return matrix;
}

int main(int argc, char **argv) {
  if (argc < 8) return fprintf(stderr, "usage: hypre FILE NX NY NZ DX DY DZ [LEVELS]\n"), 2;
  const int cells[3] = {atoi(argv[2]), atoi(argv[3]), atoi(argv[4])}, n = cells[0] * cells[1] * cells[2];
  const double width[3] = {atof(argv[5]), atof(argv[6]), atof(argv[7])};
  double *k = malloc(3 * sizeof(double) * n), *inlet = calloc(n, sizeof(double)), *p = calloc(n, sizeof(double));
  FILE *file = fopen(argv[1], "rb");
  if (!file || fread(k, sizeof(double) * n, 3, file) != 3) return fprintf(stderr, "cannot read %s\n", argv[1]), 2;

  MPI_Init(&argc, &argv);
  HYPRE_Init();
  HYPRE_IJMatrix matrix = make_matrix(cells, width, k, inlet);
  HYPRE_IJVector rhs = make_vector(n, inlet), solution = make_vector(n, p);
  HYPRE_ParCSRMatrix A;
  HYPRE_ParVector b, x;
  HYPRE_IJMatrixGetObject(matrix, (void **)&A);
  HYPRE_IJVectorGetObject(rhs, (void **)&b);
  HYPRE_IJVectorGetObject(solution, (void **)&x);

  HYPRE_Solver cg, amg;
  HYPRE_ParCSRPCGCreate(MPI_COMM_WORLD, &cg);
  HYPRE_PCGSetTol(cg, 1e-10);
  HYPRE_PCGSetTwoNorm(cg, 1);
  HYPRE_BoomerAMGCreate(&amg);
  HYPRE_BoomerAMGSetTol(amg, 0); /* One cycle each time, as a preconditioner; all else is the default. */
  HYPRE_BoomerAMGSetMaxIter(amg, 1);
  if (argc > 8) HYPRE_BoomerAMGSetAggNumLevels(amg, atoi(argv[8]));
  HYPRE_ParCSRPCGSetPrecond(cg, HYPRE_BoomerAMGSolve, HYPRE_BoomerAMGSetup, amg);

  const double start = cpu_seconds();
  HYPRE_ParCSRPCGSetup(cg, A, b, x);
  HYPRE_ParCSRPCGSolve(cg, A, b, x);
  const double seconds = cpu_seconds() - start;

  HYPRE_Int iterations;
  double residual, inflow = 0;
  HYPRE_PCGGetNumIterations(cg, &iterations);
  HYPRE_PCGGetFinalRelativeResidualNorm(cg, &residual);
  HYPRE_IJVectorGetValues(solution, n, NULL, p);
  for (int cell = 0; cell < n; cell++) inflow += inlet[cell] * (1 - p[cell]);
  printf("{\"seconds\": %g, \"iterations\": %d, \"residual\": %g, \"permeability\": %.12g}\n", seconds,
         (int)iterations, residual, inflow * cells[0] * width[0] / (cells[1] * width[1] * cells[2] * width[2]));
  HYPRE_Finalize();
  MPI_Finalize();
  return 0;
}
