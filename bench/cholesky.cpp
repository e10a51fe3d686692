// Analyses, factors and solves a Dirichlet Laplacian with a library's defaults: cholesky cholmod|eigen NX NY NZ
#include <Eigen/SparseCholesky>
#include <cholmod.h>
#include <cstdio>
#include <ctime>
#include <string>
#include <vector>

using Matrix = Eigen::SparseMatrix<double>;

static Matrix lowerLaplacian(const int shape[3]) {
  const int size = shape[0] * shape[1] * shape[2], strides[3] = {1, shape[0], shape[0] * shape[1]};
  std::vector<Eigen::Triplet<double>> entries;
  for (int row = 0; row < size; row++) {
    for (int axis = 0; axis < 3; axis++) {
      if (shape[axis] > 1) entries.emplace_back(row, row, 2);
      if (row / strides[axis] % shape[axis] > 0) entries.emplace_back(row, row - strides[axis], -1);
    }
  }
  Matrix lower(size, size);
  lower.setFromTriplets(entries.begin(), entries.end());
  return lower;
}

static double withCholmod(Matrix &lower, Eigen::VectorXd &b, Eigen::VectorXd &x) {
  const size_t size = b.size();
  cholmod_common common;
  cholmod_start(&common);
  cholmod_sparse matrix = {size, size, size_t(lower.nonZeros()), lower.outerIndexPtr(), lower.innerIndexPtr(), nullptr,
                           lower.valuePtr(), nullptr, -1, CHOLMOD_INT, CHOLMOD_REAL, CHOLMOD_DOUBLE, 1, 1};
  cholmod_dense rhs = {size, 1, size, size, b.data(), nullptr, CHOLMOD_REAL, CHOLMOD_DOUBLE};
  cholmod_factor *factor = cholmod_analyze(&matrix, &common);
  cholmod_factorize(&matrix, factor, &common);
  x = Eigen::Map<Eigen::VectorXd>(static_cast<double *>(cholmod_solve(CHOLMOD_A, factor, &rhs, &common)->x), size);
  return common.lnz;
}

static double withEigen(const Matrix &lower, const Eigen::VectorXd &b, Eigen::VectorXd &x) {
  Eigen::SimplicialLDLT<Matrix> factor(lower);
  x = factor.solve(b);
  return factor.matrixL().nestedExpression().nonZeros() + b.size();
}

int main(int, char **arguments) {
  const int shape[3] = {std::stoi(arguments[2]), std::stoi(arguments[3]), std::stoi(arguments[4])};
  Matrix lower = lowerLaplacian(shape);
  Eigen::VectorXd b = Eigen::VectorXd::Ones(lower.rows()), x;
  const std::clock_t start = std::clock();
  const double nonzeros = std::string(arguments[1]) == "cholmod" ? withCholmod(lower, b, x) : withEigen(lower, b, x);
  const double seconds = double(std::clock() - start) / CLOCKS_PER_SEC;
  std::printf("{\"seconds\": %g, \"nonzeros\": %.0f, \"total\": %.15g}\n", seconds, nonzeros, x.sum());
}
