#include <stdio.h>
#include <stdlib.h>

#include "matmul.h"
#include "matrix.h"

static int multiplies(size_t n) {
  double *a = random_values(n * n), *b = random_values(n * n);
  double *expected = poisoned_values(n * n), *c = poisoned_values(n * n);
  /* The reference comes first, so that a kernel cannot pass by changing its inputs. */
  for (size_t i = 0; i < n; i++)
    for (size_t j = 0; j < n; j++) {
      double sum = 0;
      for (size_t k = 0; k < n; k++) sum += a[i * n + k] * b[k * n + j];
      expected[i * n + j] = sum;
    }
  matmul(n, a, b, c);
  size_t at = 0;
  while (at < n * n && agrees(c[at], expected[at])) at++;
  if (at < n * n)
    fprintf(stderr, "FAIL n=%zu: c[%zu][%zu] is %.12g, expected %.12g\n", n, at / n, at % n, c[at], expected[at]);
  free(a), free(b), free(expected), free(c);
  return at == n * n;
}

int main(void) {
  /* Most of these leave a partial tile, whatever the tile size. */
  const size_t sizes[] = {1, 2, 3, 17, 64, 101, 259};
  for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++)
    if (!multiplies(sizes[i])) return 1;
  puts("All sizes match the reference.");
  return 0;
}
