#pragma once
#include <stddef.h>

/* Both return memory for the caller to free, and exit if they cannot. */

/* Values in [-1, 1) that differ in every call and every process. */
double *random_values(size_t count);

/* All NaN, so that an entry which is never written cannot pass a check. */
double *poisoned_values(size_t count);

/* Whether two sums differ by no more than rounding. False for NaN. */
int agrees(double actual, double expected);
