// SPDX-License-Identifier: MIT
#include "format.h"

const struct format sigmf_archive_format = {
	.name = "sigmf-archive",
	.later_extensions = (const char *const[]){ ".sigmf", NULL },
	.layout = "cf32",
};
