// The peer of the bandwidth benchmark: McCalpin's streaming triad, on 400 MB.
// As is usual, it counts the bytes that the loop names, and not the line that a write first reads.
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { LENGTH = 1 << 24, PASSES = 10 };

int main(void) {
  double *a = malloc(sizeof(double) * LENGTH), *b = malloc(sizeof(double) * LENGTH), *c = malloc(sizeof(double) * LENGTH);
  for (int i = 0; i < LENGTH; i++) a[i] = b[i] = c[i] = i % 7;
  double best = 1e9;
  for (int pass = 1; pass <= PASSES; pass++) {
    const clock_t start = clock();
    for (int i = 0; i < LENGTH; i++) a[i] = b[i] + pass * c[i];
    // Each pass must be stored, though none is read.
    __asm__ volatile("" : : "r"(a) : "memory");
    const double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
    if (seconds < best) best = seconds;
  }
  printf("{\"seconds\": %g, \"moved\": %g}\n", best, 3.0 * sizeof(double) * LENGTH);
}
