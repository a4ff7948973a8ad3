#include "matmul.h"

static const size_t TILE_ROWS = 256;    // tune: 1..512 pow2
static const size_t TILE_COLUMNS = 256; // tune: 1..512 pow2
static const size_t TILE_DEPTH = 256;   // tune: 1..512 pow2

static size_t tile_end(size_t start, size_t tile, size_t n) {
  return start + tile < n ? start + tile : n;
}

void matmul(size_t n, const double *a, const double *b, double *c) {
  for (size_t i = 0; i < n * n; i++) c[i] = 0;
  for (size_t top = 0; top < n; top += TILE_ROWS)
    for (size_t left = 0; left < n; left += TILE_COLUMNS)
      for (size_t front = 0; front < n; front += TILE_DEPTH)
        for (size_t i = top; i < tile_end(top, TILE_ROWS, n); i++)
          for (size_t j = left; j < tile_end(left, TILE_COLUMNS, n); j++)
            for (size_t k = front; k < tile_end(front, TILE_DEPTH, n); k++)
              c[i * n + j] += a[i * n + k] * b[k * n + j];
}
