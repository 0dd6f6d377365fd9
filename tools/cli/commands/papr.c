// SPDX-License-Identifier: MIT
#include "command.h"

const struct command papr_command = {
	.name = "papr",
	.summary = "another name for measure",
	.same_as = &measure_command,
};
