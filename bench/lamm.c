// The peer of the centrifuge benchmark: a c(s) basis in C. Crank-Nicolson on equal linear elements, with the Thomas
// algorithm factored once. Units are cm and s. It takes one species at a time, or with -DLANES=4 a 256-bit vector of them.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#ifdef LANES
typedef double lanes __attribute__((vector_size(8 * LANES)));
#else
#define LANES 1
typedef double lanes;
#endif
typedef union {
  lanes all;
  double each[LANES];
} group;

enum { SPECIES = 100, NODES = 1000, STEPS = 1000, SCANS = 100 };
static const double MENISCUS = 6.0, BOTTOM = 7.2, STEP = 15, RPM = 50000, FRICTIONAL_RATIO = 1.4;

// In water at 20 degrees C, for a partial specific volume of 0.73 ml/g.
static double diffusion_of(double s) {
  const double viscosity = 0.01002, volume = 0.73, buoyancy = 1 - volume * 0.99823;
  return sqrt(2) / (18 * M_PI) * 1.380649e-16 * 293.15 / sqrt(s) * pow(viscosity * FRICTIONAL_RATIO, -1.5) *
         sqrt(buoyancy / volume);
}

// Rows of M + sign (STEP / 2) K, as lower, diagonal and upper.
static void assemble(lanes s, lanes D, double sign, lanes rows[3][NODES]) {
  const double h = (BOTTOM - MENISCUS) / (NODES - 1), omega = RPM * M_PI / 30;
  const lanes drift = sign * STEP / 2 * s * omega * omega, spread = sign * STEP / 2 * D;
  rows[0][0] = rows[1][0] = rows[2][NODES - 1] = 0 * s;
  for (int i = 0; i < NODES - 1; i++) {
    const double a = MENISCUS + i * h, b = a + h;
    const lanes conductance = spread * (a + b) / (2 * h);
    const lanes outward = conductance + drift * (3 * a * a + 2 * a * b + b * b) / 12;
    const lanes inward = conductance - drift * (a * a + 2 * a * b + 3 * b * b) / 12;
    rows[1][i] += h * (3 * a + b) / 12 + outward;
    rows[2][i] = h * (a + b) / 12 - inward;
    rows[0][i + 1] = h * (a + b) / 12 - outward;
    rows[1][i + 1] = h * (a + 3 * b) / 12 + inward;
  }
}

static void solve(lanes s, lanes D, lanes *scans) {
  static lanes left[3][NODES], right[3][NODES], padded[NODES + 2], reduced[NODES];
  const lanes zero = 0 * s;
  lanes *c = padded + 1, *multiplier = left[0], *inverse = left[1], *upper = left[2];
  assemble(s, D, 1, left);
  assemble(s, D, -1, right);
  for (int i = 0; i < NODES; i++) {
    inverse[i] = 1 / (left[1][i] - (i ? left[0][i] * upper[i - 1] : zero));
    multiplier[i] *= inverse[i];
    upper[i] *= inverse[i];
    for (int k = 0; k < 3; k++) right[k][i] *= inverse[i];
    c[i] = zero + 1;
  }
  for (int step = 1; step <= STEPS; step++) {
    lanes carried = zero;
    for (int i = 0; i < NODES; i++) {
      // The last term keeps emptied regions clear of subnormal numbers, which would slow the peer unfairly.
      const lanes load = right[0][i] * c[i - 1] + right[1][i] * c[i] + right[2][i] * c[i + 1] + 1e-100;
      reduced[i] = carried = load - multiplier[i] * carried;
    }
    for (int i = NODES - 2; c[i + 1] = carried, i >= 0; i--) carried = reduced[i] - upper[i] * carried;
    if (step % (STEPS / SCANS) == 0)
      for (int i = 0; i < NODES; i++) *scans++ = c[i];
  }
}

int main(void) {
  // The clock starts once the pages are touched, since a fit fills the same memory many times.
  double *basis = aligned_alloc(64, sizeof(double) * SPECIES * SCANS * NODES), sum = 0;
  for (volatile double *at = basis; at < basis + SPECIES * SCANS * NODES; at++) *at = 1;
  const clock_t start = clock();
  for (int k = 0; k < SPECIES; k += LANES) {
    group s, D;
    for (int lane = 0; lane < LANES; lane++) D.each[lane] = diffusion_of(s.each[lane] = 1e-14 * (k + lane + 1));
    solve(s.all, D.all, (lanes *)(basis + k * SCANS * NODES));
  }
  const double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
  // The sum over species, half way through the run and the column, shows that both sides did the same work.
  for (int k = 0; k < SPECIES; k++)
    sum += basis[((k / LANES * SCANS + SCANS / 2 - 1) * NODES + NODES / 2) * LANES + k % LANES];
  printf("{\"seconds\": %g, \"middle\": %.12g}\n", seconds, sum);
  free(basis);
}
