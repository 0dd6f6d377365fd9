// SPDX-License-Identifier: MIT
#include "format.h"

const struct format wav_format = {
	.name = "wav",
	.later_extensions = (const char *const[]){ ".wav", NULL },
	.layout = "cf32",
};
