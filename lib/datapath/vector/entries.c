// SPDX-License-Identifier: MIT
#include "simd.h"

#define ENTRY(name) .name = KERNEL(name),

const struct dp_kernels KERNEL(kernels) = { .lanes = W, DP_FOR_EACH_KERNEL(ENTRY) };
