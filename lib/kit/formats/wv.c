// SPDX-License-Identifier: MIT
#include "format.h"

const struct format wv_format = {
	.name = "wv",
	.later_extensions = (const char *const[]){ ".wv", NULL },
	.layout = "cf32",
};
