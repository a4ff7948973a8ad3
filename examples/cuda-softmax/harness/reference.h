#pragma once
#include <algorithm>
#include <cmath>
#include <random>
#include <vector>

struct Shape {
  int rows, columns;
};

// New in every call. Each row has its own offset, often large enough to overflow a plain exp.
inline std::vector<float> random_input(Shape shape) {
  std::mt19937 random(std::random_device{}());
  std::uniform_real_distribution<float> offsets(-200, 200), values(-8, 8);
  std::vector<float> input;
  for (int row = 0; row < shape.rows; row++) {
    const float offset = offsets(random);
    for (int i = 0; i < shape.columns; i++) input.push_back(offset + values(random));
  }
  return input;
}

inline std::vector<double> reference_softmax(const std::vector<float> &input, Shape shape) {
  std::vector<double> result(input.begin(), input.end());
  for (auto row = result.begin(); row != result.end(); row += shape.columns) {
    const auto end = row + shape.columns;
    const double peak = *std::max_element(row, end);
    double sum = 0;
    for (auto value = row; value != end; ++value) sum += *value = std::exp(*value - peak);
    for (auto value = row; value != end; ++value) *value /= sum;
  }
  return result;
}

// Relative only: most outputs are tiny, so an absolute tolerance would let zeros pass. False for NaN.
inline bool agrees(float actual, double expected) {
  return std::fabs(actual - expected) <= 5e-4 * expected;
}
