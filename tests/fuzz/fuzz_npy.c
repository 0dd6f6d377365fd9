// SPDX-License-Identifier: MIT
#include "harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	fuzz_array(fuzz_file(data, size), "npy");
	return 0;
}
