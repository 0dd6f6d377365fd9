// SPDX-License-Identifier: MIT
#include "harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	const char *path = fuzz_file(data, size);

	fuzz_array(path, "npy");
	fuzz_source(path, "npy", &(struct grid){ .symbols = 4, .holds = HOLDS_MARKS });
	fuzz_source(path, "npy", &(struct grid){ .symbols = 4, .holds = HOLDS_LIMITS });
	return 0;
}
