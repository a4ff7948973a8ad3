#pragma once

// Launches the softmax of each row of a row-major matrix. Both pointers are device memory, and they do not overlap.
// It may return before the work is done: the harness waits for the whole device and checks for errors.
void softmax(const float *input, float *output, int rows, int columns);
