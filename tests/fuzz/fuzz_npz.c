// SPDX-License-Identifier: MIT
#include "harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	const char *path = fuzz_file(data, size);

	fuzz_source(path, "npz", NULL);
	fuzz_source(path, "npz", &(struct grid){ .symbols = 4 });
	fuzz_source(path, "npz", &(struct grid){ .symbols = 4, .holds = HOLDS_MARKS });
	return 0;
}
