// SPDX-License-Identifier: MIT
#include "format.h"

const struct format mat_format = {
	.name = "mat",
	.later_extensions = (const char *const[]){ ".mat", NULL },
	.layout = "cf32",
};
