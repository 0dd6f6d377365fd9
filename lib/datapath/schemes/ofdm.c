// SPDX-License-Identifier: MIT
#include "../scheme.h"

const struct dp_scheme dp_scheme_ofdm = {
	.info = {
		.name = "ofdm",
		.summary = "plain OFDM, with no peak reduction",
		.receiver = DP_NEEDS_NOTHING,
	},
};
