// SPDX-License-Identifier: MIT
#include "format.h"

const struct format npz_format = {
	.name = "npz",
	.later_extensions = (const char *const[]){ ".npz", NULL },
	.layout = "cf32",
};
