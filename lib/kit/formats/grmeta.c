// SPDX-License-Identifier: MIT
#include "format.h"

bool grmeta_describes(struct input *input, const char *path)
{
	return !input && !path;
}

const struct format grmeta_format = {
	.name = "grmeta",
	.layout = "cf32",
};
