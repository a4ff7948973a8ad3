#include <cmath>

#include "softmax.h"

constexpr int THREADS = 256; // tune: 32..1024 pow2
constexpr int UNROLL = 8;    // tune: 1..16 pow2

__global__ void softmax_rows(const float *input, float *output, int rows, int columns) {
  const int row = blockIdx.x * blockDim.x + threadIdx.x;
  if (row >= rows) return;
  const float *in = input + static_cast<size_t>(row) * columns;
  float *out = output + static_cast<size_t>(row) * columns;

  float peak = -INFINITY;
#pragma unroll UNROLL
  for (int i = 0; i < columns; i++) peak = fmaxf(peak, in[i]);

  float sum = 0;
#pragma unroll UNROLL
  for (int i = 0; i < columns; i++) sum += expf(in[i] - peak);

  const float scale = 1 / sum;
#pragma unroll UNROLL
  for (int i = 0; i < columns; i++) out[i] = expf(in[i] - peak) * scale;
}

void softmax(const float *input, float *output, int rows, int columns) {
  softmax_rows<<<(rows + THREADS - 1) / THREADS, THREADS>>>(input, output, rows, columns);
}
