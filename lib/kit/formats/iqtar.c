// SPDX-License-Identifier: MIT
#include "format.h"

const struct format iqtar_format = {
	.name = "iqtar",
	.later_extensions = (const char *const[]){ ".iq.tar", NULL },
	.layout = "cf32",
};
