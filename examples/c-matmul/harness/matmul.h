#pragma once
#include <stddef.h>

/* c = a * b, for row-major n by n matrices that do not overlap. c holds garbage on entry. */
void matmul(size_t n, const double *a, const double *b, double *c);
