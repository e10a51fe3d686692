// The peer of the settling benchmark: the explicit Godunov scheme of Bürger and Diehl for a batch test, on equal cells.
// The flux and the primitive of the compression coefficient are read from tables, which is quicker than their powers.
// Arguments: CELLS, then the times in seconds. It prints the interface at each.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { INTERVALS = 8192 };
// The tailings of bench/settling-solve.js, in SI.
static const double HEIGHT = 0.8, START = 0.08, TERMINAL = 6e-4, HINDRANCE = 12, GEL = 0.23, SCALE = 5, POWER = 8,
                    WEIGHT = 1650 * 9.81, COURANT = 0.98;
static double flux[INTERVALS + 2], primitive[INTERVALS + 2], largest_speed[INTERVALS + 2],
    largest_compression[INTERVALS + 2];

static double velocity(double phi) { return TERMINAL * pow(fmax(0, 1 - phi), HINDRANCE); }

static double compression(double phi) {
  return phi < GEL ? 0 : velocity(phi) * SCALE * POWER / GEL * pow(phi / GEL, POWER - 1) / WEIGHT;
}

static void tabulate(void) {
  for (int k = 1; k <= INTERVALS + 1; k++) {
    const double phi = (double)k / INTERVALS, from = fmax(GEL, phi - 1.0 / INTERVALS);
    flux[k] = phi * velocity(phi);
    primitive[k] = primitive[k - 1] + fmax(0, phi - from) * compression((phi + from) / 2);
    largest_speed[k] = fmax(largest_speed[k - 1], fabs(flux[k] - flux[k - 1]) * INTERVALS);
    largest_compression[k] = fmax(largest_compression[k - 1], (primitive[k] - primitive[k - 1]) * INTERVALS);
  }
}

// The height that the solids near the top would fill at the concentration just under them, which is within a cell.
static double interface_of(const double *phi, int cells) {
  int top = 0;
  while (top < cells - 1 && phi[top] < START / 2) top++;
  const int under = top + 2 < cells ? top + 2 : cells - 1;
  double above = 0;
  for (int i = 0; i < under; i++) above += phi[i];
  return (cells - under + above / phi[under]) * HEIGHT / cells;
}

int main(int count, char **arguments) {
  const int cells = atoi(arguments[1]);
  const double dz = HEIGHT / cells, peak = 1 / (HINDRANCE + 1), peak_flux = peak * velocity(peak);
  // Cells count from the top.
  double *phi = malloc(cells * sizeof(double)), *sent = malloc(cells * sizeof(double)),
         *taken = malloc(cells * sizeof(double)), *pressed = malloc(cells * sizeof(double)),
         *passing = calloc(cells + 1, sizeof(double));
  tabulate();
  for (int i = 0; i < cells; i++) phi[i] = START;
  double now = 0;
  int first = 0;
  printf("{\"heights\":[");
  for (int output = 2; output < count; output++) {
    for (const double stop = atof(arguments[output]); now < stop;) {
      // The step is the longest that is stable for the concentrations so far, and clear liquid is passed over.
      const int densest = (int)(phi[cells - 1] * INTERVALS) + 1;
      const double rate = largest_speed[densest] / dz + 2 * largest_compression[densest] / (dz * dz);
      const double step = fmin(COURANT / rate, stop - now);
      while (phi[first] < 1e-14) passing[++first] = 0;
      for (int i = first; i < cells; i++) {
        const int k = (int)(phi[i] * INTERVALS);
        const double past = phi[i] * INTERVALS - k, own = flux[k] + past * (flux[k + 1] - flux[k]);
        sent[i] = phi[i] < peak ? own : peak_flux;
        taken[i] = phi[i] > peak ? own : peak_flux;
        pressed[i] = (primitive[k] + past * (primitive[k + 1] - primitive[k])) * (1 / dz);
      }
      for (int i = first + 1; i < cells; i++)
        passing[i] = (sent[i - 1] < taken[i] ? sent[i - 1] : taken[i]) - (pressed[i] - pressed[i - 1]);
      for (int i = first; i < cells; i++) phi[i] -= step / dz * (passing[i + 1] - passing[i]);
      now = step < stop - now ? now + step : stop;
    }
    printf("%s%.9f", output > 2 ? "," : "", interface_of(phi, cells));
  }
  printf("],\"seconds\":%g}\n", (double)clock() / CLOCKS_PER_SEC);
}
