#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "matmul.h"
#include "matrix.h"

enum { N = 384 };

static double now_ms(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1e3 + now.tv_nsec / 1e6;
}

static void apply(const double *matrix, const double *vector, double *result) {
  for (size_t i = 0; i < N; i++) {
    result[i] = 0;
    for (size_t j = 0; j < N; j++) result[i] += matrix[i * N + j] * vector[j];
  }
}

int main(void) {
  double *a = random_values(N * N), *b = random_values(N * N), *c = poisoned_values(N * N);
  /* Freivalds' check of the timed output, in O(n^2): c x must equal a (b x) for a random x. */
  double *x = random_values(N), bx[N], expected[N], actual[N];
  apply(b, x, bx);
  apply(a, bx, expected);

  double start = now_ms();
  matmul(N, a, b, c);
  double elapsed = now_ms() - start;

  apply(c, x, actual);
  free(a), free(b), free(c), free(x);
  for (size_t i = 0; i < N; i++)
    if (!agrees(actual[i], expected[i])) {
      fprintf(stderr, "FAIL n=%d: row %zu of the timed product is wrong\n", N, i);
      return 1;
    }
  printf("METRIC time=%.4f ms\n", elapsed);
  return 0;
}
