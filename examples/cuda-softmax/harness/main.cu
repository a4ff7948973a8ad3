#include <cuda_runtime.h>

#include <cstdio>
#include <cstdlib>
#include <string>

#include "reference.h"
#include "softmax.h"

#define CHECK(call) check((call), #call)

namespace {

constexpr Shape TESTED[] = {{1, 1}, {1, 5000}, {3, 31}, {257, 33}, {1025, 7}, {130, 1027}};
constexpr Shape TIMED[] = {{8192, 128}, {2048, 1000}, {512, 4096}};
constexpr int WARM_UPS = 2;
constexpr int REPEATS = 7;

void check(cudaError_t status, const char *call) {
  if (status == cudaSuccess) return;
  std::fprintf(stderr, "FAIL %s: %s (%s)\n", call, cudaGetErrorString(status), cudaGetErrorName(status));
  std::exit(1);
}

// Without a driver a launch does nothing, takes no time and leaves the exit code at 0.
void require_gpu() {
  int devices = 0;
  const cudaError_t status = cudaGetDeviceCount(&devices);
  if (status == cudaSuccess && devices > 0) return;
  std::fprintf(stderr, "No usable CUDA driver or GPU: %s (%s). Nothing was measured.\n", cudaGetErrorString(status),
               cudaGetErrorName(status));
  std::fprintf(stderr, "Run on a machine with a GPU, or use evo.static.yaml, which only compiles.\n");
  std::exit(1);
}

void require_match(const std::vector<float> &output, const std::vector<double> &expected, Shape shape) {
  for (size_t i = 0; i < output.size(); i++) {
    if (agrees(output[i], expected[i])) continue;
    std::fprintf(stderr, "FAIL %d x %d: output[%zu][%zu] is %g, expected %g\n", shape.rows, shape.columns,
                 i / shape.columns, i % shape.columns, output[i], expected[i]);
    std::exit(1);
  }
}

// Every launch gets new input and has its output checked, so the only way to a time is the right answer.
float checked_launch_ms(Shape shape) {
  const std::vector<float> input = random_input(shape);
  const std::vector<double> expected = reference_softmax(input, shape);
  const size_t bytes = input.size() * sizeof(float);
  float *device_input, *device_output;
  cudaEvent_t start, stop;
  CHECK(cudaMalloc(&device_input, bytes));
  CHECK(cudaMalloc(&device_output, bytes));
  CHECK(cudaEventCreate(&start));
  CHECK(cudaEventCreate(&stop));
  CHECK(cudaMemcpy(device_input, input.data(), bytes, cudaMemcpyHostToDevice));
  CHECK(cudaMemset(device_output, 0xff, bytes)); // All NaN, so an unwritten entry cannot pass.
  CHECK(cudaDeviceSynchronize());

  CHECK(cudaEventRecord(start));
  softmax(device_input, device_output, shape.rows, shape.columns);
  CHECK(cudaGetLastError());
  // An event alone would not wait for work on a non-blocking stream.
  CHECK(cudaDeviceSynchronize());
  CHECK(cudaEventRecord(stop));
  CHECK(cudaEventSynchronize(stop));

  float elapsed = 0;
  std::vector<float> output(input.size());
  CHECK(cudaEventElapsedTime(&elapsed, start, stop));
  CHECK(cudaMemcpy(output.data(), device_output, bytes, cudaMemcpyDeviceToHost));
  CHECK(cudaEventDestroy(start));
  CHECK(cudaEventDestroy(stop));
  CHECK(cudaFree(device_input));
  CHECK(cudaFree(device_output));
  require_match(output, expected, shape);
  return elapsed;
}

float median_ms(Shape shape) {
  for (int i = 0; i < WARM_UPS; i++) checked_launch_ms(shape);
  std::vector<float> times;
  for (int i = 0; i < REPEATS; i++) times.push_back(checked_launch_ms(shape));
  std::sort(times.begin(), times.end());
  if (!(times.front() > 0)) {
    std::fprintf(stderr, "FAIL %d x %d: the events measured no time\n", shape.rows, shape.columns);
    std::exit(1);
  }
  return times[REPEATS / 2];
}

void bench() {
  double log_sum = 0;
  for (Shape shape : TIMED) {
    const float median = median_ms(shape);
    std::printf("METRIC shape_%dx%d=%.6f ms\n", shape.rows, shape.columns, median);
    log_sum += std::log(median);
  }
  std::printf("METRIC time=%.6f ms\n", std::exp(log_sum / std::size(TIMED)));
}

void test() {
  for (Shape shape : TESTED) checked_launch_ms(shape);
  std::puts("All shapes match the reference.");
}

} // namespace

int main(int argc, char **argv) {
  const std::string mode = argc == 2 ? argv[1] : "";
  if (mode != "test" && mode != "bench") {
    std::fprintf(stderr, "Usage: softmax test|bench\n");
    return 2;
  }
  require_gpu();
  mode == "test" ? test() : bench();
}
