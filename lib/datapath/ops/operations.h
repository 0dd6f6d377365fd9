/* SPDX-License-Identifier: MIT */
#ifndef CREST_DATAPATH_OPERATIONS_H
#define CREST_DATAPATH_OPERATIONS_H

#include "datapath/vector/kernels.h"

/* dp_plan_new() with any kernels. */
struct dp_plan *dp_plan_build(const void *profile, size_t size, const struct dp_kernels *kernels,
			      struct dp_error *error);

#endif
