#include "matrix.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static void fail(const char *what) {
  perror(what);
  exit(1);
}

double *poisoned_values(size_t count) {
  double *values = malloc(count * sizeof *values);
  if (!values) fail("malloc");
  for (size_t i = 0; i < count; i++) values[i] = NAN;
  return values;
}

double *random_values(size_t count) {
  uint64_t state;
  FILE *entropy = fopen("/dev/urandom", "rb");
  if (!entropy || fread(&state, sizeof state, 1, entropy) != 1) fail("/dev/urandom");
  fclose(entropy);
  double *values = poisoned_values(count);
  for (size_t i = 0; i < count; i++) {
    state = state * 6364136223846793005u + 1442695040888963407u;
    values[i] = (double)(state >> 11) * 0x1p-52 - 1;
  }
  return values;
}

int agrees(double actual, double expected) {
  return fabs(actual - expected) <= 1e-9;
}
